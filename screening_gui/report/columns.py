"""Tables as columns of text, shared by the window and the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from screening_gui.report.text import aligned, number, percent, verdict_text, with_unit
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Findings
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.study.result import Result
from screening_gui.study.space import Floats
from screening_gui.study.study import Study
from screening_gui.study.totals import ENDS, WHOLE_RANGE, Totals

CHECKED = "Checked"
_Subject = TypeVar("_Subject")


@dataclass(frozen=True)
class Column:
    title: str
    text: Callable[[int], str]  # of an item
    numeric: bool = False
    tip: str = ""
    order: NDArray[np.generic] | None = None  # sorts the items, where their text would not
    verdict: Callable[[int], int] | None = None  # colours the text
    edit: Callable[[int, str], None] | None = None  # takes what the user types in a cell


def text_columns(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Column]:
    def cells(position: int) -> Callable[[int], str]:
        return lambda row: rows[row][position] if position < len(rows[row]) else ""

    return [Column(title, cells(position)) for position, title in enumerate(titles)]


def figures(title: str, values: Floats, tip: str = "") -> Column:
    order = np.nan_to_num(values, nan=-np.inf)
    return Column(title, lambda item: number(values[item]), True, tip, order)


def verdicts(title: str, found: Findings) -> Column:
    def verdict(unit: int) -> int:
        return int(found.verdicts[unit])

    return Column(title, lambda u: verdict_text(verdict(u)), order=-found.verdicts, verdict=verdict)


@dataclass(frozen=True)
class View:
    """One response's findings with the names and unit that are needed to show them."""

    names: Sequence[str]
    found: Findings
    unit: str = ""
    siblings: Sequence["View"] = ()  # every response's, this one's included
    is_chance: bool = False  # the response is yes or no
    response_unit: str = ""  # `unit` is that of the effects, which may have another scale
    subject: object = None  # what a plot of the stored runs draws
    is_curve: bool = False  # where one value a run is shown, it is the curve's mean

    def about(self, subject: object) -> "View":
        return replace(self, subject=subject)

    def subject_as(self, kind: type[_Subject]) -> _Subject:
        assert isinstance(self.subject, kind)
        return self.subject

    @property
    def called(self) -> str:
        return "the response" if self.found.response == DEFAULT_RESPONSE else self.found.response

    @property
    def value_called(self) -> str:
        return f"the mean of {self.called} over time" if self.is_curve else self.called

    @property
    def response_title(self) -> str:
        name = self.found.response + ", mean over time" * self.is_curve
        return f"{name} ({self.response_unit})" if self.response_unit else name

    def amount(self, effect: float) -> str:
        return with_unit(number(effect), self.unit)

    def change(self, size: float, digits: int = 3) -> str:
        """A difference between two values of the response."""
        if self.is_chance or self.response_unit == "%":
            return f"{number(size * (100 if self.is_chance else 1), 2)} points"
        return with_unit(number(float(f"{size:.{digits}g}")), self.response_unit)

    def value(self, value: float, spread: float = 0.0, *, unit: bool = True) -> str:
        """A value of the response, with the digits that tell it apart within `spread`."""
        if self.is_chance:
            return percent(value)
        digits = next((n for n in range(3, 15) if abs(value) < spread * 10 ** (n - 2)), 6)
        rounded = number(float(f"{value:.{digits}g}"), max(digits, 4))
        return with_unit(rounded, self.response_unit * unit)

    def titled(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    @property
    def effect_title(self) -> str:
        return self.titled(f"Effect on {self.found.response}")


def views(study: Study, result: Result | None) -> list[View]:
    if result is None:
        return []
    responses, alone = {response.name: response for response in study.responses}, []
    for found in result.findings:
        response = responses.get(found.response) or Response(name=found.response)
        unit, is_chance = unit_of(response), response.screened_type == "binary"
        view = View(result.units, found, found.scale or unit, (), is_chance, unit)
        alone.append(replace(view, is_curve=response.type == "curve"))
    return [replace(view, siblings=alone) for view in alone]


def unit_of(response: Response) -> str:
    return "probability" if response.screened_type == "binary" else response.unit


def result_columns(view: View) -> list[Column]:
    found = view.found
    largest = float(np.fmax.reduce(found.size, initial=0))
    dust, scale = 1e-10 * largest, min(largest, found.delta1 or largest)

    def effects(title: str, values: Floats, tip: str) -> Column:
        values = np.where(np.abs(values) < dust, 0.0, values)
        column = figures(view.titled(title), values, tip)
        return replace(column, text=lambda unit: aligned(values[unit], scale))

    bound = "An end of the effect's interval. A factor dropped with its group has only a bound."
    effect = effects("Effect", found.effect, "The change in the mean from low to high.")
    names = [Column("Factor", view.names.__getitem__), verdicts("Verdict", found)]
    if totals := found.totals:
        size = (
            "The effect of a straight line with the same share: it counts bends and interactions."
        )
        total = effects("Total effect", totals.total, size)
        return [
            *names,
            *_share_columns(totals),
            total,
            _interval(totals.total_lower, totals.total_upper, lambda v: aligned(v, scale)),
            Column(
                CHECKED,
                lambda unit: WHOLE_RANGE if totals.checked[unit] else ENDS,
                tip="Whether the verdict covers the factor's whole range, or only its two ends.",
            ),
            effect,
            _interval(found.lower, found.upper, lambda v: aligned(v, scale)),
        ]
    own = []
    if isinstance(morris := found.details, ElementaryEffects):
        own = [
            effects("μ*", morris.mu_star, "The mean size of the factor's elementary effects."),
            effects(
                "σ", morris.sigma, "Their spread: large where the effect is curved or interacts."
            ),
        ]
    return [
        *names,
        *own,
        effect,
        effects("Lower", found.lower, bound),
        effects("Upper", found.upper, bound),
    ]


def _share_columns(totals: Totals) -> list[Column]:
    tip = "The part of the response's variation that fixing this factor would remove."

    def text(share: float) -> str:
        return "" if np.isnan(share) else f"{100 * share:z.1f}"

    share = replace(figures("Share (%)", totals.share, tip), text=lambda u: text(totals.share[u]))
    return [share, _interval(totals.share_lower, totals.share_upper, text)]


def _interval(lower: Floats, upper: Floats, text: Callable[[float], str]) -> Column:
    def ends(unit: int) -> str:
        if np.isnan(upper[unit]):
            return ""
        return (
            f"up to {text(upper[unit])}"
            if np.isnan(lower[unit])
            else f"{text(lower[unit])} to {text(upper[unit])}"
        )

    tip = "The 95 % interval of the figure to its left."
    return Column("Interval", ends, True, tip, np.nan_to_num(upper, nan=-np.inf))
