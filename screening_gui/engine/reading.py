"""From what a simulator returned to the responses a method is sent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from screening_gui.errors import listed
from screening_gui.simulators.base import UNNAMED, Outcome
from screening_gui.study.expression import Expression
from screening_gui.study.response import DEFAULT_RESPONSE, Response, ResponseType


class Reading:
    def __init__(self, responses: Sequence[Response]) -> None:
        """With no responses, any finite output will do."""
        self._direct = [response for response in responses if not response.derived]
        self._kinds = [(response.name, response.type) for response in self._direct]
        self._single = len(self._direct) == 1
        self._derived = [
            (response, Expression(response.expression) if response.expression else None)
            for response in responses
            if response.derived
        ]

    def _number(self, response: Response, outputs: Mapping[str, float]) -> float | None:
        return outputs.get(response.name, outputs.get(UNNAMED) if self._single else None)

    # `complete` and `values` are called for every run, so they make few calls of their own.
    def complete(self, outputs: Mapping[str, float]) -> bool:
        bare = outputs.get(UNNAMED) if self._single else None
        for name, kind in self._kinds:
            if not _suits(kind, outputs.get(name, bare)):
                return False
        return bool(outputs)

    def values(self, outputs: Mapping[str, float]) -> dict[str, float]:
        """Every response by name, with NaN for what the run did not give."""
        values = {}
        bare = outputs.get(UNNAMED, math.nan) if self._single else math.nan
        for name, kind in self._kinds:
            number = outputs.get(name, bare)
            values[name] = number if _suits(kind, number) else math.nan
        for response, expression in self._derived:
            number = expression(values) if expression else float(not self.complete(outputs))
            values[response.name] = number if _suits(response.type, number) else math.nan
        return values

    def vetted(self, outcome: Outcome) -> Outcome:
        """The outcome as the ledger keeps it: finite outputs, and a reason for any that lack."""
        outputs = outcome.outputs
        if self._direct and self.complete(outputs) and all(map(math.isfinite, outputs.values())):
            return replace(outcome, failure="") if outcome.failure else outcome
        finite = {name: number for name, number in outputs.items() if math.isfinite(number)}
        return replace(outcome, outputs=finite, failure=outcome.failure or self._fault(outputs))

    def _fault(self, outputs: Mapping[str, float]) -> str:
        for response in self._direct or responses_in(outputs):
            number = self._number(response, outputs) if self._direct else _own(response, outputs)
            if number is None:
                returned = listed([f"'{name}'" if name else "one number" for name in outputs])
                return f"The model gave no '{response.name}'; it returned {returned or 'nothing'}."
            if not math.isfinite(number):
                return f"The model gave {number} for '{response.name}', which is not a number."
            if not _suits(response.type, number):
                return (
                    f"The model gave {number:g} for '{response.name}', which is not a valid "
                    f"{response.type} response; correct the model or the response's type."
                )
        return "" if outputs else "The model returned nothing."


def responses_in(outputs: Mapping[str, float]) -> tuple[Response, ...]:
    return tuple(Response(name=name or DEFAULT_RESPONSE) for name in outputs)


def _own(response: Response, outputs: Mapping[str, float]) -> float | None:
    return outputs.get(response.name, outputs.get(UNNAMED))


def _suits(kind: ResponseType, number: float | None) -> bool:
    if number is None or not math.isfinite(number):
        return False
    if kind == "binary":
        return number in (0, 1)
    return kind != "count" or (number >= 0 and number == int(number))
