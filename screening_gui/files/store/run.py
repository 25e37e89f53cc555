"""One stored run: what was asked, what was read from it, and what was kept to read again."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from screening_gui.engine.ledger import Attempt
from screening_gui.errors import InputError
from screening_gui.simulators.kept import Kept, pack, unpack
from screening_gui.study.curves import MAX_POINTS, Curve
from screening_gui.study.curves.outputs import NOT_KEPT, curves_in, doubts_in, faults_in, outputs_of
from screening_gui.study.space import Floats

# By response, a digest of how it was read. It is empty where the model returns its responses
# itself, and where the fingerprint says how they were read, as it did in format 1.
Readers = Mapping[str, str]
_NONE: Readers = MappingProxyType({})


class Request(NamedTuple):
    """What was asked of the simulator."""

    key: bytes
    fingerprint: str
    factor_set: int
    point: bytes
    replication: int
    seed: int
    purpose: str  # the method that asked, or "test"


class RunReading(NamedTuple):
    outputs: Mapping[str, float]
    failure: str
    readers: Readers = _NONE
    final: bool = False  # other readers could read this run, so making it again would not help


class Run(NamedTuple):
    """One attempt, as it was last read. Earlier screenings may rest on its other readings."""

    number: int
    request: Request
    outputs: Mapping[str, float]
    failure: str
    seconds: float
    folder: str
    released: bool
    complaint: str = ""
    readers: Readers = _NONE
    final: bool = False
    other_readings: tuple[RunReading, ...] = ()
    kept: Kept[str] | None = None

    @property
    def attempt(self) -> Attempt:
        return Attempt(self.outputs, self.failure, self.complaint, self.final)

    @property
    def readings(self) -> tuple[RunReading, ...]:
        latest = RunReading(self.outputs, self.failure, self.readers, self.final)
        return (*self.other_readings, latest)

    def with_reading(self, reading: RunReading) -> "Run":
        others = tuple(other for other in self.readings if other.readers != reading.readers)
        return self._replace(**reading._asdict(), other_readings=others)

    def as_read(self, readers: Readers) -> "Run | None":
        """None if these readers have not read it."""
        if self.readers == readers:
            return self
        found = [other for other in self.other_readings if other.readers == readers]
        return self.with_reading(found[0]) if found else None

    def digests(self) -> set[str]:
        """Of its curves and kept files."""
        stored = (_digests(reading.outputs).values() for reading in self.readings)
        named = {digest for curves in stored for digests in curves for digest in digests}
        return named.union(self.kept.files.values() if self.kept else ())

    def extras(self) -> dict[str, Any]:
        """What format 1 had no place for, as JSON values. Most runs have none."""
        extras = _reading_extras(self.readings[-1])
        if self.kept:
            extras["kept"] = {part: value for part, value in vars(self.kept).items() if value}
        if self.other_readings:
            extras["other_readings"] = [
                {"outputs": other.outputs, "failure": other.failure, **_reading_extras(other)}
                for other in self.other_readings
            ]
        return extras

    def with_extras(self, extras: Mapping[str, Any], blobs: Mapping[str, bytes]) -> "Run":
        """Raises whatever malformed JSON leads to."""
        own = _reading({**extras, "outputs": self.outputs, "failure": self.failure}, blobs)
        others = tuple(_reading(entry, blobs) for entry in extras.get("other_readings", ()))
        kept = None if (entry := extras.get("kept")) is None else _kept(entry)
        return self._replace(**own._asdict(), other_readings=others, kept=kept)


class StoredCurves(Mapping[str, Curve]):
    """Each is unpacked when it is asked for, so that a study's curves need not fit in memory."""

    def __init__(self, digests: Mapping[str, list[str]], blobs: Mapping[str, bytes]) -> None:
        self.digests, self._blobs = digests, blobs  # of its values and, if it has them, its times

    def __getitem__(self, name: str) -> Curve:
        digests = self.digests[name]
        try:
            return Curve.checked(*(_doubles(self._blobs[digest]) for digest in digests))
        except (KeyError, ValueError, TypeError) as error:
            raise InputError(f"A stored curve of '{name}' is damaged; restore a backup.") from error

    def __contains__(self, name: object) -> bool:
        return name in self.digests

    def __iter__(self) -> Iterator[str]:
        return iter(self.digests)

    def __len__(self) -> int:
        return len(self.digests)


def packed_curve(curve: Curve) -> dict[str, bytes]:
    parts: dict[str, Floats | None] = {"values": curve.values, "times": curve.times}
    return {name: _packed(p.astype("<f8").tobytes()) for name, p in parts.items() if p is not None}


# Most runs have the same times, which these two then handle once.
_packed = lru_cache(maxsize=4)(pack)


@lru_cache(maxsize=4)
def _doubles(packed: bytes) -> Floats:
    return np.frombuffer(unpack(packed, 8 * MAX_POINTS), "<f8")


def _digests(outputs: Mapping[str, float]) -> Mapping[str, list[str]]:
    curves = curves_in(outputs)
    assert isinstance(curves, StoredCurves) or not curves
    return curves.digests if isinstance(curves, StoredCurves) else {}


def _reading_extras(reading: RunReading) -> dict[str, Any]:
    extras = {
        "readers": reading.readers,
        "final": reading.final,
        "curves": _digests(reading.outputs),
        "faults": faults_in(reading.outputs),
        "doubts": doubts_in(reading.outputs),
    }
    return {name: value for name, value in extras.items() if value}


def _reading(entry: Mapping[str, Any], blobs: Mapping[str, bytes]) -> RunReading:
    numbers = {name: float(number) for name, number in entry["outputs"].items()}
    curves, faults = {}, _texts(entry.get("faults", {}))
    for name, digests in entry.get("curves", {}).items():
        if all(str(digest) in blobs for digest in digests):
            curves[name] = list(map(str, digests))
        else:  # lost to damage; the run is made again if the curve is wanted
            faults[name] = NOT_KEPT
    doubts = list(map(str, entry.get("doubts", ())))
    outputs = outputs_of(numbers, StoredCurves(curves, blobs), faults, doubts)
    readers = _texts(entry.get("readers", {}))
    return RunReading(outputs, str(entry["failure"]), readers, bool(entry.get("final")))


def _kept(entry: Mapping[str, Any]) -> Kept[str]:
    read, beside = _texts(entry.get("read", {})), _texts(entry.get("beside", {}))
    left_out = tuple(map(str, entry.get("left_out", ())))
    return Kept(read, beside, left_out, bool(entry.get("ended_well")))


def _texts(entry: Mapping[str, Any]) -> dict[str, str]:
    return {name: str(text) for name, text in entry.items()}
