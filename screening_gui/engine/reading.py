"""From what a simulator returned to the responses a method is sent."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from screening_gui.errors import listed
from screening_gui.simulators.base import UNNAMED, Outcome
from screening_gui.study.curves import Curve
from screening_gui.study.curves.outputs import (
    NOT_KEPT,
    Outputs,
    curves_in,
    doubts_in,
    faults_in,
    outputs_of,
)
from screening_gui.study.expression import Expression
from screening_gui.study.response import DEFAULT_RESPONSE, Response, ResponseType


class Reading:
    def __init__(self, responses: Sequence[Response], *, keep_spare: bool = True) -> None:
        """With no responses, any finite output will do.

        Without `keep_spare`, `vetted` drops the curves that are no response, and keeps their names.
        """
        self._direct = [response for response in responses if not response.derived]
        self._kinds = [(r.name, r.type) for r in self._direct if r.type != "curve"]
        self._curves = [r.name for r in self._direct if r.type == "curve"]
        self.has_curves = bool(self._curves)
        self._single = len(self._direct) == 1
        self._derived = [
            (response, Expression(response.expression) if response.expression else None)
            for response in responses
            if response.derived
        ]
        self._keep_spare = keep_spare
        # Until a good run has settled it, a response with no stated type may prove to be a curve.
        self.open = False

    def _key(self, name: str, among: Mapping[str, object]) -> str:
        return UNNAMED if self._single and name not in among else name

    def wants(self, output: str) -> bool:
        """With no responses yet, any output may become one."""
        names = [response.name for response in self._direct]
        return not names or output in names or (self._single and output == UNNAMED)

    def is_array(self, name: str, outputs: Mapping[str, float]) -> bool:
        return self._key(name, curves := curves_in(outputs)) in curves

    def curve(self, name: str, outputs: Mapping[str, float]) -> Curve | None:
        if self.is_array(name, outputs):
            return curves_in(outputs)[self._key(name, curves_in(outputs))]
        number = outputs.get(self._key(name, outputs), math.nan)  # as an array of one arrives
        return Curve(np.array([number])) if math.isfinite(number) else None

    def lacking(self, outputs: Mapping[str, float]) -> list[str]:
        """The curves that a good run did not record, because no one then asked for them."""
        faults = faults_in(outputs)

        def lacks(name: str, kind: ResponseType) -> bool:
            if fault := faults.get(self._key(name, faults)):
                return fault == NOT_KEPT
            given = self.is_array(name, outputs) or self._key(name, outputs) in outputs
            return kind == "curve" and not given

        return [r.name for r in self._direct if lacks(r.name, r.type)]

    # `complete` and `values` are called for every run, so they make few calls of their own.
    def complete(self, outputs: Mapping[str, float]) -> bool:
        bare = outputs.get(UNNAMED) if self._single else None
        for name, kind in self._kinds:
            if not _suits(kind, outputs.get(name, bare)) and not self._may_be(name, kind, outputs):
                return False
        for name in self._curves:
            if not (self.is_array(name, outputs) or _suits("curve", outputs.get(name, bare))):
                return False
        return bool(outputs)

    def _may_be(self, name: str, kind: ResponseType, outputs: Mapping[str, float]) -> bool:
        return self.open and kind == "continuous" and self.is_array(name, outputs)

    def values(self, outputs: Mapping[str, float]) -> dict[str, float]:
        """Every response by name, with NaN for what the run did not give. A curve has its mean."""
        values = {}
        bare = outputs.get(UNNAMED, math.nan) if self._single else math.nan
        for name, kind in self._kinds:
            number = outputs.get(name, bare)
            values[name] = number if _suits(kind, number) else math.nan
        curves = {name: curve for name in self._curves if (curve := self.curve(name, outputs))}
        for name in self._curves:
            values[name] = curves[name].mean() if name in curves else math.nan
        for response, expression in self._derived:
            number = expression(values, curves) if expression else float(not self.complete(outputs))
            values[response.name] = number if _suits(response.type, number) else math.nan
        return values

    def vetted(self, outcome: Outcome) -> Outcome:
        """The outcome as the ledger keeps it: finite outputs, and a reason for any that lack."""
        if isinstance(outcome.outputs, Outputs) and not self._keep_spare:
            outcome = replace(outcome, outputs=self._without_spare(outcome.outputs))
        outputs = outcome.outputs
        if self._direct and self.complete(outputs) and all(map(math.isfinite, outputs.values())):
            return replace(outcome, failure="") if outcome.failure else outcome
        finite = {name: number for name, number in outputs.items() if math.isfinite(number)}
        # Or a first run whose numbers failed would have its arrays taken for the responses.
        curves = curves_in(outputs) if self._direct or finite or not len(outputs) else {}
        return replace(
            outcome,
            outputs=outputs_of(finite, curves, faults_in(outputs), doubts_in(outputs)),
            failure=outcome.failure or self._fault(outputs),
        )

    def _without_spare(self, outputs: Outputs) -> Outputs:
        wanted = {name: curve for name, curve in outputs.curves.items() if self.wants(name)}
        spare = {name: NOT_KEPT for name in outputs.curves if name not in wanted}
        return Outputs(outputs, wanted, {**outputs.faults, **spare}, outputs.doubts)

    def _fault(self, outputs: Mapping[str, float]) -> str:
        if not self._direct and (found := responses_in(outputs)):
            return Reading(found)._fault(outputs)
        faults = (self._fault_of(response, outputs) for response in self._direct)
        return next(filter(None, faults), "" if outputs else "The model returned nothing.")

    def _fault_of(self, response: Response, outputs: Mapping[str, float]) -> str:
        name, faults = response.name, faults_in(outputs)
        number = outputs.get(self._key(name, outputs))
        if self.is_array(name, outputs):
            if response.type == "curve" or self._may_be(name, response.type, outputs):
                return ""
            return (
                f"The model gave an array for '{name}', which is not a curve in this study; "
                "return one number, or give that response the type curve."
            )
        if number is None and (fault := faults.get(self._key(name, faults))):
            return f"The curve '{name}' cannot be used: {fault}."
        if number is None:
            names = (*outputs, *curves_in(outputs), *faults)
            bare = "one number" if UNNAMED in outputs else "one array"
            returned = listed([f"'{other}'" if other else bare for other in names])
            return f"The model gave no '{name}'; it returned {returned or 'nothing'}."
        if not math.isfinite(number):
            return f"The model gave {number} for '{name}', which is not a number."
        if not _suits(response.type, number):
            return (
                f"The model gave {number:g} for '{name}', which is not a valid "
                f"{response.type} response; correct the model or the response's type."
            )
        return ""


def responses_in(outputs: Mapping[str, float]) -> tuple[Response, ...]:
    """A model's numbers or, if it returns none, its arrays."""
    return tuple(Response(name=name or DEFAULT_RESPONSE) for name in outputs) or arrays_in(outputs)


def arrays_in(outputs: Mapping[str, float]) -> tuple[Response, ...]:
    names = (*curves_in(outputs), *faults_in(outputs))
    return tuple(Response(name=name or DEFAULT_RESPONSE, type="curve") for name in names)


def _suits(kind: ResponseType, number: float | None) -> bool:
    if number is None or not math.isfinite(number):
        return False
    if kind == "binary":
        return number in (0, 1)
    return kind != "count" or (number >= 0 and number == int(number))
