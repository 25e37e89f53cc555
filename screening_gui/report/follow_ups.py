"""Confirmations and metamodels in words and columns, for the window and the report alike."""

import math
from dataclasses import replace

import numpy as np

from screening_gui.errors import counted, listed
from screening_gui.insight.agreement import Corroboration, bound_is_passed
from screening_gui.methods.auxiliary.metamodel.models import TITLES
from screening_gui.methods.auxiliary.metamodel.procedure import Fit
from screening_gui.report.columns import Column, View, figures, verdicts
from screening_gui.report.text import interval, number
from screening_gui.study.details import Confirmed
from screening_gui.study.space import Ints


def beside(screened: View, confirmed: View) -> View:
    """The confirmation's view, with the screening's as its one sibling."""
    return replace(confirmed, siblings=[screened])


def confirmed_units(view: View) -> Ints:
    return view.found.details_as(Confirmed).units.astype(np.int64)


def confirmation_columns(view: View) -> list[Column]:
    screened = view.siblings[0]

    def ends(of: View) -> Column:
        return Column("Interval", lambda u: interval(of.found.lower[u], of.found.upper[u]), True)

    columns = [
        Column("Factor", view.names.__getitem__),
        verdicts("Screened as", screened.found),
        figures(screened.titled("Screening"), screened.found.effect),
        ends(screened),
        figures(view.titled("Confirmation"), view.found.effect),
        ends(view),
    ]
    if (totals := view.found.totals) and totals.checked.any():
        low, high = totals.total_lower, totals.total_upper
        del columns[3]  # the screening's interval gives way; its own table has it
        columns += [
            figures(view.titled("Total effect"), totals.total),
            Column("Interval", lambda unit: interval(low[unit], high[unit]), True),
        ]
    return columns


def confirmation_story(view: View) -> str:
    screened, units = view.siblings[0].found, confirmed_units(view)
    totals = view.found.totals
    if np.isnan(view.found.effect[units]).all() and not totals:
        return "The confirmation has not finished."
    judged = Corroboration.of(screened, view.found)
    above = number(judged.cut) if judged.cut else "zero"
    above = f"a share of {100 * judged.least_share:g} %" if judged.least_share else above
    lines = [
        f"On fresh seeds, {len(judged.upheld):,} of "
        f"{counted(len(judged.important), 'important factor')} stayed clearly above {above}."
    ]
    if len(judged.missed):
        lines.append(f"Also above it, though not found before: {_names(view, judged.missed)}.")
    if len(judged.apart):
        lines.append(
            f"The two estimates differ for {_names(view, judged.apart)}: this factor's effect may "
            "depend on the settings of others."
        )
    if totals and (remainder := totals.remainder):
        lines.append(
            f"Over the whole ranges, fixing the other {len(view.names) - len(units):,} loses about "
            f"{_percent(remainder.estimate)} of the variation, and at most "
            f"{_percent(math.ceil(1000 * remainder.upper) / 1000)}."
        )
        if bound_is_passed(screened, view.found):
            lines.append(
                "That is above the screening's own bound, so a factor may have been missed."
            )
    elif totals and len(units) < len(view.names):
        lines.append("The runs inside the ranges could not measure what the other factors carry.")
    if (rest := view.found.details_as(Confirmed).rest) is not None:
        effect, lower, upper = rest
        ends = interval(lower, upper)
        moved = view.amount(effect) + (f" ({ends})" if ends else "")
        lines.append(
            f"Moving the other {len(view.names) - len(units):,} together changed the response by "
            f"{moved}."
        )
        limit = judged.limit
        if judged.rest == "above":
            lines.append(
                f"That is more than the threshold of {number(limit)}: many small effects add up, "
                "or one was missed."
            )
        elif judged.rest == "within":
            lines.append(f"That is within the threshold of {number(limit)}.")
    return " ".join(lines)


def _names(view: View, units: Ints) -> str:
    return listed([view.names[unit] for unit in units])


def _percent(share: float) -> str:
    return "" if np.isnan(share) else f"{100 * share:.1f} %"


def score_columns(fit: Fit) -> list[Column]:
    scores = fit.scores
    return [
        Column("Metamodel", lambda kind: TITLES[kind] + " ★" * (kind == fit.best)),
        Column("Fit", lambda kind: scores[kind].grade),
        Column(
            "R²",
            lambda k: number(scores[k].explained, 3),
            True,
            "The share of variation explained.",
        ),
        Column(
            "MSEP", lambda k: number(scores[k].msep, 3), True, "Mean squared error of prediction."
        ),
        Column(
            "MAPD", lambda k: _percent(scores[k].mapd), True, "Mean absolute percentage deviation."
        ),
        Column("±10 %", lambda k: _percent(scores[k].within_10), True, "Predictions within 10 %."),
        Column("±20 %", lambda k: _percent(scores[k].within_20), True, "Predictions within 20 %."),
    ]


def metamodel_story(fit: Fit) -> str:
    score = fit.scores[fit.best]
    explained = "none" if not score.explained > 0 else f"{100 * score.explained:.0f} %"
    return (
        f"The fit is {score.grade}. The best on the validation runs (★ {TITLES[fit.best]}) "
        f"explains "
        f"{explained} of the variation in {counted(len(fit.actual), 'test run')} that it had not "
        f"seen."
    )
