"""The settings of adaptive screening."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from screening_gui.methods.settings import (
    DELTA0,
    DELTA1,
    IN_RESPONSE_UNIT,
    Alpha,
    Power,
    Settings,
    check_thresholds,
)


class Criteria(Settings):
    """What turns estimates into verdicts."""

    delta0: Annotated[float | None, DELTA0, IN_RESPONSE_UNIT] = None
    delta1: Annotated[float | None, DELTA1, IN_RESPONSE_UNIT] = None
    alpha: Alpha = 0.05
    power: Power = 0.95
    familywise: Annotated[
        bool,
        Field(
            title="Guarantee the whole list",
            description="Hold the two risks for all of a response's factors together, not for "
            "each on its own: no false find at all, and none missed. It needs more runs.",
        ),
    ] = False

    @model_validator(mode="after")
    def _both_thresholds_or_neither(self) -> Self:
        if self.delta0 is not None and self.delta1 is not None:
            check_thresholds(self.delta0, self.delta1)
        elif self.delta0 is not None or self.delta1 is not None:
            raise ValueError(
                "delta0, the change to ignore, and delta1, the change that must be found, go "
                "together; give both, or neither and a budget in max_runs."
            )
        return self


class AdaptiveSettings(Criteria):
    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.delta1 is None and self.max_runs is None:
            raise ValueError(
                "Nothing says when to stop; give delta0 (the change to ignore) and delta1 (the "
                "change that must be found), or a budget in max_runs."
            )
        return self
