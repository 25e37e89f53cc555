"""From what a simulator returned to the responses a method is sent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from screening_gui.simulators.base import UNNAMED, Outcome
from screening_gui.study.errors import listed
from screening_gui.study.expression import Expression
from screening_gui.study.response import DEFAULT_RESPONSE, Response


class Reading:
    def __init__(self, responses: Sequence[Response]) -> None:
        """With no responses, any finite output will do."""
        self._direct = [response for response in responses if not response.derived]
        self._derived = [
            (response, Expression(response.expression) if response.expression else None)
            for response in responses
            if response.derived
        ]

    def _number(self, response: Response, outputs: Mapping[str, float]) -> float | None:
        bare = outputs.get(UNNAMED) if len(self._direct) == 1 else None
        return outputs.get(response.name, bare)

    def complete(self, outputs: Mapping[str, float]) -> bool:
        for response in self._direct:  # a plain loop: this is called for every run
            if not _suits(response, self._number(response, outputs)):
                return False
        return bool(outputs)

    def values(self, outputs: Mapping[str, float]) -> dict[str, float]:
        """Every response by name, with NaN for what the run did not give."""
        values = {}
        for response in self._direct:
            number = self._number(response, outputs)
            values[response.name] = math.nan if number is None else _checked(response, number)
        for response, expression in self._derived:
            number = expression(values) if expression else float(not self.complete(outputs))
            values[response.name] = _checked(response, number)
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
            if not _suits(response, number):
                return (
                    f"The model gave {number:g} for '{response.name}', which is not a valid "
                    f"{response.type} response; correct the model or the response's type."
                )
        return "" if outputs else "The model returned nothing."


def responses_in(outputs: Mapping[str, float]) -> tuple[Response, ...]:
    return tuple(Response(name=name or DEFAULT_RESPONSE) for name in outputs)


def _own(response: Response, outputs: Mapping[str, float]) -> float | None:
    return outputs.get(response.name, outputs.get(UNNAMED))


def _checked(response: Response, number: float) -> float:
    return number if _suits(response, number) else math.nan


def _suits(response: Response, number: float | None) -> bool:
    if number is None or not math.isfinite(number):
        return False
    if response.type == "binary":
        return number in (0, 1)
    return response.type != "count" or (number >= 0 and number == int(number))
