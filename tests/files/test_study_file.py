import os
import sqlite3
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui import InputError, ScreeningError
from screening_gui.files.exports import export_runs
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.study.result import Status
from screening_gui.study.study import Plan
from screening_gui.workflow import conduct
from tests.studies import small_study


@pytest.fixture
def path(tmp_path):
    with StudyFile.create(path := tmp_path / "étude #1 %20.screening", small_study()) as file:
        conduct(file)
    return path


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def read_whole(path):
    with StudyFile.open(path) as file:
        results = [file.screening(summary.id).result for summary in file.summaries()]
        export_runs(file, path.with_suffix(".csv"))
    return results


def test_a_study_keeps_its_definition_result_and_runs(path):
    (result,) = read_whole(path)
    header, *runs = read_grid(path.with_suffix(".csv")).rows
    assert (result.important, result.runs) == (["x2", "x6"], len(runs))
    assert header[:3] + header[8:11] == ["id", "seed", "x1", "response", "seconds", "failure"]
    with StudyFile.open(path, writable=False) as file:
        assert file.study == small_study()


def test_another_question_reuses_runs_and_the_same_one_is_not_asked_again(path):
    with StudyFile.open(path) as file:
        runs = file.runs.count()
        conduct(file, small_study(plan=Plan("csb", {"delta0": 8, "delta1": 16})))
        assert (conduct(file).id, len(file.summaries()), file.runs.count()) == (1, 2, runs)


def overwrite(path, start, data):
    old = path.read_bytes()
    path.write_bytes(old[:start] + data + old[start + len(data) :])


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: path.write_bytes(b""), "not a screening study"),
        (lambda path: path.write_text("name,low,high"), "not a screening study"),
        (lambda path: sql(path, "PRAGMA application_id = 7"), "not a screening study"),
        (lambda path: sql(path, "PRAGMA user_version = 3"), "newer version"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged"),
        (lambda path: overwrite(path, 4096, b"\xff" * 4096), "damaged"),
        (lambda path: sql(path, "DROP TABLE runs"), "damaged"),
        (lambda path: sql(path, "UPDATE notes SET value = '{'"), "damaged"),
        (lambda path: sql(path, "UPDATE screenings SET result = '[1]'"), "damaged"),
        (lambda path: sql(path, "UPDATE runs SET point = x'62'"), "damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name_and_untouched(path, harm, message):
    harm(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message) as caught:
        read_whole(path)
    assert path.name in str(caught.value)
    assert (path.read_bytes(), os.listdir(path.parent)) == (before, [path.name])


@given(st.data())
def test_damage_anywhere_gives_a_message_never_a_traceback(path, data):
    harmed = path.with_name("harmed.screening")
    harmed.write_bytes(sound := path.read_bytes())
    used = [at for at in range(0, len(sound), 7) if sound[at]]
    overwrite(
        harmed, data.draw(st.sampled_from(used)), data.draw(st.binary(min_size=1, max_size=9))
    )
    before = harmed.read_bytes()
    try:
        read_whole(harmed)
    except ScreeningError as error:
        assert harmed.name in str(error)
    assert harmed.read_bytes() == before


def test_a_second_writer_is_refused_but_a_reader_is_not(path):
    before = path.read_bytes()
    with StudyFile.open(path):
        with pytest.raises(InputError, match="in use"):
            StudyFile.open(path)
        StudyFile.open(path, writable=False).close()
    with pytest.raises(InputError, match="already exists"):
        StudyFile.create(path, small_study())
    assert (path.read_bytes(), os.listdir(path.parent)) == (before, [path.name])


def test_a_read_only_study_can_be_read_and_is_not_written(path, monkeypatch):
    before = path.read_bytes()
    monkeypatch.setattr(os, "access", lambda *_: False)  # permissions do not bind root
    with pytest.raises(ScreeningError, match="read-only"):
        StudyFile.open(path)
    with StudyFile.open(path, writable=False) as file:
        assert conduct(file).result.important == ["x2", "x6"]
        with pytest.raises(ScreeningError, match="could not be saved"):
            conduct(file, small_study(seed=2))
    assert path.read_bytes() == before


@pytest.mark.parametrize("spare_pages", [1, 2, 4])
def test_a_full_disk_pauses_and_loses_no_committed_run(tmp_path, spare_pages):
    study = small_study(plan=Plan("csb", {"delta0": 0.3, "delta1": 0.7}))
    with StudyFile.create(tmp_path / "roomy.screening", study) as file:
        unbroken = conduct(file).result
    with StudyFile.create(path := tmp_path / "full.screening", study) as file:
        pages = path.stat().st_size // 4096 + spare_pages
        file._database.query(f"PRAGMA max_page_count = {pages}")
        result = conduct(file).result
        assert (result.status, "disk is full" in result.reason) == (Status.FAILING, True)
    with StudyFile.open(path) as file:
        assert 0 < result.runs <= file.runs.count() < unbroken.runs
        assert conduct(file).result.table.equals(unbroken.table)
        assert file.runs.count() == unbroken.runs
