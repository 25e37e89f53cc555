"""Runs a program once for each run, in a folder of its own."""

import os
import shlex
import shutil
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators import batch_file, disk_room, kept_folders, model_files
from screening_gui.simulators.base import (
    Jobs,
    Outcome,
    Simulator,
    Transcript,
    Worker,
    fingerprint_of,
    run_id,
)
from screening_gui.simulators.command.arguments import CommandLine, with_remedy
from screening_gui.simulators.command.collecting import Collector
from screening_gui.simulators.command.dakota_driver import DakotaDriver
from screening_gui.simulators.command.reading import NothingNamedError, OutputReading
from screening_gui.simulators.formats.pest_fields import pest_remarks
from screening_gui.simulators.formats.templates import Templates
from screening_gui.simulators.formats.text_file import MAX_TEXT_BYTES, TEXT_LIMIT, TextFile
from screening_gui.simulators.kept import ANYTHING, Kept
from screening_gui.simulators.processes import STOPPED, STREAMS, Supervisor, foreign_environment
from screening_gui.simulators.run_folder import FolderWatch, new_run_folder, shown
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.factor import Value
from screening_gui.study.study import Study
from screening_gui.text.printed import ReadError

_BRIEF_RUN = 1.0  # seconds; a longer one may have written so much that the next needs the room


class CommandSimulator(Simulator):
    def __init__(self, spec: CommandSpec, study: Study, runs_folder: Path | None) -> None:
        if not spec.command or not spec.command[0].strip() or "\0" in "".join(spec.command):
            raise InputError("The simulator has no command; give the program and its arguments.")
        self.spec = spec
        self.runs_folder = runs_folder and runs_folder.absolute()
        self.line = CommandLine(spec, study)
        self.templates = Templates(study.factors, study.folder, spec.templates, spec.command)
        self.copies = {**self.line.copied, **model_files.supporting(study.folder, spec.files)}
        self.links = model_files.supporting(study.folder, spec.links)
        self.dakota = spec.protocol == "dakota"
        self.driver = DakotaDriver(spec, study.factors) if self.dakota else None
        self.remarks = (
            *pest_remarks(self.templates, study.factors),
            *(self.driver.remarks() if self.driver else ()),
        )
        self.reading = OutputReading(spec, study.responses, study.folder)
        self.sources = self.reading.sources
        self.keeps = study.execution.keep_mb > 0
        if not self.dakota:
            self.templates.require_every_factor()
        self._check_links()
        if not study.execution.remote:
            self.line.check_program(foreign_environment().get("PATH"))
        sources = {target: study.folder / source for target, source in spec.templates.items()}
        self._model = (
            "command",
            self.line.definition(),
            *(
                {name: model_files.content_digest(path) for name, path in files.items()}
                for files in (sources, {**self.copies, **self.links})
            ),
        )
        self._variables = study.space.names

    def _check_links(self) -> None:
        for name in (*self.templates.targets, *self.copies, *self.sources - set(STREAMS)):
            if model_files.covers(self.links, name):
                raise InputError(
                    f"'{name}' is linked, so every run would write to your original; list it "
                    "under files, which are copied."
                )

    def fingerprint(self) -> str:
        return fingerprint_of(*self._model, {}, *self._driving(self.reading))

    def fingerprint_with(self, reading: OutputReading) -> str:
        """As format 1 had it, with the readers."""
        return fingerprint_of(*self._model, reading.definitions, *self._driving(self.reading))

    def fingerprints_asking(self, reading: OutputReading) -> set[str]:
        """In either format, if a Dakota driver were asked for that reading's results."""
        driving = self._driving(reading)
        return {fingerprint_of(*self._model, own, *driving) for own in ({}, reading.definitions)}

    def _driving(self, reading: OutputReading) -> tuple[object, ...]:
        if not self.driver:
            return (False,)
        return [self._variables, reading.from_results], *self.driver.definition()  # by position

    def worker(self, *, transcript: bool = False) -> Worker:
        return _CommandWorker(self, transcript)


class _CommandWorker(Worker):
    def __init__(self, simulator: CommandSimulator, transcript: bool) -> None:
        self._simulator, self._transcript = simulator, transcript
        environment = foreign_environment()
        self._search_path = environment.get("PATH")
        environment |= simulator.driver.environment if simulator.driver else {}
        self._supervisor = Supervisor(environment)
        self._stopped = threading.Event()
        # Removed only at the end, so that the other workers find the disk full too.
        self._unusable: list[Path] = []
        self._spent: Path | None = None  # a brief run's folder, removed while the next is under way

    def run(self, jobs: Jobs) -> list[Outcome]:
        return [
            self._run(jobs.values(row), int(jobs.seeds[row]), run_id(jobs.keys[row]))
            for row in range(len(jobs))
        ]

    def abort(self) -> None:
        self._stopped.set()
        self._supervisor.abort()

    def close(self) -> None:
        self._supervisor.close()
        self._discard_spent()
        while self._unusable:
            kept_folders.discard(self._unusable.pop())
        if self._simulator.runs_folder:
            with suppress(OSError):
                self._simulator.runs_folder.rmdir()  # if nothing was kept

    def _run(self, values: Mapping[str, Value], seed: int, name: str) -> Outcome:
        simulator, supervisor = self._simulator, self._supervisor
        started = time.perf_counter()
        inputs = simulator.templates.files(values, seed)
        filled = simulator.templates.arguments(values, seed)
        if driver := simulator.driver:
            inputs |= driver.parameters(values, simulator.reading.from_results, seed, name)
            filled = driver.arguments(filled, seed, name)
        folder = new_run_folder(self._parent_folder(filled[0]), name)
        try:
            kept_folders.mark_under_way(folder)
            self._furnish(folder, inputs, filled[0])
            watch = FolderWatch(folder) if self._transcript else None
            collector = Collector(folder) if simulator.keeps else None
            arguments = simulator.line.resolved(filled, folder, self._search_path)
            supervisor.start(arguments, folder, typed=simulator.spec.command)
        except (OSError, ValueError) as error:
            kept_folders.discard(folder)
            if isinstance(error, InterruptedError):
                return Outcome({}, STOPPED)
            raise ScreeningError(
                f"'{filled[0]}' could not be started: {error}. Check the command, its files and "
                "the free space on the disk."
            ) from error
        with supervisor.watching(simulator.spec.timeout):
            self._discard_spent()
            code = supervisor.wait()
        seconds = time.perf_counter() - started
        if full := supervisor.full_disk():
            self._unusable.append(folder)
            raise disk_room.ran_out(full.parent if full == folder else full)
        if code or supervisor.verdict:
            outputs: Mapping[str, float] = {}
            failure = with_remedy(supervisor.failure(code), filled, folder)
            kept = Kept[bytes](ended_well=False)
        else:
            if driver:
                driver.collect(folder, seed, name)
            outputs, failure, kept = self._read(folder, collector)
        if failure and self._stopped.is_set() and not code:  # it may have been stopped in reading
            supervisor.verdict = failure = STOPPED
        transcript = None
        if watch:
            made = {s: shown(supervisor.printed(s)) for s in STREAMS} | watch.written(
                simulator.sources
            )
            sent = {target: shown(data) for target, data in inputs.items()}
            transcript = Transcript(shlex.join(filled), sent, made)
        complaint = "" if failure else supervisor.complaint()
        failure, place = self._dispose_of(folder, failure, seconds)
        return Outcome(outputs, failure, seconds, place, transcript, complaint, kept)

    def _parent_folder(self, program: str) -> Path | None:
        """Where runs happen. None is the temporary folder."""
        folder = self._simulator.runs_folder
        if folder and sys.platform == "win32":
            program = shutil.which(program, path=self._search_path) or program
            return folder if batch_file.can_start_in(folder, program) else None
        return folder

    def _dispose_of(self, folder: Path, failure: str, seconds: float) -> tuple[str, str]:
        """The failure with a word on its files, and the folder if it is kept."""
        wanted = self._simulator.spec.keep_folders
        if self._supervisor.verdict == STOPPED or not (failure or wanted):
            self._spent = folder
            if failure or self._transcript or seconds > _BRIEF_RUN:
                self._discard_spent()
            return failure, ""
        printed = self._supervisor.printed_in_brief if failure else self._supervisor.printed
        for stream in STREAMS:
            with suppress(OSError), (folder / f"{stream}.log").open("xb") as file:
                file.write(printed(stream))
        if failure:
            failure += "\n" + kept_folders.keep_failed(folder, failure, whole=wanted)
        else:
            kept_folders.keep(folder)
        return failure, str(folder) if folder.exists() else ""

    def _discard_spent(self) -> None:
        if self._spent:
            kept_folders.discard(self._spent)
            self._spent = None

    def _furnish(self, folder: Path, inputs: Mapping[str, bytes], program: str) -> None:
        for name, source in self._simulator.copies.items():
            model_files.copy(source, folder / name)
        for name in self._simulator.sources if self._simulator.copies else ():
            (folder / name).unlink(missing_ok=True)  # an old output must not pass for this run's
        if self._simulator.driver:
            (folder / self._simulator.driver.results_file).unlink(missing_ok=True)
        for name, source in self._simulator.links.items():
            model_files.link(source, folder / name)
        for name, data in inputs.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(data)
            if name == model_files.run_folder_path(program):
                (folder / name).chmod(0o700)

    def _read(
        self, folder: Path, collector: Collector | None
    ) -> tuple[Mapping[str, float], str, Kept[bytes]]:
        """The responses that can be read, what is wrong with the others, and the output to keep."""
        simulator, kept = self._simulator, Kept[bytes](left_out=(ANYTHING,))
        try:
            output = self._output(folder, simulator.sources or {"stdout"})
            if collector:
                kept = collector.kept(output, {s: self._supervisor.printed(s) for s in STREAMS})
            texts = {source: TextFile.from_bytes(data).text for source, data in output.items()}
            outputs, problem = simulator.reading.read(texts, self._stopped.is_set)
        except ReadError as error:
            expected = self._transcript and isinstance(error, NothingNamedError)
            outputs, problem = {}, "" if expected else f"The run gave no result: {error}."
        return outputs, problem and self._supervisor.explained(problem), kept

    def _output(self, folder: Path, sources: set[str]) -> dict[str, bytes]:
        output = {}
        for source in sources:
            if source in STREAMS:
                data = self._supervisor.printed(source)
            elif os.path.isfile(folder / source):
                try:
                    with (folder / source).open("rb") as file:
                        data = file.read(min(os.fstat(file.fileno()).st_size, MAX_TEXT_BYTES) + 1)
                except OSError as error:
                    raise ReadError(f"'{source}' cannot be opened ({error.strerror})") from None
            else:
                continue
            if len(data) > MAX_TEXT_BYTES:
                raise ReadError(f"'{source}' is larger than {TEXT_LIMIT}")
            output[source] = data
        return output
