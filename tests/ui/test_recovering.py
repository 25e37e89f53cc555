from screening_gui.files.store.study_file import StudyFile
from screening_gui.workflow import conduct
from tests.files.test_migration import ORIGINAL
from tests.studies import small_study


def damaged_study(folder):
    with StudyFile.create(path := folder / "hurt.screening", small_study()) as file:
        runs = conduct(file).result.runs
    path.write_bytes(bytes(4096) + path.read_bytes()[4096:])
    return path, runs


def test_opening_a_damaged_study_offers_to_recover_it(user, tmp_path):
    path, runs = damaged_study(tmp_path)
    before, user.next_path = path.read_bytes(), tmp_path / "saved.screening"
    user.in_dialog("Recover…")
    user.in_dialog("OK")
    user.window.open_safely(path)
    assert f"Saved {runs} runs and 1 screening" in user.messages[-1]
    assert user.window.document.file.path.name == "saved.screening"
    assert (user.result.important, path.read_bytes()) == (["x2", "x6"], before)


def test_run_again_takes_the_newest_revision(user, tmp_path):
    with StudyFile.create(path := tmp_path / "old.screening", small_study("morris")) as file:
        conduct(file, file.study.at_revision(1))
    user.window.open(path)
    user.step("Run")
    assert "uses revision 1" in user.words()
    user.click("Run again")
    user.wait_for_runs()
    assert user.window.document.shown.study.plan.revision > 1
    assert "uses revision 1" not in user.words()


def test_an_old_study_says_where_its_original_is(user, tmp_path):
    (path := tmp_path / "old.screening").write_bytes(ORIGINAL)
    user.in_dialog("OK")
    user.menu("File", "Open…", path)
    assert "old (format 1).screening" in user.messages[-1]
    assert user.window.document.file.runs.count() == 24


def test_a_look_at_every_step_leaves_an_old_screening_to_resume(user, tmp_path):
    (path := tmp_path / "old.screening").write_bytes(ORIGINAL)
    user.in_dialog("OK")
    user.window.open(path)
    for step in ("Model", "Factors", "Method", "Results", "Run"):
        user.step(step)
    user.menu("Run", "Start or resume")
    user.wait_for_runs()
    shown = user.window.document.shown
    assert (shown.id, shown.study.plan.revision, shown.result.status) == (1, 1, "waiting")
