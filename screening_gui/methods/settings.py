"""Settings that methods share. Forms, TOML checks and keyword arguments all come from these."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from screening_gui.study.response import Response
from screening_gui.study.spec import Spec

# Marks that the wizard's form reads from a setting's annotation.
IN_RESPONSE_UNIT = "in the response's unit"  # shown once for each response
ADVANCED = "advanced"  # folded away until asked for
INTERNAL = "internal"  # set by the program, never by a form

DELTA0 = Field(
    ge=0,
    title="Ignore changes up to (Δ₀)",
    description="A factor that moves the response by no more than this is unimportant.",
)
DELTA1 = Field(
    gt=0,
    title="Find changes from (Δ₁)",
    description="A factor that moves the response by this or more must be found. "
    "The nearer it is to Δ₀, the more runs are needed.",
)
Delta0 = Annotated[float, DELTA0, IN_RESPONSE_UNIT]
Delta1 = Annotated[float, DELTA1, IN_RESPONSE_UNIT]
Alpha = Annotated[
    float,
    Field(
        ge=1e-9,
        lt=0.5,
        title="Risk of a false find (α)",
        description="The most chance that an unimportant factor is called important.",
    ),
]
Power = Annotated[
    float,
    Field(
        gt=0.5,
        le=1 - 1e-9,
        title="Chance of finding (power)",
        description="The least chance of detecting a change that must be found.",
    ),
]
FirstSample = Annotated[
    int,
    Field(
        ge=2,
        le=100_000,
        title="First replications (n₀)",
        description="Replications that measure the noise before a test may decide.",
    ),
    ADVANCED,
]
Interactions = Annotated[
    bool,
    Field(
        title="Guard against interactions",
        description="Also run each point's mirror image, which cancels interactions between "
        "pairs of factors and can double the runs.",
    ),
]
CommonRandomNumbers = Annotated[
    bool,
    Field(
        title="Common random numbers",
        description="Give runs that are compared the same seed, so that shared noise cancels.",
    ),
    ADVANCED,
]


class Settings(Spec):
    max_runs: Annotated[
        int | None,
        Field(
            ge=1,
            title="Budget in runs",
            description="Stop before passing this many runs. Factors still open are undecided.",
        ),
    ] = None
    min_batch: Annotated[
        int,
        Field(
            ge=1,
            le=100_000,
            title="Runs a round",
            description="Ask for about this many runs at a time where the method can. Larger "
            "rounds are fewer and keep more workers busy, but some of their runs go unused.",
        ),
        ADVANCED,
    ] = 1
    cut_after_data: Annotated[bool, INTERNAL] = False  # the result then says so

    def misfit(self, response: Response, units: int) -> str:
        """Why these settings do not suit this response or this many factors, with the remedy."""
        return ""


def check_thresholds(delta0: float, delta1: float) -> None:
    if delta1 <= delta0:
        raise ValueError(
            f"delta1 ({delta1:g}) must be above delta0 ({delta0:g}); raise delta1, the change that"
            " must be found, or lower delta0, the change to ignore."
        )


class ControlledSettings(Settings):
    """For methods that control both error rates between two thresholds."""

    delta0: Delta0
    delta1: Delta1
    alpha: Alpha = 0.05
    power: Power = 0.95
    n0: FirstSample = 5

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        check_thresholds(self.delta0, self.delta1)
        return self
