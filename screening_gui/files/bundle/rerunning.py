"""Makes recorded runs again with the bundle's own model. Only ever with the user's consent."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np

from screening_gui.engine.ledger import Ledger
from screening_gui.engine.reading import Reading
from screening_gui.engine.supply import Control, Halt, Supply
from screening_gui.engine.workers.placement import open_runner
from screening_gui.errors import InputError
from screening_gui.files.bundle.comparing import agree
from screening_gui.files.store.runs import Run, RunStore
from screening_gui.simulators.base import Jobs, run_id
from screening_gui.simulators.connect import connect
from screening_gui.study.curves import Curve
from screening_gui.study.study import Study


def jobs_by_factor_set(store: RunStore, runs: Sequence[Run]) -> Iterator[tuple[Jobs, list[Run]]]:
    grouped = defaultdict(list)
    for run in runs:
        grouped[run.request.factor_set, run.request.point[:1]].append(run)
    for (factor_set, _), group in grouped.items():
        requests = [run.request for run in group]
        points = np.concatenate([store.point(request) for request in requests])
        replications = np.array([request.replication for request in requests])
        seeds = np.array([request.seed for request in requests])
        keys = [request.key for request in requests]
        yield Jobs(store.space(factor_set), points, replications, seeds, keys), group


def _same_curve(was: Curve | None, now: Curve | None) -> bool:
    if was is None or now is None:
        return False
    return all(
        agree(one.tolist(), other.tolist(), float(np.abs(one).max()))
        for one, other in ((was.values, now.values), (was.axis, now.axis))
    )


def rerun_differences(
    study: Study, store: RunStore, runs: Sequence[Run], control: Control
) -> Iterator[str]:
    """`runs` are good ones, each with a key of its own."""
    reading = Reading([response for response in study.responses if not response.derived])
    curves = {response.name for response in study.responses if response.type == "curve"}
    for jobs, group in jobs_by_factor_set(store, runs):
        ledger, halted = Ledger(), ""
        own = study.changed(factors=jobs.space.factors)
        if (runner := open_runner(own, connect(own))) is None:
            raise InputError("Its simulator is offline, so it cannot be run from here.")
        with closing(runner):
            tries = dict.fromkeys(range(len(jobs)), 1 + study.retries)
            try:
                Supply(ledger, runner, control, lambda: None).make(jobs, tries, reading)
            except Halt as halt:
                halted = f"The rerun ended early ({halt.status}). {halt.reason}".strip()
        recorded = [reading.values(run.outputs) for run in group]
        scales = {name: max(abs(values[name]) for values in recorded) for name in recorded[0]}
        for key, was, run in zip(jobs.keys, recorded, group, strict=True):
            for attempt in ledger.attempts(key)[-1:]:
                if attempt.failure:
                    yield f"Run {run_id(key)} now fails: {attempt.failure.splitlines()[0]}"
                    continue
                for name, now in reading.values(attempt.outputs).items():
                    if name in curves:
                        if not _same_curve(
                            *(reading.curve(name, a.outputs) for a in (run, attempt))
                        ):
                            yield f"Run {run_id(key)}: the curve '{name}' is not the recorded one."
                    elif not agree(was[name], now, scales[name]):
                        yield (
                            f"Run {run_id(key)}: '{name}' was recorded as {was[name]:.10g}, but "
                            f"the simulator now gives {now:.10g}."
                        )
        if halted:
            yield halted
            return
