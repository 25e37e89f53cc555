"""The contract between a simulator and the engine."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from screening_gui.simulators.kept import Kept
from screening_gui.study.factor import Value
from screening_gui.study.space import Floats, Ints, Points, Space

UNNAMED = ""  # the key of a bare number, which stands for a study's only response


@dataclass(frozen=True, eq=False)
class Jobs:
    """Runs to make."""

    space: Space
    points: Points  # coded
    replications: Ints
    seeds: Ints
    keys: Sequence[bytes]
    known_numeric: Floats | None = None  # saves working it out again

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, rows: Sequence[int]) -> "Jobs":
        at = list(rows)
        if len(at) == len(self) and at == list(range(len(at))):
            return self
        keys = [self.keys[row] for row in at]
        return Jobs(self.space, self.points[at], self.replications[at], self.seeds[at], keys)

    def numeric(self) -> Floats:
        known = self.known_numeric
        return self.space.numeric(self.points) if known is None else known.copy()

    def values(self, row: int) -> dict[str, Value]:
        return self.space.values(self.space.numeric(self.points[row : row + 1])[0])


def run_id(key: bytes) -> str:
    """A run's name for people and folders. The letter keeps it text in a spreadsheet."""
    return f"R{key[:7].hex()}"


@dataclass(frozen=True, slots=True)
class Transcript:
    """What a test run shows."""

    sent: str = ""  # the command line or call
    inputs: Mapping[str, str] = field(default_factory=dict)  # filled files by name
    outputs: Mapping[str, str] = field(default_factory=dict)  # "stdout", "stderr" and files


@dataclass(frozen=True, slots=True)
class Outcome:
    """One attempt at a run. It may hold some responses and a failure that explains the others."""

    outputs: Mapping[str, float]
    failure: str = ""
    seconds: float = 0.0
    folder: str = ""  # where its files were kept
    transcript: Transcript | None = None
    complaint: str = ""  # an error that it printed, although it gave its numbers
    kept: Kept[bytes] | None = None  # a command's output


class Worker(ABC):
    """Makes runs one call at a time, and may hold a process between calls."""

    @abstractmethod
    def run(self, jobs: Jobs) -> list[Outcome]:
        """One outcome a job. A model's failure is an outcome, never an exception."""

    def abort(self) -> None:  # noqa: B027
        """From another thread: end this call, and any later one, with all its processes."""

    def close(self) -> None:  # noqa: B027
        """Release whatever the worker holds."""


class Simulator(ABC):
    """Creating one checks its definition and raises InputError, but runs nothing."""

    chunk = 1  # the most runs that one call should make
    remarks: Sequence[str] = ()  # what the user should check in its definition

    @abstractmethod
    def fingerprint(self) -> str:
        """Changes with anything but factor values and seed that could change a response."""

    @abstractmethod
    def worker(self, *, transcript: bool = False) -> Worker: ...


def fingerprint_of(*parts: Any) -> str:
    """A digest of JSON values. Leave out paths, so that a study that moves keeps its runs."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def vector_chunk(space: Space) -> int:
    """Runs for one call of a vectorised model: about 32 MB of values at most."""
    return max(1, min(10_000, 4_000_000 // max(1, len(space.factors))))
