import errno
import itertools
import lzma
import multiprocessing
import os
import signal
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

from screening_gui.errors import StorageError
from screening_gui.files.store.study_file import StudyFile

OLD = Path(__file__).parents[1] / "fixtures/format-1/1.0.0/golden/offline.screening.xz"
ORIGINAL = lzma.decompress(OLD.read_bytes())


@pytest.fixture
def path(tmp_path):
    (path := tmp_path / "old.screening").write_bytes(ORIGINAL)
    return path


def dump(path):
    """The format's number, and the values of format 1's tables."""
    widths = {"notes": 2, "factor_sets": 3, "screenings": 11, "runs": 13, "requests": 7}
    with closing(sqlite3.connect(path)) as sql:
        rows = [
            [row[:width] for row in sql.execute(f"SELECT * FROM {table} ORDER BY 1")]
            for table, width in widths.items()
        ]
        return sql.execute("PRAGMA user_version").fetchone()[0], rows


def test_opening_to_write_migrates_once_and_keeps_the_original(path):
    _, rows = dump(path)
    with StudyFile.open(path) as file:
        assert "'old (format 1).screening'" in file.migration_notice
    with StudyFile.open(path) as file:
        assert not file.migration_notice
    assert dump(path) == (2, rows) and all(rows)
    assert path.with_name("old (format 1).screening").read_bytes() == ORIGINAL
    assert len(os.listdir(path.parent)) == 2


def test_another_file_of_the_copys_name_is_not_replaced(path):
    (other := path.with_name("old (format 1).screening")).write_bytes(b"mine")
    StudyFile.open(path).close()
    assert other.read_bytes() == b"mine"
    assert path.with_name("old (format 1, 2).screening").read_bytes() == ORIGINAL


def test_reading_an_old_file_changes_nothing(path):
    path.chmod(0o444)
    with StudyFile.open(path, writable=False) as file:
        assert (file.runs.count(), file.screening(1).study.plan.revision) == (24, 1)
        with pytest.raises(StorageError):
            file.set_notes(current=1)
        assert os.listdir(path.parent) == [path.name]
        with file.copy_to(path.with_name("copy.screening")) as copy:
            assert list(copy.runs) == list(file.runs)
    assert path.read_bytes() == ORIGINAL


def test_with_no_room_for_the_copy_nothing_is_migrated(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(StorageError, match="No space left"):
        StudyFile.open(path)
    assert (path.read_bytes(), os.listdir(path.parent)) == (ORIGINAL, [path.name])


def open_and_die(path, moment):
    """Before that statement; the copy's fsync counts as one."""
    connect, count = sqlite3.connect, itertools.count()

    def tick(*_):
        if next(count) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched(*arguments, **options):
        sql, last = connect(*arguments, **options), [""]
        sql.execute("PRAGMA cache_size = 1")  # so that the file is half rewritten at the kill
        sql.set_trace_callback(lambda text: text in last or (last.append(text), tick()))
        return sql

    sqlite3.connect, os.fsync = watched, tick
    StudyFile.open(path).close()


@pytest.mark.skipif(sys.platform != "linux", reason="It forks.")
def test_a_kill_in_mid_migration_loses_nothing(tmp_path):
    half_written = 0
    for moment in itertools.count(0, 2):
        (folder := tmp_path / str(moment)).mkdir()
        (path := folder / "old.screening").write_bytes(ORIGINAL)
        _, rows = dump(path)
        fork = multiprocessing.get_context("fork")
        (child := fork.Process(target=open_and_die, args=(path, moment))).start()
        child.join()
        half_written += path.read_bytes() != ORIGINAL and Path(f"{path}-journal").exists()
        StudyFile.open(path).close()
        assert dump(path) == (2, rows)
        assert dump(folder / "old (format 1).screening") == (1, rows)
        assert len(os.listdir(folder)) == 2
        if child.exitcode != -signal.SIGKILL:
            break
    assert (child.exitcode, half_written >= 3) == (0, True)
