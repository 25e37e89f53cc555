"""Runs a test model from the catalog, with the user's coefficients and noise."""

import threading
import time
import zlib

import numpy as np
import scipy

from screening_gui.errors import InputError, listed
from screening_gui.simulators.base import (
    UNNAMED,
    Jobs,
    Outcome,
    Simulator,
    Worker,
    fingerprint_of,
    vector_chunk,
)
from screening_gui.simulators.builtin.catalog import KnownModel, known_model
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.space import Floats, Ints, Space


class BuiltinSimulator(Simulator):
    def __init__(self, spec: BuiltinSpec, space: Space, model: KnownModel | None = None) -> None:
        self.spec = spec
        self.model = model or known_model(spec.model)
        self.noise = self.model.noise if spec.noise is None else spec.noise
        self.chunk = 1 if spec.seconds_per_run else vector_chunk(space)
        coefficients = {**self.model.coefficients, **spec.coefficients}
        if strangers := [name for name in space.names if name not in coefficients]:
            raise InputError(
                f"The built-in model has no coefficient for {listed(strangers)}; give each one on "
                "the Model page, or use the model's own factors."
            )
        self.coefficients = np.array([coefficients[name] for name in space.names])
        column = {name: index for index, name in enumerate(space.names)}
        own = [factor.name for factor in self.model.factors] if self.model.extra else []
        if missing := [name for name in own if name not in column]:
            raise InputError(f"The built-in model needs {listed(missing)}; add them as factors.")
        self._own_columns = [column[name] for name in own]
        self._by_name = np.argsort(space.names)

    def fingerprint(self) -> str:
        return fingerprint_of("builtin", self.spec.model, self.spec.coefficients, self.noise)

    def worker(self, *, transcript: bool = False) -> Worker:
        return _BuiltinWorker(self)

    def mean(self, values: Floats) -> Floats:
        """The expected response at each numeric point."""
        # Not a matrix product, whose rounding depends on how many rows come at once.
        total: Floats = self.model.intercept + (values * self.coefficients).sum(axis=1)
        if self.model.extra:
            total = total + self.model.extra(np.ascontiguousarray(values[:, self._own_columns]))
        return scipy.special.expit(total) if self.model.response_type == "binary" else total

    def simulate(self, values: Floats, seeds: Ints) -> Floats:
        mean = self.mean(values)
        if self.model.response_type == "binary":
            return (self._uniform(values, seeds) < mean).astype(float)
        return (
            mean + self.noise * scipy.special.ndtri(self._uniform(values, seeds))
            if self.noise
            else mean
        )

    def _uniform(self, values: Floats, seeds: Ints) -> Floats:
        """Drawn from seed and point together: the papers' errors are independent between points."""
        rows = np.ascontiguousarray(values[:, self._by_name])
        state = np.array([zlib.crc32(row.data) for row in rows], dtype=np.uint64) << np.uint64(32)
        state = (state | seeds.astype(np.uint64)) + np.uint64(0x9E3779B97F4A7C15)
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            state = (state ^ (state >> np.uint64(shift))) * np.uint64(multiplier)  # SplitMix64
        return np.asarray(((state >> np.uint64(12)).astype(float) + 0.5) / 2**52)


class _BuiltinWorker(Worker):
    def __init__(self, simulator: BuiltinSimulator) -> None:
        self._simulator = simulator
        self._aborted = threading.Event()

    def run(self, jobs: Jobs) -> list[Outcome]:
        started = time.perf_counter()
        if delay := self._simulator.spec.seconds_per_run:
            self._aborted.wait(delay * len(jobs))
        responses = self._simulator.simulate(jobs.numeric(), jobs.seeds)
        seconds = (time.perf_counter() - started) / len(jobs)
        return [Outcome({UNNAMED: response}, seconds=seconds) for response in responses.tolist()]

    def abort(self) -> None:
        self._aborted.set()
