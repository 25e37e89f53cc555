"""What a model's first good run shows about its responses."""

from collections.abc import Collection, Mapping, Sequence

from screening_gui.engine.reading import Reading, arrays_in, responses_in
from screening_gui.study.response import Response, ResponseType


def discovered(
    outputs: Mapping[str, float], named: Collection[str], kind: ResponseType
) -> tuple[Response, ...]:
    """The responses of a study that declares none. `named` have thresholds of their own.

    Other numbers than those are only recorded. Arrays beside numbers are screened only if named.
    """
    found, arrays = responses_in(outputs), arrays_in(outputs)
    usual = arrays if kind == "curve" and arrays else found
    wanted = {r.name for r in (*found, *arrays)} & {*named} or {r.name for r in usual}
    numbers = (
        Response(name=r.name, type=kind)
        if r.name in wanted
        else Response(name=r.name, screen=False)
        for r in found
        if r.type != "curve"
    )
    return (*numbers, *(r for r in arrays if r.name in wanted))


def with_curves(
    responses: Sequence[Response], outputs: Mapping[str, float]
) -> tuple[Response, ...]:
    """A response that is named with no type is a curve if the model returns an array for it."""
    reading = Reading(responses)
    return tuple(
        r.changed("Response", type="curve")
        if r.type == "continuous" and not r.derived and reading.is_array(r.name, outputs)
        else r
        for r in responses
    )
