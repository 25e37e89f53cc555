"""Runs a `screening` command of the manual, after making the files that it names."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from screening_gui.cli import main
from screening_gui.files.examples import example_named
from screening_gui.files.toml_study import write_study
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.response import Response
from tests.docs.models import FACTORS
from tests.files.foreign.studies import pest_folder
from tests.studies import small_study

OFFLINE = {"simulator": OfflineSpec(), "responses": (Response(name="wait"),)}
# What FILE stands for, by command.
FILES = {
    "run": "case.pst",
    "analyse": "runs.csv",
    "factors": "factors.csv",
    "find": str(example_named("swmm").folder / "town.inp"),
    "batch": "runs.xlsx",
}


def run_screening(words):
    stand_ins = {"FILE": FILES.get(words[0]), "NAME": "cost" if "analyse" in words else "weinberg"}
    match words := [stand_ins.get(word, word) for word in words]:
        case ["self-test" | "--version"]:
            subprocess.run([sys.executable, "-m", "screening_gui", *words], check=True)
            return
        case [command] if command != "example":  # only mentioned
            with pytest.raises(SystemExit, match="0"):
                main([command, "--help"])
            return
        case ["run", study, *_] if study.endswith(".pst"):
            pest_folder(Path()).rename(study)
        case ["run", study, *_] if study.endswith(".toml"):
            # The manual's round of offline batches starts from the one in lower case.
            write_study(small_study(**OFFLINE if study.islower() else {}), Path(study))
        case ["run", study, *_]:
            _screened(study)
        case ["export", study, *options]:
            _screened(study)
            words += [] if options else ["--table", "table.csv"]
        case ["verify", bundle, *_]:
            _screened("study.screening")
            assert main(["export", "study.screening", "--bundle", bundle]) == 0
        case ["recover", study, *_]:
            _screened(study)
            Path(study).write_bytes(Path(study).read_bytes()[:-100])
        case ["batch", way, study, table]:
            _offline_round(study, table, answered=way == "import")
        case ["factors", table]:
            Path(table).write_text(FACTORS)
        case ["analyse", *_]:
            _given_runs()
    assert main(words) == 0


def _screened(name, **changes):
    write_study(small_study(**changes), Path("made.toml"))
    assert main(["run", "made.toml", "--out", name]) == 0


def _offline_round(study, table, *, answered):
    if not Path(study).exists():
        _screened(study, **OFFLINE)
    if answered:
        if not Path(table).exists():
            assert main(["batch", "export", study, table]) == 0
        runs = pd.read_excel(table)
        runs.assign(wait=10 * runs["x2"]).to_excel(table, index=False)


def _given_runs():
    x = np.random.default_rng(1).random((40, 2))
    pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "cost": 3 * x[:, 0]}).to_csv("runs.csv", index=False)
    np.savetxt("X.txt", x)
    np.savetxt("Y.txt", 3 * x[:, 0])
    Path("parameters.txt").write_text("a 0 1\nb 0 1\n")
