"""A full disk or another program's lock is named as such, and costs no finished run."""

import errno
import os
import sqlite3
import tempfile
from contextlib import closing

import pytest

from screening_gui.engine.ledger import Ledger
from screening_gui.errors import StorageError
from screening_gui.files.store import database, schema, unsaved
from screening_gui.files.store.study_file import StudyFile
from screening_gui.study.result import Status
from screening_gui.workflow import advance, screening_for
from tests.engine.farm import Farm, answer, drive
from tests.studies import small_study

STUDY = small_study("csfd")


@pytest.fixture
def path(tmp_path, monkeypatch):
    for name in ("temporary", "studies"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(database, "_PATIENCE", 0.01)
    monkeypatch.setattr(database, "_PATIENCE_WITH_RUNS", 0.01)
    return tmp_path / "studies" / "own.screening"


def sitting(file, interrupt=None):
    farm = Farm(Ledger(), slots=4, interrupt=interrupt)
    return advance(file, screening_for(file, STUDY, "model"), farm).result, farm


def locked_sitting(file, lock="EXCLUSIVE"):
    with closing(sqlite3.connect(file.path)) as viewer:
        result, farm = sitting(file, lambda runs: runs == 9 and viewer.execute(f"BEGIN {lock}"))
    assert (result.status, "locked by another program" in result.reason) == (Status.FAILING, True)
    assert farm.ended == farm.started and farm.ended.total() > 9
    return farm.ended


def assert_finishes_without_repeats(file, made):
    result, farm = sitting(file)
    assert answer(result) == answer(drive(STUDY)[0])
    assert not made.keys() & farm.started.keys()


@pytest.mark.parametrize("lock", ["EXCLUSIVE", "IMMEDIATE"])
@pytest.mark.parametrize("room_beside", [True, False])
def test_the_runs_that_met_a_lock_are_there_on_reopening(path, monkeypatch, lock, room_beside):
    if not room_beside:
        (in_the_way := path.with_name(f"{path.name}-unsaved")).mkdir()
    with StudyFile.create(path, STUDY) as file:
        made = locked_sitting(file, lock)
        assert file.runs.count() == 8
    with StudyFile.open(path) as file:
        assert file.runs.count() == made.total()
        assert_finishes_without_repeats(file, made)
    if not room_beside:
        in_the_way.rmdir()
    assert (os.listdir(path.parent), os.listdir(tempfile.tempdir)) == ([path.name], [])


def test_with_no_room_anywhere_they_wait_in_the_open_study(path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(unsaved, "_append", full)
    with StudyFile.create(path, STUDY) as file:
        assert_finishes_without_repeats(file, locked_sitting(file))


def test_held_runs_are_committed_once_and_a_torn_line_is_passed_over(path):
    with StudyFile.create(path, STUDY) as file:
        made = locked_sitting(file)
    lines = (held := path.with_name(f"{path.name}-unsaved")).read_bytes()
    for _ in range(2):
        held.write_bytes(lines[:40] + lines)
        with StudyFile.open(path) as file:
            assert file.runs.count() == made.total()


def test_a_disk_that_is_full_at_creation_leaves_nothing_in_the_way(path, monkeypatch):
    def cramped(sql, create=schema.create_tables):
        sql.execute("PRAGMA max_page_count = 3")
        create(sql)

    with monkeypatch.context() as patch:
        patch.setattr(schema, "create_tables", cramped)
        with pytest.raises(StorageError, match="disk is full"):
            StudyFile.create(path, STUDY)
    assert os.listdir(path.parent) == []
    StudyFile.create(path, STUDY).close()
