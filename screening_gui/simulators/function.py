"""Calls the function that was handed to `screen`, in the calling process."""

import time
import traceback
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from screening_gui.simulators.base import UNNAMED, Jobs, Outcome, Simulator, Worker, vector_chunk
from screening_gui.simulators.code_digest import code_digest
from screening_gui.study.space import Space


class FunctionSimulator(Simulator, Worker):
    def __init__(self, model: Callable[..., Any], space: Space, *, vectorized: bool) -> None:
        self.model, self.space, self.vectorized = model, space, vectorized
        self.chunk = vector_chunk(space) if vectorized else 1

    def fingerprint(self) -> str:
        return code_digest(self.model)

    def worker(self, *, transcript: bool = False) -> Worker:
        return self

    def run(self, jobs: Jobs) -> list[Outcome]:
        started = time.perf_counter()
        try:
            if self.vectorized:
                returned = self.model(self.space.matrix(jobs.numeric()), jobs.seeds.copy())
            else:
                returned = self.model(jobs.values(0), int(jobs.seeds[0]))
            outputs, failure = _outputs(returned, len(jobs)), ""
        except (Exception, SystemExit) as error:
            outputs = [{}] * len(jobs)
            failure = f"The model failed with {traceback.format_exception_only(error)[-1].strip()}"
        seconds = (time.perf_counter() - started) / len(jobs)
        return [Outcome(output, failure, seconds) for output in outputs]


def _outputs(returned: Any, runs: int) -> list[dict[str, float]]:
    named = returned if isinstance(returned, Mapping) else {UNNAMED: returned}
    columns = {str(name): np.asarray(value, float).ravel() for name, value in named.items()}
    if not columns or any(len(column) != runs for column in columns.values()):
        raise ValueError(f"it must return one number a run, and returned {returned!r:.80}")
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]
