"""Whether each of the five steps is ready, in a few words for the rail."""

from typing import NamedTuple

from screening_gui.engine.driver import assumed_responses
from screening_gui.errors import InputError, counted
from screening_gui.methods.registry import method_named, settings_for
from screening_gui.report.text import STATUS_WORDS
from screening_gui.study.coupling import CommandSpec, FmuSpec, OfflineSpec, PythonSpec
from screening_gui.study.study import Study
from screening_gui.ui.shell.document import Document, screens

STEPS = ("Model", "Factors", "Method", "Run", "Results")
MODEL, FACTORS, METHOD, RUN, RESULTS = range(len(STEPS))


class Readiness(NamedTuple):
    ready: bool
    detail: str


def preparation(document: Document) -> list[Readiness]:
    return [_model(document.study), _factors(document), _method(document.study)]


def outcome(document: Document) -> list[Readiness]:
    _, result = document.live or (None, None)
    run = Readiness(False, "running" if document.running else "not started")
    if result and not document.running:
        run = Readiness(result.status.finished, STATUS_WORDS[result.status])
    shown = document.shown.result if document.shown else None
    if document.running and screens(document.running):
        return [run, Readiness(False, "on the way")]
    if document.shown is None or shown is None:
        return [run, Readiness(False, "none yet")]
    if document.outdates(document.shown.study):
        return [Readiness(False, "study edited"), Readiness(False, "out of date")]
    return [run, Readiness(shown.status.finished, f"{len(shown.important):,} important")]


def _model(study: Study) -> Readiness:
    match study.simulator:
        case None | CommandSpec(command=()) | PythonSpec(function="") | FmuSpec(file=""):
            return Readiness(False, "not connected")
        case CommandSpec() | OfflineSpec() if not study.responses:
            return Readiness(False, "needs a response")
        case simulator:
            words = {
                "builtin": "test model",
                "python": "Python",
                "command": "program",
                "fmu": "FMU",
            }
            return Readiness(
                simulator.kind != "function", words.get(simulator.kind, simulator.kind)
            )


def _factors(document: Document) -> Readiness:
    if errors := len(document.sheet.errors):
        return Readiness(False, counted(errors, "error"))
    enabled = sum(factor.enabled for factor in document.study.factors)
    return Readiness(bool(enabled), counted(enabled, "factor") if enabled else "none yet")


def _method(study: Study) -> Readiness:
    if study.plan is None:
        return Readiness(False, "not chosen")
    try:
        settings_for(study.plan, assumed_responses(study), 1)
    except InputError:
        return Readiness(False, "needs settings")
    return Readiness(True, method_named(study.plan.method).title)
