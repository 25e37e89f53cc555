"""The screenings and studies that go on from a result."""

from screening_gui.errors import InputError
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.onward import extended_plan, inside_plan
from screening_gui.methods.carry import carried_factors
from screening_gui.study.findings import Findings
from screening_gui.study.study import Plan
from screening_gui.ui.pages.results.exporting import narrowed
from screening_gui.ui.shell.document import Document


def run_plan(document: Document, screening: Screening, plan: Plan) -> None:
    """Screen the same model and factors another way. Runs that both need are shared."""
    document.require_idle()
    document.start(screening.study.changed(plan=plan))
    if document.busy:
        document.adopt_plan(plan)


def check_inside(document: Document, screening: Screening) -> None:
    assert screening.study.plan and screening.result
    run_plan(document, screening, inside_plan(screening.study.plan, screening.result))


def extend_check(document: Document, screening: Screening) -> None:
    assert screening.study.plan and screening.result
    run_plan(document, screening, extended_plan(screening.study.plan, screening.result))


def prepare_bifurcation(document: Document, screening: Screening, found: Findings) -> None:
    if document.sheet.problem:
        raise InputError(f"Correct the factor table first. {document.sheet.problem}")
    factors = carried_factors(document.study.factors, screening.study.space, found)
    document.sheet.replace("carry over directions", factors)
    cuts = {"delta0": found.delta0, "delta1": found.delta1}
    settings = {name: cut for name, cut in cuts.items() if cut is not None and not found.scale}
    noiseless = Plan("sb", {"threshold": settings["delta0"]} if "delta0" in settings else {})
    document.adopt_plan(noiseless if document.study.deterministic else Plan("csb", settings))


def narrow(document: Document, screening: Screening) -> None:
    name = f"{screening.study.name}, important factors"
    document.offspring.emit(
        screening.study.changed(name=name, factors=narrowed(screening), plan=None)
    )
