"""A factor's range and shape in sentences, in its own unit."""

from screening_gui.errors import counted, listed
from screening_gui.insight.explanation import Explanation
from screening_gui.insight.scale import Scale
from screening_gui.insight.shapes import Interplay, Profile, Trend
from screening_gui.report.columns import View
from screening_gui.report.text import factor_value, percent, with_unit
from screening_gui.study.findings import Verdict
from screening_gui.study.space import Floats

_GOOD, _FAIR = 0.9, 0.7  # R², as for a metamodel
_FEW_VALUES = 6
_NOTICED = 0.02  # of an effect


def place_text(scale: Scale, place: float, *, unit: bool = True) -> str:
    if scale.factor is None or (value := scale.value(place)) is None:
        return {0.0: "low", 1.0: "high"}.get(place) or f"{percent(place)} of the way"
    if isinstance(value, float) and not scale.discrete:
        # Between the ends, no more digits than a fit can tell.
        step = abs(float(scale.value(abs(place - 0.01)) or 0) - value) or abs(value) / 100
        digits = next((n for n in range(2, 12) if abs(value) < step * 10**n), 12)
        value = float(f"{value:.{digits + 2 * (place in (0, 1))}g}")
    return with_unit(factor_value(value), scale.factor.unit * unit)


def range_text(scale: Scale) -> str:
    return f"{place_text(scale, 0.0, unit=False)} to {place_text(scale, 1.0)}"


def axis_title(scale: Scale) -> str:
    if scale.factor is None:
        return f"{scale.name} (0 is low, 1 is high)"
    return (
        f"{scale.name} ({scale.factor.unit})"
        if scale.factor.unit not in ("", scale.name)
        else scale.name
    )


def profile_story(view: View, profile: Profile, *, brief: bool = False) -> str:
    name, trend = profile.scale.name, profile.trend
    verdict = Verdict(view.found.verdicts[profile.unit])
    partners = listed([view.names[unit] for unit in profile.partners], 3)
    lines = [] if verdict == Verdict.IMPORTANT else [f"{name} is {verdict.label}."]
    if trend is None:
        lines.append(
            f"Its effect from {range_text(profile.scale)} was not measured by itself, so there are "
            "only the runs to see."
        )
        return " ".join(lines)
    lines.append(_trend(view, profile, trend))
    has_slope = view.found.lower[profile.unit] > 0 or view.found.upper[profile.unit] < 0
    if partners:
        only = trend.kind == "flat"
        lines.append(
            f"It acts only with {partners}." if only else f"Its effect depends on {partners}."
        )
    elif trend.kind == "flat" and verdict == Verdict.IMPORTANT and has_slope:
        effect = (view.amount if view.found.scale else view.change)(view.found.effect[profile.unit])
        lines.append(f"The screening, which is more sensitive, measured an effect of {effect}.")
    elif trend.kind == "flat" and verdict == Verdict.IMPORTANT:
        lines.append("It may act only with other factors, or too finely for these runs to show.")
    if brief:
        return " ".join(lines)
    lines += _beside_the_table(view, profile, trend)
    if profile.confounded:
        lines.append("The runs lie off the line because other factors were moved with this one.")
    if profile.scale.named:
        if (untried := len(profile.scale.nodes) - profile.tried) > 0:
            lines.append(
                f"{untried:,} of its categories {'was' if untried == 1 else 'were'} not run."
            )
    elif profile.straight and len(profile.scale.nodes) > 2:
        lines.append("The line is straight because only its ends were measured.")
    elif not profile.scale.discrete and profile.tried <= _FEW_VALUES:
        lines.append(f"Only {profile.tried} values were run; between them the curve is a guess.")
    return " ".join(lines)


def _beside_the_table(view: View, profile: Profile, trend: Trend) -> list[str]:
    """Why the change that was just told is not the table's effect, if a reader would notice."""
    found, scale = view.found, profile.scale
    effect = float(found.effect[profile.unit])
    comparable = not (found.scale or view.is_curve or (scale.named and len(scale.nodes) > 2))
    differs = abs(trend.change - effect) > _NOTICED * abs(effect)
    if not (trend.kind == "steady" and comparable and differs):
        return []
    how = "with the other factors at their ends" if found.totals else "by the method itself"
    return [
        f"This change is read off a fit to the runs; the table's effect, {view.amount(effect)}, "
        f"was measured {how}."
    ]


def _trend(view: View, profile: Profile, trend: Trend) -> str:
    scale, swing = profile.scale, view.change(trend.swing)

    def at(place: float) -> str:
        return place_text(scale, place, unit=False)

    if scale.named and trend.kind != "flat":
        return (
            f"With {scale.name} at {at(trend.highest)}, {view.value_called} is {swing} higher "
            f"on average than at {at(trend.lowest)}."
        )
    opening = f"As {scale.name} goes from {range_text(scale)}, {view.value_called}"
    if trend.kind == "flat":
        return f"{opening} shows no clear change on average."
    if trend.kind == "wave":
        turns = listed([*map(at, trend.turns)], 5)
        return f"{opening} goes up and down in a wave that spans {swing}, turning near {turns}."
    if trend.kind == "hump":
        peak = at(trend.highest)
        return f"{opening} rises to a peak near {peak} and falls again: a swing of {swing}."
    if trend.kind == "dip":
        return (
            f"{opening} falls to a low near {at(trend.lowest)} and rises again: a swing of {swing}."
        )
    where = ""
    if trend.mostly:
        start, stop = trend.mostly
        where = f", mostly between {at(start)} and {at(stop)}"
        if start == 0 or stop == 1:
            rising = scale.factor is None or float(scale.factor.low) < float(scale.factor.high)
            side = "below" if (start == 0) == rising else "above"
            where = f", mostly {side} {at(start or stop)}"
    return f"{opening} {_moves(view, trend.change)}{where}."


def _moves(view: View, change: float) -> str:
    return f"{'rises' if change > 0 else 'falls'} by {view.change(abs(change))}"


def interplay_story(view: View, interplay: Interplay) -> str:
    along, held = interplay.along, interplay.held
    largest, parts = max(interplay.swings), []
    for place, swing, change in zip(
        interplay.places.tolist(), interplay.swings, interplay.changes, strict=True
    ):
        if swing < largest / 5:
            does = "changes little"
        elif abs(change) > 0.8 * swing and (len(along.nodes) == 2 or not along.named):
            does = _moves(view, change)
        else:
            does = f"varies by {view.change(swing)}"
        parts.append(f"{does} with {held.name} at {place_text(held, place)}")
    told = (
        parts
        if len(parts) <= 3
        else [parts[interplay.swings.index(end(interplay.swings))] for end in (min, max)]
    )
    return (
        f"What {along.name} does depends on {held.name}. From {range_text(along)}, "
        f"{view.value_called} {'; '.join(told)}."
    )


def prediction_story(view: View, explanation: Explanation, setting: Floats) -> str:
    mean, error = (float(part[0]) for part in explanation.predict(setting[None]))
    subject = f"the chance of {view.called}" if view.is_chance else f"the mean of {view.called}"
    value = view.value(mean, explanation.usual[1] - explanation.usual[0])
    if not explanation.curved:
        return f"If the lines hold, {subject} here is about {value}."
    return f"Here {subject} is about {value}, give or take {view.change(error, 2)}."


def quality_story(view: View, explanation: Explanation) -> str:
    """How far the curves and the sliders can be trusted."""
    quality = explanation.quality
    if quality is None or quality.explained != quality.explained:
        return "There are too few distinct runs to test this fit, so do not rely on it."
    miss = view.change(quality.typical_error, 2)
    explained = percent(min(quality.explained, 0.999)) if quality.explained > 0 else "none"
    if not quality.held_out:
        return (
            "These are straight lines through the important factors' effects: nothing between the "
            f"ends was run, so a bend would not show. They explain {explained} of the variation in "
            f"the {counted(quality.runs, 'run')} that they came from, and are typically off by "
            f"{miss}; for new runs they may be further off."
        )
    grade = (
        "good" if quality.explained >= _GOOD else "fair" if quality.explained >= _FAIR else "poor"
    )
    story = (
        f"The fit is {grade}. Tried on {counted(quality.runs, 'run')} that were left out of it in "
        f"turn, it explains {explained} of their variation and is typically off by {miss}."
    )
    totals = view.found.totals
    if totals and totals.noise > quality.typical_error / 3:
        story += (
            f" Noise between runs, which no fit can predict, is {view.change(totals.noise, 2)}."
        )
    return story + " Take the curves as a rough guide only." * (grade == "poor")
