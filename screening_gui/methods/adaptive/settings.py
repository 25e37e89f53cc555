"""The settings of adaptive screening."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from screening_gui.methods.settings import (
    ADVANCED,
    DELTA0,
    DELTA1,
    IN_RESPONSE_UNIT,
    Alpha,
    Power,
    Settings,
    check_thresholds,
)
from screening_gui.study.response import Response

DEFAULT_SHARES = (0.01, 0.05)
_CAP_AFTER_ENDS, _CAP_BY_SHARES = 400, 600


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
                "together; give both, or neither."
            )
        return self


class AdaptiveSettings(Criteria):
    whole_range: Annotated[
        bool,
        Field(
            title="Check inside the ranges",
            description="Also look between the ends and at every category. Without this there are "
            "fewer runs, but a hump, a wave or a factor that acts only with another is missed.",
        ),
    ] = True
    shares: Annotated[
        tuple[float, float] | None,
        Field(
            title="Shares of the variation",
            description="In place of Δ₀ and Δ₁: ignore a factor that carries up to the first share "
            "of the response's variance, and find one that carries the second or more.",
        ),
    ] = None
    max_check_runs: Annotated[
        int | None,
        Field(
            ge=1,
            le=100_000,
            title="Most runs inside the ranges",
            description="The check stops here and says how far it came. Left empty, this is "
            f"{_CAP_BY_SHARES} with shares and {_CAP_AFTER_ENDS} otherwise.",
        ),
        ADVANCED,
    ] = None

    @property
    def by_shares(self) -> bool:
        open_ended = self.delta1 is None and self.max_runs is None
        return self.whole_range and (self.shares is not None or open_ended)

    @property
    def share_thresholds(self) -> tuple[float, float]:
        return self.shares or DEFAULT_SHARES

    @model_validator(mode="after")
    def _has_an_end(self) -> Self:
        if self.shares is not None:
            if not 0 <= self.shares[0] < self.shares[1] < 1:
                raise ValueError(
                    f"shares is {list(self.shares)}; give two fractions below 1, smaller first, "
                    f"such as {list(DEFAULT_SHARES)}."
                )
            if self.delta1 is not None:
                raise ValueError(
                    "shares stands in place of delta0 and delta1; give one or the other."
                )
            if not self.whole_range:
                raise ValueError(
                    "shares are measured over the whole ranges; leave whole_range on, or give "
                    "delta0 and delta1."
                )
        if not self.whole_range and self.delta1 is None and self.max_runs is None:
            raise ValueError(
                "Nothing says when to stop; give delta0 (the change to ignore) and delta1 (the "
                "change that must be found), or a budget in max_runs."
            )
        return self

    def misfit(self, response: Response, units: int) -> str:
        if response.screened_type == "curve" and not self.whole_range:
            return (
                f"the curve '{response.name}' is screened over the whole ranges; leave whole_range "
                "on, or screen a summary such as its peak."
            )
        return ""


def check_cap(settings: AdaptiveSettings) -> int:
    """The most runs that the check may take."""
    return settings.max_check_runs or (_CAP_BY_SHARES if settings.by_shares else _CAP_AFTER_ENDS)
