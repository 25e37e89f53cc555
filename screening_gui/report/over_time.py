"""What is said and shown of a curve."""

import re
from collections.abc import Iterator

from screening_gui.errors import counted, listed
from screening_gui.insight.over_time import Coloured, EffectsOverTime
from screening_gui.report.blocks import Block, Figure, Text
from screening_gui.report.charts import Chart
from screening_gui.report.columns import View
from screening_gui.report.shapes import range_text
from screening_gui.report.text import number, with_unit
from screening_gui.study.response import Response

MOST_DRAWN = 8  # factors in one plot of effects over time
_MOST_TOLD = 5
_BRACKETED = re.compile(r" ?[(\[][^()\[\]]{1,12}[)\]]$")


def time_title(response: Response) -> str:
    read = response.column or response.pattern or response.key or response.xpath
    name = response.against or ("Point" if read and not response.time_unit else "Time")
    if not response.time_unit:
        return name
    # A heading's own unit, such as (hr:min), is not that of the seconds that it is read as.
    return f"{_BRACKETED.sub('', name)} ({response.time_unit})"


def curve_title(response: Response) -> str:
    return f"{response.name} ({response.unit})" if response.unit else response.name


def runs_story(coloured: Coloured) -> str:
    runs, scale = coloured.runs, coloured.scale
    return (
        f"'{runs.response.name}' in {counted(len(runs.rows), 'run')}, coloured by {scale.name} "
        f"from {range_text(scale)}. Where the colours part, that factor acts."
    )


def timing_story(view: View, effects: EffectsOverTime) -> str:
    sentences, unclear = [], []
    for place, unit in enumerate(effects.units[:_MOST_TOLD].tolist()):
        name = view.names[unit]
        if (action := effects.action(place)) is None:
            unclear.append(name)
            continue
        start, end, top = (number(t, 5) for t in (action.start, action.end, action.strongest_at))
        end, top = (with_unit(time, effects.response.time_unit) for time in (end, top))
        size = f"{'+' * (action.strongest > 0)}{view.amount(float(f'{action.strongest:.3g}'))}"
        once = number(action.end, 5) == start
        when = f"at {top}" if once else f"between {start} and {end}, most at {top}"
        sentences.append(f"{name} acts {when} ({size}).")
    if unclear:
        sentences.append(f"For {listed(unclear)} the band is too wide to say when.")
    if len(effects.units) > MOST_DRAWN:
        sentences.append(f"The largest {MOST_DRAWN} of {len(effects.units):,} factors are drawn.")
    return " ".join(sentences)


def curve_section(
    view: View, coloured: Coloured, effects: EffectsOverTime | None
) -> Iterator[Block]:
    yield Text(f"The curve {coloured.runs.response.name}", "heading")
    if effects:
        yield Text(
            "Each line is the change in the curve as one factor goes from low to high. Its band is "
            "a 95 % interval for each time on its own, not for the whole line at once."
        )
        yield Figure(Chart.OVER_TIME, view.about(effects), timing_story(view, effects))
    yield Figure(Chart.RUN_CURVES, view.about(coloured), runs_story(coloured))
