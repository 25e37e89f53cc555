"""What one run gave: numbers by name and, from some models, curves."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from screening_gui.study.curves import Curve

NOT_KEPT = "it was not kept"
_NONE: Mapping[str, Any] = MappingProxyType({})


class Outputs(dict[str, float]):
    """A run's numbers, with its curves beside them. Most runs have a plain mapping."""

    def __init__(
        self,
        numbers: Mapping[str, float],
        curves: Mapping[str, Curve],
        faults: Mapping[str, str],
        doubts: Sequence[str] = (),
    ) -> None:
        super().__init__(numbers)
        self.curves = curves
        self.faults = faults  # why each other array is no curve
        self.doubts = doubts  # what the user should know of how they were read

    def __bool__(self) -> bool:
        return len(self) + len(self.curves) > 0


def outputs_of(
    numbers: Mapping[str, float],
    curves: Mapping[str, Curve],
    faults: Mapping[str, str],
    doubts: Sequence[str] = (),
) -> Mapping[str, float]:
    return Outputs(numbers, curves, faults, doubts) if curves or faults or doubts else numbers


def curves_in(outputs: Mapping[str, float]) -> Mapping[str, Curve]:
    return outputs.curves if isinstance(outputs, Outputs) else _NONE


def doubts_in(outputs: Mapping[str, float]) -> Sequence[str]:
    return outputs.doubts if isinstance(outputs, Outputs) else ()


def faults_in(outputs: Mapping[str, float]) -> Mapping[str, str]:
    return outputs.faults if isinstance(outputs, Outputs) else _NONE
