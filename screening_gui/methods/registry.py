"""Every method by name, and the check that a plan suits a study."""

from collections.abc import Mapping, Sequence

from screening_gui.errors import InputError, listed
from screening_gui.methods.adaptive import ADAPTIVE
from screening_gui.methods.auxiliary.confirm import CONFIRM
from screening_gui.methods.auxiliary.metamodel.procedure import METAMODEL
from screening_gui.methods.auxiliary.pilot import PILOT
from screening_gui.methods.base import Method
from screening_gui.methods.bifurcation.cheng import CHENG
from screening_gui.methods.bifurcation.csb import CSB
from screening_gui.methods.bifurcation.ff_csb import FF_CSB
from screening_gui.methods.bifurcation.hybrid import HYBRID
from screening_gui.methods.bifurcation.sb import SB
from screening_gui.methods.bifurcation.sb_noise import SB_NOISE
from screening_gui.methods.factorial.csfd import CSFD
from screening_gui.methods.factorial.fixed import FACTORIAL
from screening_gui.methods.morris.procedure import MORRIS
from screening_gui.methods.revisions import revision_of, settings_in_force
from screening_gui.methods.settings import Settings
from screening_gui.study.expression import summary_formula
from screening_gui.study.response import Response
from screening_gui.study.study import Plan

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        ADAPTIVE,
        SB,
        SB_NOISE,
        CHENG,
        CSB,
        FF_CSB,
        CSFD,
        HYBRID,
        MORRIS,
        FACTORIAL,
        PILOT,
        CONFIRM,
        METAMODEL,
    )
}
DEFAULT_METHOD = "adaptive"


def screening_methods() -> list[Method]:
    return [method for method in METHODS.values() if method.screens]


def method_named(name: str) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        known = ", ".join(method.name for method in screening_methods())
        raise InputError(f"There is no method {name!r:.60}; use one of {known}.")
    return METHODS[name]


def method_of(plan: Plan) -> Method:
    """The plan's method, at the plan's revision."""
    method = method_named(plan.method)
    return method.at(revision_of(method, plan))


def settings_for(plan: Plan, responses: Sequence[Response], units: int) -> list[Settings]:
    """The plan's settings for each response, or an InputError before any run is spent."""
    plan = Plan(plan.method, settings_in_force(method_named(plan.method), plan), plan.revision)
    method = method_of(plan)
    if method.max_factors is not None and units > method.max_factors:
        raise InputError(
            f"'{method.name}' takes at most {method.max_factors:,} factors, not {units:,}; tie "
            "factors into groups, switch some off, or use a bifurcation method."
        )
    if isinstance(plan.settings.get("max_runs"), Mapping):
        raise InputError("max_runs is one budget for all responses; give a single number.")
    resolved = [_resolved(method, plan, response, len(responses) > 1) for response in responses]
    for settings, response in zip(resolved, responses, strict=True):
        if misfit := settings.misfit(response, units):
            raise InputError(f"Method '{method.name}': {misfit}")
    return resolved


def _resolved(method: Method, plan: Plan, response: Response, several: bool) -> Settings:
    kind = response.screened_type
    if kind not in method.response_types:
        suited = [other.name for other in screening_methods() if kind in other.response_types]
        if kind == "curve":
            raise InputError(
                f"'{method.name}' cannot take the whole curve '{response.name}'. Screen a summary "
                f"of it, such as {summary_formula('peak', response.name)} or "
                f"{summary_formula('mean', response.name)}, or use the method '{DEFAULT_METHOD}'."
            )
        raise InputError(
            f"'{method.name}' does not suit '{response.name}', a {kind} response; use one of "
            f"{', '.join(suited)}."
        )
    own = dict(plan.settings)
    for key, value in plan.settings.items():
        if isinstance(value, Mapping):
            if response.name not in value:
                raise InputError(
                    f"'{key}' is given for {listed([*map(str, value)]) or 'no response'} but not "
                    f"for '{response.name}'; add it."
                )
            own[key] = value[response.name]
    subject = f"Method '{method.name}'" + (f" for '{response.name}'" if several else "")
    return method.settings.parse(own, subject)
