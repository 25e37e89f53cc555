"""One output of the simulation, and where to find it."""

import re
from collections.abc import Sequence
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from screening_gui.errors import InputError
from screening_gui.study.expression import Expression
from screening_gui.study.spec import Spec

ResponseType = Literal["continuous", "binary", "count", "curve"]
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
    against: str = ""  # the column that holds a curve's times
    time_unit: str = Field(default="", exclude_if=lambda unit: not unit)  # of those times
    key: str = ""  # a path into JSON
    xpath: str = ""  # a path into XML
    instructions: str = ""  # a PEST instruction file, with an observation of this name
    section: str = ""  # the title over the table or the lines; # stands for any number
    row: dict[str, str] = Field(default_factory=dict)  # the ids of the row or record, by heading
    if_absent: float | None = None  # the value where the output does not list it
    read_in: str = ""  # the number is followed by a unit, and is converted to this one
    decimal: Literal["", "point", "comma"] = ""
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

    @model_validator(mode="before")
    @classmethod
    def _times_make_a_curve(cls, raw: Any) -> Any:
        return {"type": "curve", **raw} if isinstance(raw, dict) and raw.get("against") else raw

    @field_validator("row", mode="before")
    @classmethod
    def _ids_are_text(cls, row: Any) -> Any:
        if not isinstance(row, dict):
            raise ValueError('Give the row by its heading and id, as in row = { Node = "J6" }.')
        return {key: str(own) if type(own) in (int, float) else own for key, own in row.items()}

    def __hash__(self) -> int:
        return hash((self.name, self.source))

    def _check_place(self) -> None:
        if self.row and not (self.column or self.key or self.xpath):
            raise ValueError(f"'{self.name}' has a row; give it a column, key or xpath as well.")
        if self.section and not (self.section.strip() and (self.column or self.pattern)):
            raise ValueError(f"'{self.name}' has a section; give it a column or pattern as well.")

    def _check_curve(self) -> None:
        if self.against and not (self.column and self.type == "curve"):
            raise ValueError(
                f"'{self.name}' has 'against', which goes with a column and the type curve; give "
                "both, or remove it."
            )
        if self.type == "curve" and (self.derived or self.instructions or self.pick != "only"):
            raise ValueError(
                f"'{self.name}' is a curve, but a formula, failure, instruction file or pick gives "
                "one number; remove that, or change its type."
            )

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_curve()
        self._check_place()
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
    curves = {response.name for response in responses if response.type == "curve"}
    for response in responses:
        if names.count(response.name) > 1:
            raise InputError(f"Two responses are named '{response.name}'; rename one.")
        for name in Expression(response.expression).names if response.expression else ():
            if name not in known:
                raise InputError(
                    f"The formula of '{response.name}' uses '{name}', which is not a response that"
                    " is read or derived before it; add that response or correct the name."
                )
        if response.expression:
            _check_summaries(response.name, Expression(response.expression), curves)
        known.add(response.name)


def _check_summaries(name: str, formula: Expression, curves: set[str]) -> None:
    for used in formula.numbers:
        if used in curves:
            raise InputError(
                f"The formula of '{name}' uses the curve '{used}' as a number; use a summary of "
                f"it, such as peak({used}) or mean({used})."
            )
    for used in formula.curves:
        if used not in curves:
            raise InputError(
                f"The formula of '{name}' takes a summary of '{used}', which is not a curve; give "
                "that response the type curve."
            )
