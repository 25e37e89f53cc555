"""Tables as columns of text, shared by the window and the report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from screening_gui.report.text import aligned, number, verdict_text
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response
from screening_gui.study.result import Result
from screening_gui.study.space import Floats
from screening_gui.study.study import Study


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

    def titled(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    @property
    def effect_title(self) -> str:
        return self.titled(f"Effect on {self.found.response}")


def views(study: Study, result: Result | None) -> list[View]:
    if result is None:
        return []
    units = {response.name: unit_of(response) for response in study.responses}
    alone = [View(result.units, f, f.scale or units.get(f.response, "")) for f in result.findings]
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
    own = []
    if isinstance(morris := found.details, ElementaryEffects):
        own = [
            effects("μ*", morris.mu_star, "The mean size of the factor's elementary effects."),
            effects(
                "σ", morris.sigma, "Their spread: large where the effect is curved or interacts."
            ),
        ]
    return [
        Column("Factor", view.names.__getitem__),
        verdicts("Verdict", found),
        *own,
        effects("Effect", found.effect, "The change in the mean from low to high."),
        effects("Lower", found.lower, bound),
        effects("Upper", found.upper, bound),
    ]
