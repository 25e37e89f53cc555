"""Flipped bits, zeroed pages and kills, for the tests and for tests/benchmarks/damage.py."""

import multiprocessing
import os
import random
import signal
import time
from collections import Counter

from screening_gui import Factor, ScreeningError, screen
from screening_gui.files.store.study_file import StudyFile
from screening_gui.recovery import recover
from screening_gui.study.study import Plan
from screening_gui.workflow import conduct
from tests.studies import THRESHOLDS, small_model, small_study

PAGE = 4096
CLOSE_CUTS = {"delta0": 0.3, "delta1": 0.7}


def sound_study(path):
    """Three screenings over two factor tables."""
    study = small_study(plan=Plan("csb", CLOSE_CUTS))
    wider = (*study.factors[:5], Factor("x6", 0, 2, direction="+"))
    with StudyFile.create(path, study) as file:
        conduct(file, small_study("factorial", factors=wider))
        conduct(file, small_study("morris"))
        conduct(file)
    return path


def _series(values, seed):
    draw = random.Random(seed).random
    return [values["x2"] * step + draw() for step in range(40)]


def screen_curves(path):
    return screen(_series, small_study().factors[:3], path=path, max_check_runs=24)


def contents(path):
    """Everything that the program can see of a study."""
    with StudyFile.open(path, writable=False) as file:
        screenings = [file.screening(summary.id) for summary in file.summaries()]
        return {
            "study": (file.study, file.study.folder),
            "notes": {n: file.note(n) for (n,) in file._database.query("SELECT name FROM notes")},
            "summaries": file.summaries(),
            "screenings": [
                (s.study.to_record(), s.fingerprint, s.preliminary, s.result.to_record())
                for s in screenings
            ],
            "factors": [file.runs.space(number).factors for number in file.runs.factor_sets()],
            "runs": list(file.runs),
            "requests": file.runs.issued(),
            "blobs": dict(file.runs.blobs),
        }


def flips(path, count, seed=1):
    """How often one flipped bit was refused, harmless or silent. Unused zeros are passed over."""
    sound, truth, rng = path.read_bytes(), contents(path), random.Random(seed)
    used = [at for at in range(len(sound)) if any(sound[max(0, at - 2) : at + 3])]
    harmed, tally = path.with_name("harmed.screening"), Counter()
    for at in rng.sample(used, count):
        data = bytearray(sound)
        data[at] ^= 1 << rng.randrange(8)
        harmed.write_bytes(data)
        try:
            tally["harmless" if contents(harmed) == truth else "silent"] += 1
        except ScreeningError as error:
            assert harmed.name in str(error)
            tally["refused"] += 1
    return tally


def zeroed_pages(path):
    """For each page in turn: the keys of the runs that it held, and of those that were lost."""
    sound, runs = path.read_bytes(), contents(path)["runs"]
    harmed, new = path.with_name("harmed.screening"), path.with_name("new.screening")
    for start in range(0, len(sound), PAGE):
        harmed.write_bytes(sound[:start] + bytes(PAGE) + sound[start + PAGE :])
        recover(harmed, new)
        with StudyFile.open(new, writable=False) as file:
            saved = [run[1:] for run in file.runs]
        new.unlink()
        lost = {run.request.key for run in runs if run[1:] not in saved}
        assert len(saved) + len(lost) == len(runs)
        yield {run.request.key for run in runs if run.request.key in sound[start:][:PAGE]}, lost


def _light_fuse(runs):
    """The signal's default action ends the process on the spot, as SIGKILL does."""
    if (fuse := os.getenv("FUSE", "").split()) and runs == int(fuse[0]):
        signal.setitimer(signal.ITIMER_REAL, float(fuse[1]))


def _screen_and_die(path, runs, seconds):
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    os.environ["FUSE"] = f"{runs} {seconds}"
    _light_fuse(0)
    _screen(path)


class _Logged:
    def __init__(self, log):
        self.log = str(log)

    def __call__(self, values, seed):
        with open(self.log, "ab") as log:
            log.write(b".")
            _light_fuse(log.tell())
        return small_model(values, seed)


def _screen(path):
    model = _Logged(path.with_suffix(".log"))
    return screen(model, small_study().factors, method="csb", path=path, **THRESHOLDS)


def kills(folder, count, seed=1):
    """Kill a screening at a random moment and resume it. Gives (runs begun, runs kept) for each."""
    path, rng = folder / "killed.screening", random.Random(seed)
    log, fork = path.with_suffix(".log"), multiprocessing.get_context("fork")
    _screen(path)
    path.unlink()
    started = time.monotonic()
    unbroken = _screen(path)
    span = time.monotonic() - started
    for _ in range(count):
        path.unlink()
        log.write_bytes(b"")
        # Timed from a run, so that a busy machine does not move every kill before the first.
        runs = max(0, rng.randint(-3, unbroken.runs))
        seconds = rng.uniform(1e-6, 2 * span / unbroken.runs if runs else span / 2)
        (child := fork.Process(target=_screen_and_die, args=(path, runs, seconds))).start()
        child.join()
        begun = log.stat().st_size
        assert _screen(path).table.equals(unbroken.table)
        assert sorted(other.name for other in folder.iterdir()) == [log.name, path.name]
        yield begun, unbroken.runs - (log.stat().st_size - begun)
