"""One output of the simulation, and where to find it."""

import re
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field, model_validator

from screening_gui.errors import InputError
from screening_gui.study.expression import Expression
from screening_gui.study.spec import Spec

ResponseType = Literal["continuous", "binary", "count"]
Pick = Literal["only", "first", "last", "nth", "mean", "sum", "min", "max"]

DEFAULT_RESPONSE = "response"
MAX_RESPONSES = 1000


class Response(Spec):
    """A response is returned by the model, read from `source`, derived, or the fact of failure."""

    name: str = Field(min_length=1)
    type: ResponseType = "continuous"
    unit: str = ""
    screen: bool = True  # False: only read, for use in an expression

    source: str = "stdout"  # or "stderr", or a file in the run's folder
    pattern: str = ""  # a regular expression, whose first group is the number
    column: str = ""  # of a CSV file
    key: str = ""  # a path into JSON
    xpath: str = ""  # a path into XML
    instructions: str = ""  # a PEST instruction file, with an observation of this name
    pick: Pick = "only"
    nth: int = Field(default=1, ge=1)

    expression: str = ""
    failure: bool = False  # 1 where the run failed, else 0

    @property
    def derived(self) -> bool:
        return bool(self.expression) or self.failure

    @property
    def screened_type(self) -> ResponseType:
        return "binary" if self.failure else self.type

    @model_validator(mode="after")
    def _check(self) -> Self:
        ways = ("pattern", "column", "key", "xpath", "instructions", "expression", "failure")
        given = [way for way in ways if getattr(self, way)]
        if len(given) > 1:
            raise ValueError(f"'{self.name}' has both {given[0]} and {given[1]}; keep one.")
        if self.expression:
            Expression(self.expression)
        try:
            re.compile(self.pattern)
        except (re.error, RecursionError, OverflowError) as error:
            raise ValueError(
                f"The pattern of '{self.name}' is not a regular expression ({error}); correct it."
            ) from None
        return self


def check_responses(responses: Sequence[Response]) -> None:
    if len(responses) > MAX_RESPONSES:
        raise InputError(f"There are {len(responses):,} responses; the limit is {MAX_RESPONSES:,}.")
    names = [response.name for response in responses]
    known = {response.name for response in responses if not response.derived}
    for response in responses:
        if names.count(response.name) > 1:
            raise InputError(f"Two responses are named '{response.name}'; rename one.")
        for name in Expression(response.expression).names if response.expression else ():
            if name not in known:
                raise InputError(
                    f"The formula of '{response.name}' uses '{name}', which is not a response that"
                    " is read or derived before it; add that response or correct the name."
                )
        known.add(response.name)
