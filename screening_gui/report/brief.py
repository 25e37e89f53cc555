"""A report's first page, for someone who must decide and will read no other."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from screening_gui.engine.cautions import CUT_AFTER_DATA
from screening_gui.errors import counted, listed
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.overview import Pareto
from screening_gui.report import overview
from screening_gui.report.advice import advise
from screening_gui.report.blocks import Block, Figure, PageBreak, Text
from screening_gui.report.charts import Chart
from screening_gui.report.columns import View
from screening_gui.report.gathering import Gathered
from screening_gui.report.shapes import profile_story
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.result import Result

_TOLD = 3  # responses, factors or steps, so that it all fits
_WARNING_LENGTH = 300


def warnings_of(result: Result) -> list[str]:
    # A failure's own text can name the analyst's folders, so only its count is told.
    warnings = [
        warning.partition(" The last: ")[0] for warning in overview.beyond_the_answer(result)
    ]
    if not result.status.finished:
        warnings.insert(0, f"This screening is unfinished: {STATUS_WORDS[result.status]}.")
    return warnings


def brief(
    screening: Screening, views: Sequence[View], gathered: Gathered, *, confirmed: bool
) -> Iterator[Block]:
    study, result, first = screening.study, screening.result, views[0]
    assert result is not None
    yield Text(study.name, "title")
    yield Text(f"Factor screening of {screening.created[:10]}", "note")
    yield Text("The question", "lead")
    yield Text(
        f"Which of {counted(len(result.units), 'factor')} (inputs of the model) matter to "
        f"{listed([view.called for view in views], _TOLD)}, and may the others be fixed? "
        f"{overview.thresholds_story(first) * (len(views) == 1)}".strip()
    )
    yield Text("The answer", "lead")
    yield Text(result.sentence, "answer")
    yield from map(Text, _remainders(result))
    if warnings := warnings_of(result):
        leading = (
            CUT_AFTER_DATA if CUT_AFTER_DATA in warnings and result.status.finished else warnings[0]
        )
        more = f" Read the next page for {counted(len(warnings) - 1, 'more warning')}."
        text = shorten(leading, _WARNING_LENGTH, placeholder=" …")
        yield Text(text + more * (len(warnings) > 1), "warning")
    if len(views) > 1:
        yield Figure(Chart.SHORT_HEAT_MAP, first)
    else:
        if len((pareto := Pareto.of(first.found, study.space)).units):
            yield Figure(Chart.PARETO, first.about(pareto), overview.shares_story(first, pareto))
        if explained := gathered.responses.get(first.found.response):
            if explained.spread:
                yield Text(overview.spread_story(first, explained.spread), "point")
            for profile in explained.profiles[:_TOLD]:
                yield Text(profile_story(first, profile, brief=True), "point")
    yield Text("What may be fixed", "lead")
    yield Text(overview.fixing_story(study, result))
    yield Text("What was not checked", "lead")
    yield from (Text(story, "point") for story in overview.unchecked_stories(study, result))
    if advice := list(advise(study, result, confirmed=confirmed))[:_TOLD]:
        yield Text("What to do next", "lead")
        yield from (Text(each.text, "point") for each in advice)
    yield PageBreak()


def _remainders(result: Result) -> list[str]:
    """For the responses that would lose most."""
    worst = sorted(result.findings, key=lambda f: -result.remainder.get(f.response, (0, -1))[1])
    return list(filter(None, map(result.remainder_sentence, worst[: _TOLD - 1])))
