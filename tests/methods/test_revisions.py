"""A made-up second revision of csb stands for every revision to come."""

import json
from dataclasses import replace

import pytest

from screening_gui import InputError
from screening_gui.cli import main
from screening_gui.engine import driver
from screening_gui.files.bundle import archive, build_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study, write_study
from screening_gui.methods.base import Revision
from screening_gui.methods.registry import METHODS, settings_for
from screening_gui.methods.revisions import defaults_at
from screening_gui.study.response import Response
from screening_gui.study.study import Plan
from screening_gui.workflow import conduct
from tests.files.test_golden import RELEASES
from tests.studies import THRESHOLDS, small_study

CSB = METHODS["csb"]
NEXT = CSB.revision + 1


class Larger(CSB.settings):
    n0: int = 9
    careful: bool = True


@pytest.fixture
def revise(monkeypatch):
    def release(*, declared=True):
        old = Revision("It replicates more.", lacks={"careful": False}, defaults={"n0": 5})
        earlier = (*CSB.earlier, old) if declared else CSB.earlier
        monkeypatch.setitem(METHODS, "csb", replace(CSB, settings=Larger, earlier=earlier))

    return release


@pytest.fixture
def file(tmp_path):
    with StudyFile.create(tmp_path / "own.screening", small_study()) as file:
        conduct(file)
        yield file


def test_a_screening_stores_its_revision_and_every_setting(file):
    plan = file.screening(1).study.plan
    assert plan.revision == CSB.revision
    assert {**plan.settings, **plan.defaults}.keys() == CSB.settings.model_fields.keys()
    assert file.study.plan.revision is None


def test_an_old_answer_stands_until_it_is_asked_again(file, revise):
    first = file.screening(1)
    revise()
    assert conduct(file).id == 1
    newest = conduct(file, again=True)
    assert (newest.study.plan.revision, newest.study.plan.defaults["n0"]) == (NEXT, 9)
    assert newest.result.runs > first.result.runs
    assert conduct(file).id == newest.id
    assert conduct(file, small_study().at_revision(CSB.revision)).id == 1


def test_a_raised_budget_goes_on_under_the_same_revision(file, revise):
    def budgeted(runs):
        return small_study(seed=2, plan=Plan("csb", {**THRESHOLDS, "max_runs": runs}))

    before = file.runs.count()
    assert conduct(file, budgeted(15)).result.status == "budget"
    revise()
    extended = conduct(file, budgeted(500))
    assert (extended.study.plan.revision, extended.result.status) == (CSB.revision, "done")
    assert file.runs.count() - before == extended.result.runs
    assert conduct(file, budgeted(600)).study.plan.revision == NEXT


def test_the_command_line_says_that_an_answer_is_old_and_asks_again(file, revise, capsys):
    file.close()
    revise()
    assert main(["run", str(file.path)]) == 0
    assert "It replicates more." in capsys.readouterr().err
    assert main(["run", str(file.path), "--again"]) == 0
    assert "It replicates more." not in capsys.readouterr().err


@pytest.mark.parametrize("declared", [True, False])
def test_a_changed_default_does_not_reach_a_stored_screening(file, revise, declared):
    revise(declared=declared)
    (settings,) = settings_for(file.screening(1).study.plan, [Response(name="y")], 6)
    assert (settings.n0, settings.careful) == (5, not declared)


def test_a_toml_study_may_name_a_revision(tmp_path):
    write_study(small_study().at_revision(1), path := tmp_path / "s.toml")
    assert read_study(path).plan.revision == 1
    for wrong, message in (("99", "newer version"), ("0", "from 1"), ("true", "from 1")):
        text = path.read_text().replace("revision = 1", f"revision = {wrong}")
        (other := tmp_path / "other.toml").write_text(text)
        with pytest.raises(InputError, match=message):
            read_study(other)


def test_a_revision_refuses_a_setting_from_a_later_one(revise):
    revise()
    with pytest.raises(InputError, match="has no setting 'careful'"):
        settings_for(Plan("csb", {**THRESHOLDS, "careful": True}, 1), [Response(name="y")], 6)


@pytest.mark.parametrize("name", METHODS)
def test_what_a_revision_declares_is_a_setting(name):
    assert defaults_at(METHODS[name], 1).keys() <= METHODS[name].settings.model_fields.keys()


def forged(path, files, change):
    files = dict(files)
    for name in ("bundle.json", "records/screening-1.json"):
        change(record := json.loads(files[name]))
        files[name] = json.dumps(record).encode()
    path.write_bytes(archive.pack(archive.with_manifest(files)))
    return verify_bundle(path)


def hide_warnings(record):
    record["versions"]["screening-gui"] = "0.9.9"
    if "result" in record:
        record["result"]["warnings"] = []


def relabel(record):
    hide_warnings(record)
    if "format" in record:
        record["format"] = 1


def disguise(record):
    hide_warnings(record)
    if "study" in record:
        del record["study"]["plan"]["revision"], record["study"]["plan"]["defaults"]


@pytest.fixture
def warn_more(monkeypatch):
    cautions = driver.cautions
    monkeypatch.setattr(driver, "cautions", lambda *a, **k: [*cautions(*a, **k), "Take care."])


def test_no_edit_of_a_version_or_a_format_hides_a_warning(tmp_path, warn_more):
    with StudyFile.create(tmp_path / "own.screening", small_study().at_revision(1)) as file:
        files = build_bundle(file, conduct(file)).files
    path = tmp_path / "forged.zip"
    assert forged(path, files, lambda _: None).conclusion.startswith("Verified. ")
    assert not forged(path, files, hide_warnings).ok
    with pytest.raises(InputError, match="labelled as format 1"):
        forged(path, files, relabel)
    text = forged(path, files, disguise).text
    assert "Take care." in text and "Verified. " not in text


def test_a_bundle_of_release_1_is_told_of_a_newer_warning_but_may_hide_none(tmp_path, warn_more):
    report = verify_bundle(RELEASES[0] / "morris.zip")
    assert report.ok and report.conclusion.startswith("Verified except for ")
    assert not forged(
        tmp_path / "b.zip", archive.unpack(RELEASES[0] / "morris.zip"), hide_warnings
    ).ok
