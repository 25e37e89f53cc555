"""Advance several procedures in step, so that their runs share batches."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from screening_gui.methods.base import (
    Batch,
    Foresight,
    Guess,
    Problem,
    Reply,
    ResponseProcedure,
    Start,
    Steps,
)
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response


def together(parts: Sequence[Steps], *, column_each: bool = False) -> Steps:
    """Merge the parts' batches. With `column_each`, part i is sent response i alone."""
    waiting = {i: batch for i, part in enumerate(parts) if (batch := next(part, None)) is not None}
    while waiting:
        first = next(iter(waiting.values()))
        joined = {
            index: batch
            for index, batch in waiting.items()
            if (batch.common, batch.stream) == (first.common, first.stream)
        }
        merged = _merged(list(joined.values()))
        if len(waiting) > 1:
            later = [batch for index, batch in waiting.items() if index not in joined]
            merged = replace(merged, ahead=_foresight(list(waiting.values()), later))
        reply = yield merged
        offset = 0
        for index, batch in joined.items():
            rows = slice(offset, offset + len(batch.points))
            values = reply.values[rows]
            curves = {name: each[rows] for name, each in reply.curves.items()}
            offset += len(batch.points)
            try:
                own = values[:, index] if column_each else values
                waiting[index] = parts[index].send(Reply(own, reply.budget, curves))
            except StopIteration:
                del waiting[index]


def _merged(batches: list[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    return Batch(
        np.concatenate([batch.points for batch in batches]),
        np.concatenate([batch.replications for batch in batches]),
        batches[0].common,
        batches[0].stream,
    )


def _foresight(batches: list[Batch], later: list[Batch]) -> Foresight:
    """The batches that wait their turn, then each part's guesses in turn.

    None is certain: the other parts may spend the budget first.
    """

    def ahead(count: int) -> list[Guess]:
        each = [batch.ahead(count) for batch in batches if batch.ahead]
        guessed = [guess.batch for turn in zip_longest(*each) for guess in turn if guess]
        return [Guess(batch) for batch in later + guessed]

    return ahead


class _EachResponse:
    def __init__(self, parts: list[ResponseProcedure]) -> None:
        self._parts = parts

    def steps(self) -> Steps:
        return together([part.steps() for part in self._parts], column_each=True)

    def snapshot(self) -> tuple[Findings, ...]:
        return tuple(part.snapshot() for part in self._parts)


def each_response(start_one: Callable[[Problem, Response, Any], ResponseProcedure]) -> Start:
    """Run a one-response method on every response. The ledger shares the runs they both need."""

    def start(
        problem: Problem, responses: Sequence[Response], settings: Sequence[Any]
    ) -> _EachResponse:
        pairs = zip(responses, settings, strict=True)
        return _EachResponse([start_one(problem, response, own) for response, own in pairs])

    return start
