"""Repeats a method on a model with known answers, to show what it finds and what it costs."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from screening_gui.engine.driver import Driver, checked_settings
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.errors import InputError
from screening_gui.methods.registry import method_named
from screening_gui.simulators.builtin.catalog import KnownModel, known_model
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.study.result import Result
from screening_gui.study.space import Floats
from screening_gui.study.study import Plan, Study

MAX_REPEATS = 10_000


class Average(NamedTuple):
    """A mean over the repeats. NaN: no factor of that kind, or, for the error, one repeat."""

    value: float
    error: float  # standard error

    @classmethod
    def of(cls, values: list[float]) -> "Average":
        spread = float(np.std(values, ddof=1)) if len(values) > 1 else math.nan
        return cls(float(np.mean(values)), spread / math.sqrt(len(values)))


@dataclass(frozen=True, eq=False)
class TrialSummary:
    repeats: int  # so far
    runs: Average
    false_finds: Average  # the share of the factors up to delta0 that were called important
    power: Average  # the same share of the factors from delta1 up
    undecided: Average  # a share of all the factors
    factors: tuple[str, ...]
    true_effects: Floats
    detection: Floats  # for each factor, the share of repeats that called it important
    delta0: float  # the method's thresholds, or the model's where it has none
    delta1: float
    scale: str  # as in Findings
    warnings: tuple[str, ...]  # those that at least half the repeats gave


def trials(
    model_name: str,
    plan: Plan,
    repeats: int,
    seed: int,
    noise: float | None = None,
    *,
    control: Control | None = None,
) -> Iterator[TrialSummary]:
    """The running summary after each repeat. Bad input is refused at the call, not at the first.

    `control` ends the trials, and drops the repeat under way.
    """
    if not 1 <= repeats <= MAX_REPEATS:
        raise InputError(f"The repeats are {repeats:,}; give a number from 1 to {MAX_REPEATS:,}.")
    model = known_model(model_name)
    spec = BuiltinSpec.parse({"model": model_name, "noise": noise}, "The model")
    study = Study(
        seed=seed,
        factors=model.factors,
        simulator=spec,
        responses=(Response(name=DEFAULT_RESPONSE, type=model.response_type),),
        plan=plan,
        deterministic=(model.noise if noise is None else noise) == 0
        and model.response_type != "binary",
    )
    checked_settings(study)
    runner = InlineRunner(BuiltinSimulator(spec, study.space))
    results = (
        Driver(study.changed(seed=own), "", Ledger(), runner, control=control).run()
        for own in np.random.default_rng(seed).integers(2**62, size=repeats).tolist()
    )
    return _summaries(model, results)


def _summaries(model: KnownModel, results: Iterator[Result]) -> Iterator[TrialSummary]:
    rows: list[tuple[float, ...]] = []
    finds = np.zeros(len(model.factors))
    warnings: Counter[str] = Counter()
    for repeats, result in enumerate(results, 1):
        if not result.status.finished:
            return
        found = result.findings[0]
        effects = model.true_effects(log_odds=bool(found.scale))
        delta0, delta1 = _thresholds(model, found)
        small = np.abs(effects) <= delta0 * (1 + 1e-9)
        large = (np.abs(effects) >= delta1 * (1 - 1e-9)) & ~small
        called = found.verdicts == Verdict.IMPORTANT
        shares = (float(called[kind].mean()) if kind.any() else math.nan for kind in (small, large))
        rows.append((result.runs, *shares, float((found.verdicts == Verdict.UNDECIDED).mean())))
        finds += called
        warnings.update(result.warnings)
        runs, false_finds, power, undecided = map(Average.of, map(list, zip(*rows, strict=True)))
        yield TrialSummary(
            repeats,
            runs,
            false_finds,
            power,
            undecided,
            result.units,
            effects,
            finds / repeats,
            delta0,
            delta1,
            found.scale,
            tuple(warning for warning, times in warnings.items() if 2 * times >= repeats),
        )


def _thresholds(model: KnownModel, found: Findings) -> tuple[float, float]:
    if found.delta0 is not None:
        return found.delta0, found.delta1 or found.delta0
    delta1 = found.delta1 or model.delta1
    return delta1 * model.delta0 / model.delta1, delta1


def suggested_settings(method_name: str, model_name: str) -> dict[str, Any]:
    """Settings with which the method can run on the model, if it suits the model's response."""
    model, offered = known_model(model_name), method_named(method_name).settings.model_fields
    gap = model.delta1 - model.delta0
    settings: dict[str, Any] = {"delta0": model.delta0, "delta1": model.delta1}
    if "indifference" in offered:
        settings = {"threshold": model.delta0, "indifference": gap}
    elif "threshold" in offered:
        settings = {"threshold": model.delta0 + gap / 2}
    elif "sigma" in offered:
        settings["sigma"] = model.noise or gap / 10
    elif "trajectories" in offered and model.noise:
        # Enough that noise alone gives a mu* of about half of delta0.
        settings["replications"] = math.ceil((3.4 * model.noise / model.delta0) ** 2)
    elif "replications" in offered and model.noise:
        settings["replications"] = 2  # Lenth's method would take many middling effects for noise
    if model.extra:
        settings["interactions"] = True
    return {name: value for name, value in settings.items() if name in offered}
