"""A released method asks for the same runs and concludes the same, for ever.

If one of these fails, the change needs a new revision of the method; never change the fixture.
"""

import json
import lzma
import math
import shutil
import sys
from pathlib import Path

import pytest

from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.files.bundle import open_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.study.result import Result
from screening_gui.workflow import conduct
from tests.fixtures.golden import couplings
from tests.fixtures.golden.screenings import FAMILIES

HALF_DONE = [*couplings.HALF_DONE, "offline"]
RELEASES = sorted(Path(__file__).parents[1].glob("fixtures/format-*/*/golden"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.parent.name)
def golden(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "golden")


def unpacked(golden, name):
    path = golden / f"{name}.screening"
    path.write_bytes(lzma.decompress((golden / f"{name}.screening.xz").read_bytes()))
    return path


def differences(was, now, place=""):
    if isinstance(was, dict) and isinstance(now, dict) and was.keys() == now.keys():
        for key in was:
            yield from differences(was[key], now[key], f"{place}.{key}")
    elif isinstance(was, list | tuple) and isinstance(now, list | tuple) and len(was) == len(now):
        for index, pair in enumerate(zip(was, now, strict=True)):
            yield from differences(*pair, f"{place}[{index}]")
    elif isinstance(was, float) and isinstance(now, float):
        if not math.isclose(was, now, rel_tol=1e-7, abs_tol=1e-9):
            yield f"{place}: {was} became {now}"
    elif was != now:
        yield f"{place}: {was!r:.300} became {now!r:.300}"


def assert_same(recorded, replayed):
    """The engine may come to give more warnings, but the method's findings are fixed."""
    was, now = ([found.to_record() for found in r.findings] for r in (recorded, replayed))
    if recorded.method == "metamodel":  # another processor's optimiser takes another path
        for found in (*was, *now):
            found["series"] = {name: found["series"][name] for name in ("units", "x", "y", "role")}
    assert list(differences(was, now))[:5] == []
    if recorded.status.finished:
        for name in ("status", "runs", "failed", "rounds", "important"):
            assert getattr(replayed, name) == getattr(recorded, name)
        assert set(recorded.warnings) <= set(replayed.warnings)


def replay(file, screening, runs):
    basis, ledger = file.note(f"basis {screening.id}"), Ledger()
    for run in filter(None, (run.as_read(screening.readers) for run in runs[: basis["runs"]])):
        aside = run.number in basis["released"]
        ledger.remember(run.request.key, run.attempt, released=aside)
    stop = None if screening.result.status.finished else basis["batches"]
    study, model = screening.study, screening.fingerprint
    return Driver(study, model, ledger, preliminary=screening.preliminary, stop_after=stop).run()


def assert_replays(file):
    runs = list(file.runs)
    for summary in file.summaries():
        screening = file.screening(summary.id)
        print("Replaying", summary.id, screening.study.name, screening.study.plan)
        assert_same(screening.result, replay(file, screening, runs))


@pytest.mark.parametrize("family", FAMILIES)
def test_every_screening_replays_to_its_recorded_result(golden, family):
    with StudyFile.open(unpacked(golden, family), writable=False) as file:
        assert len(file.summaries()) >= 2
        assert_replays(file)


@pytest.mark.parametrize("name", HALF_DONE)
def test_a_half_done_study_resumes_to_what_its_release_came_to(golden, name):
    resumed = json.loads((golden / f"{name}.json").read_bytes())
    with StudyFile.open(unpacked(golden, name)) as file:
        before = list(file.runs)
        screening = couplings.finish(file)
        assert_same(Result.from_record(resumed["result"]), screening.result)
        assert [summary.id for summary in file.summaries()] == [screening.id]
        assert list(file.runs)[: len(before)] == before
        assert file.runs.count() == resumed["runs"] > len(before) > 0
        assert conduct(file).id == screening.id


def test_a_half_done_bundle_resumes_too(golden):
    resumed = json.loads((golden / "builtin.json").read_bytes())
    with StudyFile.open(open_bundle(golden / "builtin.zip", golden / "opened")) as file:
        assert_same(Result.from_record(resumed["result"]), conduct(file).result)
        assert file.runs.count() == resumed["runs"]


@pytest.mark.parametrize("name", [*HALF_DONE, "morris", "auxiliary"])
def test_the_bundle_verifies(golden, name):
    report = verify_bundle(golden / f"{name}.zip", rerun=name == "command")
    assert report.ok, report.text


def test_a_function_finds_its_answer_and_its_runs_again(golden):
    with StudyFile.open(path := unpacked(golden, "function"), writable=False) as file:
        first, before = file.screening(1), file.runs.count()
    if not first.versions["python"].startswith("{}.{}.".format(*sys.version_info)):
        pytest.skip("A function's fingerprint is of its bytecode, which each Python changes.")
    assert_same(first.result, couplings.screen_function(path))
    assert couplings.screen_function(path, max_runs=12).runs > 0
    with StudyFile.open(path, writable=False) as file:
        assert (len(file.summaries()), file.runs.count()) == (2, before)
