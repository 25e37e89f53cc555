"""The curves that a hand-written study means without saying so."""

from collections.abc import Sequence

from screening_gui.study.expression import Expression
from screening_gui.study.response import Response


def with_implied_curves(
    responses: Sequence[Response], *, every_output: bool
) -> tuple[Response, ...]:
    """What a formula summarises is a curve; if it is no response yet, it is added, unscreened."""
    summarised = dict.fromkeys(
        name for r in responses if r.expression for name in Expression(r.expression).curves
    )

    def typed(response: Response) -> Response:
        untyped = not (response.derived or "type" in response.model_fields_set)
        if untyped and (every_output or response.name in summarised):
            return response.changed(f"Response '{response.name}'", type="curve")
        return response

    named = {response.name for response in responses}
    added = (Response(name=n, type="curve", screen=False) for n in summarised if n not in named)
    return (*map(typed, responses), *added)
