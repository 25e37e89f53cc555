"""Finds a model's runs in a study whatever read them, and reads them again for new readers."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import islice

from screening_gui.engine.reading import Reading
from screening_gui.errors import InputError, ScreeningError, counted, listed
from screening_gui.files.store.blobs import NewBlobs
from screening_gui.files.store.keeping import stored_outputs
from screening_gui.files.store.run import Readers, Run, RunReading
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.base import Simulator, run_id
from screening_gui.simulators.command.matching import never
from screening_gui.simulators.command.reading import OutputReading
from screening_gui.simulators.command.simulator import CommandSimulator
from screening_gui.simulators.formats.text_file import MAX_TEXT_BYTES, TextFile
from screening_gui.simulators.kept import unpack
from screening_gui.study.curves.outputs import curves_in, doubts_in, outputs_of
from screening_gui.study.study import Study
from screening_gui.text.printed import ReadError

_AT_A_TIME = 50  # runs read in one transaction
_TELLING = 3  # good runs that a reader must fail on, all of them, before it is refused


class ModelRuns:
    """`fingerprint` and `readers` are what a screening of `study` goes by in this file."""

    def __init__(self, file: StudyFile, study: Study, simulator: Simulator) -> None:
        self._file, self._study, self._simulator = file, study, simulator
        # A model that came in a bundle may have been given other paths on the way.
        self._aliases: Mapping[str, str] = file.note("aliases") or {}
        self.fingerprint: str = self._aliases.get(own := simulator.fingerprint(), own)
        self.readers: Readers = {}
        self._reading: OutputReading | None = None
        self._implied: Readers = {}  # the readers of a run that names none
        if isinstance(simulator, CommandSimulator):
            self._reading = simulator.reading
            implied = self._adopt_format_1(simulator)
            self._implied = implied.digests
            if implied.definitions != self._reading.definitions:
                self.readers = self._reading.digests

    def _adopt_format_1(self, simulator: CommandSimulator) -> OutputReading:
        """Its fingerprints took in the readers. Runs made under one keep it, and so their keys."""
        if others := self._file.runs.fingerprints() - {self.fingerprint}:
            for reading in (simulator.reading, *_past_readings(self._file, simulator, others)):
                former = simulator.fingerprint_with(reading)
                if (former := self._aliases.get(former, former)) in others:
                    self.fingerprint = former
                    return reading
        results = [r for r in self._study.responses if r.name in simulator.reading.from_results]
        return OutputReading(simulator.spec, results, self._study.folder)

    def _runs(self) -> Iterator[Run]:
        return (run for run in self._file.runs if run.request.fingerprint == self.fingerprint)

    def notice(self) -> str:
        """Which runs must be made again for want of their output; empty if none must."""
        if asked_otherwise := self._asked_for_other_results():
            return (
                "A Dakota driver is told which results to give, and the study's "
                f"{counted(asked_otherwise, 'run')} asked for others. Those that the screening "
                "needs must be made again."
            )
        reading, usable = Reading(self._study.responses), set()
        lacking: dict[bytes, list[str]] = {}
        for run in self._runs():
            if read := run.as_read(self.readers):
                names = [] if read.failure else reading.lacking(read.outputs)
            else:
                names = self._unreadable(run)
            if not names:
                usable.add(run.request.key)
            elif run.request.purpose != "test" and not (run.failure and run.released):
                lacking[run.request.key] = names
        if not (keys := [key for key in lacking if key not in usable]):
            return ""
        names = [f"'{name}'" for name in dict.fromkeys(n for key in keys for n in lacking[key])]
        return (
            f"The output that holds {listed(names)} was not kept for {len(keys):,} of the "
            f"{counted(len(usable | {*keys}), 'run')} in this study: "
            f"{listed(list(map(run_id, keys)), 8)}. Those that the screening needs must be made "
            "again."
        )

    def _asked_for_other_results(self) -> int:
        """How many runs differ from this model's in that alone, if it has none of its own."""
        simulator = self._simulator
        if not (isinstance(simulator, CommandSimulator) and simulator.dakota):
            return 0
        paid = Counter(
            run.request.fingerprint for run in self._file.runs if run.request.purpose != "test"
        )
        if self.fingerprint in paid:
            return 0
        readings = _past_readings(self._file, simulator, set(paid), however_read=True)
        former = {own for reading in readings for own in simulator.fingerprints_asking(reading)}
        return sum(paid[self._aliases.get(own, own)] for own in former)

    def _unreadable(self, run: Run) -> list[str]:
        if self._reading is None or (run.kept and not run.kept.ended_well):
            return []
        return [name for name in self._not_kept(run) if not self._read_before(run, name)]

    def _not_kept(self, run: Run) -> list[str]:
        assert self._reading is not None
        kept, blobs = run.kept, self._file.runs.blobs

        def is_kept(source: str) -> bool:
            if kept is None or not kept.knows(source):
                return False
            return source not in kept.files or kept.files[source] in blobs

        return [name for name, source in self._reading.source_of.items() if not is_kept(source)]

    def _read_before(self, run: Run, name: str) -> tuple[RunReading, str] | None:
        """An earlier reading by the very same reader, and the name that it had there."""
        assert self._reading is not None
        for reading in run.readings:
            for then, digest in (reading.readers or self._implied).items():
                gave = then in reading.outputs or then in curves_in(reading.outputs)
                if gave and digest == self._reading.digests.get(name):
                    return reading, then
        return None

    def read_again(self, stopped: Callable[[], bool] = never) -> None:
        """Give every run that allows it a reading by today's readers. It makes no run."""
        if self._reading is None:
            return
        store, checked = self._file.runs, False
        waiting = (run for run in self._runs() if run.readers != self.readers)
        while runs := list(islice(waiting, _AT_A_TIME)):
            blobs = NewBlobs(store.blobs)
            read = [new for run in runs if (new := self._read(run, blobs, stopped))]
            if stopped():
                raise ScreeningError("Stopped while reading the kept output; start again to go on.")
            if not checked:
                _refuse_useless_reader(read)
            checked = checked or any(not run.failure for run in read)
            store.save_readings(read, blobs)

    def _read(self, run: Run, blobs: NewBlobs, stopped: Callable[[], bool]) -> Run | None:
        if known := run.as_read(self.readers):
            return known
        if run.kept and not run.kept.ended_well:
            return run.with_reading(RunReading({}, run.failure, self.readers))
        if stopped() or self._unreadable(run):
            return None
        outputs, failure = self._outputs(run, stopped)
        final = bool(failure) and not all(reading.failure for reading in run.readings)
        outputs = stored_outputs(outputs, blobs, lambda name: True)
        return run.with_reading(RunReading(outputs, failure, self.readers, final))

    def _outputs(self, run: Run, stopped: Callable[[], bool]) -> tuple[Mapping[str, float], str]:
        assert self._reading is not None
        carried = self._not_kept(run)
        fresh = {name: s for name, s in self._reading.source_of.items() if name not in carried}
        files, blobs = run.kept.files if run.kept else {}, self._file.runs.blobs
        try:
            texts = {
                source: TextFile.from_bytes(unpack(blobs[files[source]], MAX_TEXT_BYTES)).text
                for source in {*fresh.values()} & files.keys()
            }
            outputs, failure = self._reading.read(texts, stopped, only=fresh)
        except (ReadError, ValueError) as error:
            return {}, f"The run gave no result: {error}."
        numbers, curves, doubts = {**outputs}, {**curves_in(outputs)}, [*doubts_in(outputs)]
        for name in carried:
            before = self._read_before(run, name)
            assert before is not None
            earlier, then = before[0].outputs, before[1]
            if then in earlier:
                numbers[name] = earlier[then]
            else:
                curves[name] = curves_in(earlier)[then]
            doubts += [doubt for doubt in doubts_in(earlier) if f"'{then}'" in doubt]
        return outputs_of(numbers, curves, {}, doubts), failure


def fingerprint_here(file: StudyFile, simulator: Simulator, then: str) -> str:
    """The model's fingerprint now, worked out in the way that the fingerprint `then` was."""
    if isinstance(simulator, CommandSimulator):
        for reading in _past_readings(file, simulator, {then}):
            return simulator.fingerprint_with(reading)
    return simulator.fingerprint()


def _past_readings(
    file: StudyFile,
    simulator: CommandSimulator,
    fingerprints: set[str],
    *,
    however_read: bool = False,
) -> Iterator[OutputReading]:
    for responses in file.responses_screened_under(fingerprints, however_read=however_read):
        with suppress(InputError):  # such as: its instruction file is gone
            yield OutputReading(simulator.spec, responses, file.study.folder)


def _refuse_useless_reader(runs: list[Run]) -> None:
    """Or the screening would pause on its failures, and resuming would pay for every run again."""
    good_before = [run for run in runs if run.final]
    if len(good_before) >= _TELLING and all(run.failure for run in runs):
        raise InputError(
            f"{good_before[0].failure} It is the same in the kept output of all "
            f"{len(good_before):,} runs that were tried; correct that response."
        )
