"""`screen`: a whole screening in one call."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from screening_gui.engine.driver import Driver, checked_settings
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.workers.runners import InlineRunner, LocalRunner, Runner
from screening_gui.errors import InputError
from screening_gui.files.function_identity import recognised
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.run_table import given_run_table
from screening_gui.methods.registry import DEFAULT_METHOD, method_named
from screening_gui.methods.revisions import pinned
from screening_gui.simulators.python.function import FunctionSimulator, HostedFunction
from screening_gui.study.coupling import Execution, FunctionSpec
from screening_gui.study.earlier import Earlier
from screening_gui.study.factor import Factor
from screening_gui.study.response import DEFAULT_RESPONSE, Response, ResponseType
from screening_gui.study.result import Result, SimulatorError, Status
from screening_gui.study.study import Plan, Study
from screening_gui.workflow import advance, screening_for

if TYPE_CHECKING:
    import pandas as pd


def screen(
    model: Callable[..., Any],
    factors: Iterable[Factor],
    *,
    method: str = DEFAULT_METHOD,
    seed: int = 1,
    response_type: ResponseType | Mapping[str, ResponseType] = "continuous",
    vectorized: bool = False,
    deterministic: bool = False,
    workers: int | None = None,
    run_ahead: bool = True,
    retries: int = 1,
    path: str | os.PathLike[str] | None = None,
    earlier_runs: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    own_earlier_runs: bool = True,
    revision: int | None = None,
    **settings: Any,
) -> Result:
    """Find the factors that matter to a model.

    `model(values, seed)` gets a mapping of factor name to value, and returns a number or a mapping
    of response name to number. With `vectorized` it is `model(X, seeds)`, with one row a run.
    `settings` are the method's, such as `delta0`, `delta1` and `max_runs`; a threshold, like
    `response_type`, may be a mapping by response. A `deterministic` model runs each point once.

    The model runs in this process unless `workers` is given. With `path`, every run is saved to
    that study file, and a later call reuses them. A run that raises or gives NaN is tried
    `retries` more times and then left out. With `run_ahead`, idle workers make the runs that the
    method will probably want next, which saves time and never changes the answer.

    `earlier_runs` is a DataFrame, or a table's path, with a column for each factor and response.
    Such runs, and with `own_earlier_runs` those that `path` holds from before the factors changed,
    train the adaptive method's predictor. They save runs and are never evidence.

    A new screening takes the method's newest `revision` unless one is named; one that `path`
    already holds keeps its own.

    Raises InputError if the arguments are wrong, and SimulatorError if the model keeps failing.
    Only a response's name cannot be checked before the first round of runs.
    """
    if not callable(model):
        raise InputError("The model must be a function: model(values, seed).")
    if isinstance(factors, str) or not isinstance(factors, Iterable):
        raise InputError(
            f"The factors are {factors!r:.60}; give a list of Factor(name, low, high)."
        )
    responses, undeclared_type = _responses(response_type)
    plan = Plan(method, _plain(settings), _plain(revision))
    study = Study(
        name=getattr(model, "__name__", type(model).__name__),
        seed=_plain(seed),
        factors=tuple(factors),
        simulator=FunctionSpec(name=getattr(model, "__qualname__", type(model).__name__)),
        responses=responses,
        plan=plan,
        deterministic=deterministic,
        earlier=Earlier(given_run_table(earlier_runs), own=bool(own_earlier_runs)),
        execution=Execution.parse(
            {
                "workers": 1 if workers is None else workers,
                "retries": retries,
                "run_ahead": run_ahead,
            },
            "screen()",
        ),
    )
    checked_settings(study, undeclared_type)
    simulator = FunctionSimulator(model, study.space, vectorized=vectorized)
    with closing(_runner(simulator, workers)) as runner:
        if path is None:
            # As a study file does. A bare revision 1 would pass for a screening begun by 1.0.
            study = study.changed(plan=pinned(method_named(method), plan))
            result = Driver(study, "", Ledger(), runner, undeclared_type=undeclared_type).run()
        else:
            result = _screen_to_file(Path(path), study, simulator, runner, undeclared_type)
    if result.status == Status.FAILING:
        raise SimulatorError(result)
    return result


def _responses(
    response_type: ResponseType | Mapping[str, ResponseType],
) -> tuple[tuple[Response, ...], ResponseType]:
    """The responses that are named, and the type of those that the model will name."""
    named = isinstance(response_type, Mapping)
    types = (
        response_type if isinstance(response_type, Mapping) else {DEFAULT_RESPONSE: response_type}
    )
    parsed = tuple(
        Response.parse({"name": n, "type": t}, "response_type") for n, t in types.items()
    )
    return (parsed, "continuous") if named else ((), parsed[0].type)


def _plain(value: Any) -> Any:
    """numpy's numbers and other mappings as the plain ones that a file can hold."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return value.item() if isinstance(value, np.generic) else value


def _runner(simulator: FunctionSimulator, workers: int | None) -> Runner:
    if workers is None:
        return InlineRunner(simulator)
    return LocalRunner(HostedFunction(simulator), workers)


def _screen_to_file(
    path: Path, study: Study, simulator: FunctionSimulator, runner: Runner, kind: ResponseType
) -> Result:
    with StudyFile.open(path) if path.exists() else StudyFile.create(path, study) as file:
        file.save(study)
        with recognised(file, simulator.model) as fingerprint:
            screening = screening_for(file, study, fingerprint, again=kind != "continuous")
            if not (screening.result and screening.result.status.finished):
                screening = advance(file, screening, runner, undeclared_type=kind)
    assert screening.result is not None
    return screening.result
