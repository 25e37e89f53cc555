"""Which revision of a method a plan means, and the settings that it then has."""

import json
from dataclasses import replace
from typing import Any

from screening_gui.errors import InputError
from screening_gui.methods.base import Method
from screening_gui.study.study import Plan


def revision_of(method: Method, plan: Plan) -> int:
    if plan.revision is None:
        return method.revision
    if type(plan.revision) is not int or plan.revision < 1:
        raise InputError(
            f"The revision is {plan.revision!r:.40}; give a whole number from 1 to "
            f"{method.revision}, or leave it out for the newest."
        )
    if plan.revision > method.revision:
        raise InputError(
            f"Revision {plan.revision} of '{method.name}' is from a newer version of this program "
            f"(this one has up to {method.revision}); install the newer version."
        )
    return plan.revision


def defaults_at(method: Method, revision: int) -> dict[str, Any]:
    """The value, as JSON has it, of each setting that need not be given."""
    fields = method.settings.model_fields
    values = {name: field.default for name, field in fields.items() if not field.is_required()}
    for earlier in reversed(method.earlier[revision - 1 :]):
        values |= {**earlier.defaults, **earlier.lacks}
    return dict(json.loads(json.dumps(values)))


def pinned(method: Method, plan: Plan) -> Plan:
    """The plan as a screening stores it, so that no later release can read it another way."""
    revision = revision_of(method, plan)
    values = {**defaults_at(method, revision), **(plan.defaults or {})}
    defaults = {name: value for name, value in values.items() if name not in plan.settings}
    return replace(plan, revision=revision, defaults=defaults)


def settings_beyond(method: Method, plan: Plan, revision: int) -> dict[str, Any]:
    """What must be given to `revision` for it to have the plan's settings."""
    usual, own = defaults_at(method, revision), pinned(method, plan).defaults or {}
    unusual = {name: v for name, v in own.items() if name not in usual or v != usual[name]}
    return {**plan.settings, **unusual}


def settings_in_force(method: Method, plan: Plan) -> dict[str, Any]:
    """What today's settings class must be given. Refuses a setting that the revision lacks."""
    settings, revision = settings_beyond(method, plan, method.revision), revision_of(method, plan)
    for earlier in method.earlier[revision - 1 :]:
        for name, value in earlier.lacks.items():
            if settings.get(name, value) != value:
                raise InputError(
                    f"Revision {revision} of '{method.name}' has no setting '{name}'; leave out "
                    "the setting or the revision."
                )
    return settings


def changes_since(method: Method, plan: Plan) -> str:
    """What the user of an older revision should know; empty for the newest."""
    revision = revision_of(method, plan)
    if not (changes := [earlier.then for earlier in method.earlier[revision - 1 :]]):
        return ""
    used = f"This screening uses revision {revision} of its method; the newest is"
    return " ".join([f"{used} {method.revision}.", *changes])
