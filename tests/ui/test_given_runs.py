import numpy as np
import pandas as pd
from PySide6.QtCore import Qt

from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Study

RUNS = pd.DataFrame(
    np.random.default_rng(1).random((80, 4)), columns=["a<b", "rate", "crew", "gap"]
)
RUNS["cost"], RUNS["wait"] = 5 * RUNS["a<b"], np.sin(6 * RUNS.rate)


def test_runs_are_analysed_from_the_start_page_and_lead_on_to_a_study(user, tmp_path):
    RUNS.to_csv(tmp_path / "runs.csv", index=False)

    def analyse(dialog):
        dialog.responses.findItems("cost", Qt.MatchFlag.MatchExactly)[0].setCheckState(
            Qt.CheckState.Checked
        )
        user.click("Analyse")
        assert set(dialog.analysis.result.important) == {"a<b", "rate"}
        assert "The fit to 'cost' is good" in user.words() and "No error rate" in user.words()
        assert dialog.ranking.listing.columns[0].text(dialog.ranking.listing.items[0]) == "a<b"
        user.click("Export…", tmp_path / "ranking.csv")
        user.click("Screen these factors")

    user.in_dialog(analyse)
    user.in_dialog("Create")
    user.click("Analyse runs I already have", tmp_path / "runs.csv")
    assert len(pd.read_csv(tmp_path / "ranking.csv")) == 8
    assert [factor.name for factor in user.study.factors] == ["a<b", "rate", "crew", "gap"]
    assert [response.name for response in user.study.responses] == ["cost", "wait"]
    assert len(user.study.earlier.table) == 80


def test_a_table_whose_columns_differ_is_mapped_by_mouse(user, tmp_path):
    RUNS.to_csv(tmp_path / "runs.csv", index=False)
    factors = tuple(Factor(name, 0, 1) for name in ("a<b", "rate", "staff"))
    study = Study(factors=factors, responses=(Response(name="delay"),))
    user.open_study(study, tmp_path / "s.screening")
    user.step("Method")

    def map_columns(dialog):
        user.click("Choose a table…", tmp_path / "runs.csv")
        assert "No column holds 1 factor: 'staff'" in dialog.mismatch.text()
        user.click("OK")
        assert "no column for the response 'delay'" in dialog.problem.text()
        for heading, meaning in (
            ("crew", "staff"),
            ("wait", "delay"),
            ("gap", "(leave"),
            ("cost", "(leave"),
        ):
            user.choose(f"Column {heading}", meaning)
        assert dialog.mismatch.text() == "Every factor has a column."
        user.click("OK")

    user.in_dialog(map_columns)
    user.click("Earlier runs…")
    meanings = dict(user.study.earlier.meanings)
    assert meanings == {"crew": "staff", "wait": "delay", "gap": "", "cost": ""}
    assert "80 earlier runs from runs.csv" in user.words()


def test_salibs_pair_is_asked_for_when_there_is_no_header(user, tmp_path):
    np.savetxt(tmp_path / "X.txt", RUNS.iloc[:, :4])
    np.savetxt(tmp_path / "Y.txt", RUNS.cost)

    def add_outputs(_):
        user.click("Browse for the output file", tmp_path / "Y.txt")
        user.click("Read")

    def look(dialog):
        assert dialog._marked() == (["y"], ["x1", "x2", "x3", "x4"])
        user.click("Cancel")

    user.in_dialog(add_outputs)
    user.in_dialog(look)
    user.click("Analyse runs I already have", tmp_path / "X.txt")
    assert not user._steps
