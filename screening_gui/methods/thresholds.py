"""Settings of the methods that work with or without thresholds."""

from typing import Annotated, Self

from pydantic import model_validator

from screening_gui.methods.settings import (
    DELTA0,
    DELTA1,
    IN_RESPONSE_UNIT,
    Settings,
    check_thresholds,
)


class OptionalThresholds(Settings):
    delta0: Annotated[float | None, DELTA0, IN_RESPONSE_UNIT] = None
    delta1: Annotated[float | None, DELTA1, IN_RESPONSE_UNIT] = None

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.delta0 is not None and self.delta1 is not None:
            check_thresholds(self.delta0, self.delta1)
        return self
