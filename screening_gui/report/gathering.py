"""What a report takes from the stored runs. It is slow, and needs no window."""

from dataclasses import dataclass, field

from screening_gui.engine.supply import Control
from screening_gui.insight.explanation import Explanation
from screening_gui.insight.failures import Failures
from screening_gui.insight.over_time import Coloured, curves_of
from screening_gui.insight.overview import Spread
from screening_gui.insight.settling import Settling
from screening_gui.insight.shapes import Profile
from screening_gui.insight.source import Insight
from screening_gui.study.result import Result

MOST_EXPLAINED = 4  # responses
_MOST_PROFILES = 9
_MOST_REPLAYED = 20_000_000  # factors times runs times responses


@dataclass(frozen=True)
class Explained:
    spread: Spread | None
    explanation: Explanation
    profiles: list[Profile]
    settling: Settling | None


@dataclass(frozen=True)
class Gathered:
    responses: dict[str, Explained] = field(default_factory=dict)
    failures: Failures | None = None
    curves: list[Coloured] = field(default_factory=list)  # each by its leading factor


def gather(insight: Insight, result: Result, control: Control | None = None) -> Gathered:
    control = control or Control()
    quick = len(result.units) * result.runs * len(result.findings) <= _MOST_REPLAYED
    responses = {}
    for found in result.findings[:MOST_EXPLAINED]:
        explanation = insight.explanation(found, control)
        responses[found.response] = Explained(
            insight.spread(found.response),
            explanation,
            [explanation.profile(unit) for unit in explanation.units[:_MOST_PROFILES].tolist()],
            insight.settling(found.response, control) if quick else None,
        )
    leaders = {found.response: int(found.ranking()[0]) for found in result.findings}
    curves = [
        insight.curves(curve).coloured_by(leaders.get(curve.name, next(iter(leaders.values()))))
        for curve in curves_of(insight.screening.study)[:MOST_EXPLAINED]
    ]
    return Gathered(responses, insight.failures() if result.failed else None, curves)
