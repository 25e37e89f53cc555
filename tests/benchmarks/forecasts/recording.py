"""Screens each case once and keeps how it went, so that calibrating costs no further screening."""

import gzip
import json
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from screening_gui.engine.driver import checked_settings
from screening_gui.engine.forecast.rehearsal import RoughCost, rough_cost
from screening_gui.engine.forecast.suppositions import Suppositions, usually_active
from screening_gui.engine.identity import identify
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError
from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.methods.base import Problem, Reply
from screening_gui.methods.registry import method_named
from screening_gui.study.result import Result, Status
from screening_gui.study.study import Plan, Study
from tests.benchmarks.adaptive_models import plain_space

MOST_RUNS = 20_000  # a longer screening is given up, and left out
MARKS = (0.05, 0.1, 0.2, 1 / 3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # shares of the runs made


@dataclass(frozen=True)
class Trace:
    case: str
    study: Study
    total: int
    results: list  # as they stood at MARKS
    pilot: Suppositions
    rough: tuple  # a RoughCost without the pilot, and one with it


def plan_for(kind, case):
    """`kind` is a method's name, or one of the three ways to screen adaptively."""
    if kind == "own":
        return case.study.plan
    if kind == "shares":
        return Plan("adaptive")
    if case.thresholds is None:
        return None
    delta0, delta1 = case.thresholds
    settings = {"delta0": delta0, "delta1": delta1}
    if kind in ("ends", "whole-range"):
        return Plan("adaptive", settings | {"whole_range": kind != "ends"})
    if kind == "sb":
        return Plan(kind, {"threshold": (delta0 + delta1) / 2})
    if kind == "sb-noise":
        return None if case.study.deterministic else Plan(kind)
    if kind == "cheng":
        return Plan(kind, {"threshold": delta0, "indifference": delta1 - delta0})
    return Plan(kind, settings)


def _history(study, case, rng):
    """The result after each round, without the engine's ledger; None if it takes too long."""
    problem = Problem(study.space, study.seed, None, study.deterministic)
    method = method_named(study.plan.method)
    procedure = method.start(problem, study.screened, checked_settings(study))
    made, history, steps = {}, [], procedure.steps()

    def note():
        units, rounds = study.space.units, len(history)
        found = procedure.snapshot()
        history.append(
            Result(method.name, units, found, len(made), 0, [], Status.RUNNING, "", rounds)
        )

    batch = next(steps, None)
    while batch is not None:
        if not history or len(made) > 1.02 * history[-1].runs:
            note()
        jobs = identify(batch, study, "")
        if new := {key: row for row, key in enumerate(jobs.keys) if key not in made}:
            if len(made) + len(new) > MOST_RUNS:
                return None
            made.update(zip(new, case.respond(jobs.take(list(new.values())), rng), strict=True))
        rows = np.array([made[key] for key in jobs.keys]).reshape(len(jobs), -1)
        curves = {study.screened[0].name: rows} if rows.shape[1] > 1 else {}
        try:
            batch = steps.send(Reply(rows.mean(axis=1, keepdims=True), None, curves))
        except StopIteration:
            batch = None
    note()
    return history


def course(kind, case, seed):
    """The study, its runs in all, and its results at MARKS; None where the method does not suit."""
    if (plan := plan_for(kind, case)) is None:
        return None
    study, rng = case.study.changed(plan=plan, seed=seed), np.random.default_rng(seed)
    try:
        checked_settings(study)
    except InputError:
        return None
    if (history := _history(study, case, rng)) is None:
        return None
    total = history[-1].runs
    results = [
        replace([each for each in history if each.runs <= runs][-1], runs=runs)
        for runs in (int(np.ceil(mark * total)) for mark in MARKS)
    ]
    return study, total, results


def recorded(kind, case, seed):
    """A trace as plain values."""
    if (screened := course(kind, case, seed)) is None:
        return None
    (study, total, results), rng = screened, np.random.default_rng([seed, 1])
    settings = checked_settings(study)[0].model_dump()
    name, units, seen = study.screened[0].name, len(study.space), {}
    if study.screened[0].screened_type != "curve":  # which has no pilot
        pilot = _history(study.changed(plan=Plan("pilot")), case, rng)
        seen[name] = PilotSummary.of(pilot[-1].findings[0])
    rough = [
        rough_cost(
            study,
            {name: supposed.model(name, settings, units, noisy=not study.deterministic)},
            Control(),
        )
        for supposed in (Suppositions(usually_active(units), g) for g in ({}, seen))
    ]
    return {
        "case": case.name,
        "study": study.to_record(),
        "total": total,
        "results": [result.to_record() for result in results],
        "pilot": seen,
        "rough": rough,
    }


def record(folder, group, kind, cases, seeds):
    """Traces that the folder already has are not made again."""
    (folder := folder / group).mkdir(parents=True, exist_ok=True)
    for case in cases:
        for seed in seeds:
            path = folder / f"{kind} {''.join(filter(str.isalnum, case.name))} {seed}.json.gz"
            if not path.exists() and (trace := recorded(kind, case, seed)):
                path.write_bytes(gzip.compress(json.dumps(trace).encode(), 1))


def traces(folder, group):
    for path in sorted((folder / group).glob("*.json.gz")):
        raw = json.loads(gzip.decompress(path.read_bytes()))
        factors = plain_space(len(raw["results"][0]["units"])).factors  # only their number counts
        study = Study.from_record(raw["study"], factors, Path())
        pilot_summaries = {name: PilotSummary(*seen) for name, seen in raw["pilot"].items()}
        yield Trace(
            raw["case"],
            study,
            raw["total"],
            [Result.from_record(result) for result in raw["results"]],
            Suppositions(usually_active(len(study.space)), pilot_summaries),
            tuple(RoughCost(*each) for each in raw["rough"]),
        )
