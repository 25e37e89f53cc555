"""The screenings on which forecasts are calibrated, and others on which they are only judged."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.special import expit

from screening_gui import Factor
from screening_gui.engine.reading import Reading
from screening_gui.files.examples import examples
from screening_gui.files.toml_study import read_study
from screening_gui.simulators.builtin.catalog import known_model
from screening_gui.simulators.builtin.simulator import BuiltinSimulator
from screening_gui.simulators.connect import connect
from screening_gui.study.coupling import BuiltinSpec
from screening_gui.study.curves import common_grid
from screening_gui.study.response import Response
from screening_gui.study.study import Study
from tests.benchmarks import adaptive_models

_SHAPES = (
    lambda x: x,
    lambda x: 2 * ((x + 1) / 2) ** 3 - 1,
    lambda x: np.tanh(4 * x + 1),
    lambda x: 0.3 * x + 1.5 * (1 - x * x),
    lambda x: np.sin(np.pi * x),
)
_FUNCTIONS = ("Ishigami", "SobolG", "Welch20D", "Friedman6D", "WingWeight", "Borehole", "Piston")


@dataclass(frozen=True)
class Case:
    name: str
    study: Study
    respond: Callable  # from jobs and a generator to the first response's values or curves
    thresholds: tuple[float, float] | None
    close: Callable = lambda: None


def _of_formula(name, formula, directions, thresholds, *, kind="continuous", noisy=True):
    """`formula(x, rng)` takes rows from -1 to 1."""
    factors = tuple(Factor(f"x{n}", -1, 1, direction=d) for n, d in enumerate(directions))
    responses = (Response(name="y", type=kind),)
    study = Study(factors=factors, responses=responses, deterministic=not noisy)
    return Case(name, study, lambda jobs, rng: formula(jobs.numeric(), rng), thresholds)


def _directions(effects):
    return np.where(np.asarray(effects) < 0, "-", "+").tolist()


def drawn(number):
    """A model drawn at random: its size, sparsity, shapes, interactions, noise and thresholds."""
    rng = np.random.default_rng([2026, number])

    def between(least, most):
        return float(np.exp(rng.uniform(np.log(least), np.log(most))))

    units = round(between(12, 600))
    active = min(round(between(2, 30)), units // 2)
    sizes = np.geomspace(1, between(0.05, 1), active)
    tail = sizes[-1] * rng.choice([0, 0, between(0.02, 0.5)]) * rng.random(units - active) ** 3
    effects = np.concatenate([sizes, tail]) * rng.choice([-1, 1], units)
    effects /= np.linalg.norm(effects)
    odds = [0.4, 0.25, 0.15, 0.1, 0.1] if rng.random() < 0.5 else [1, 0, 0, 0, 0]
    shapes = [_SHAPES[at] for at in rng.choice(len(_SHAPES), active, p=odds)]
    pairs = [
        (rng.choice(active + 1, 2, replace=False), between(0.03, 0.3))
        for _ in range(rng.choice([0, 0, 1, 4]))
    ]
    bend = rng.choice([0, 0, between(0.3, 1.5)])
    kind = rng.choice(["continuous", "binary", "count"], p=[0.8, 0.1, 0.1])
    noise = 0.0 if rng.random() < 0.35 else between(0.02, 0.5)
    order = rng.permutation(units)
    # Two in seven have strong interactions, or close thresholds and little noise, or many effects.
    oddity = rng.integers(3) if number % 210 >= 150 else None
    if oddity == 0:
        kind, noise = "continuous", noise / 5
        acting = min(units, 2 * active + 2)
        pairs = [
            (rng.choice(acting, rng.integers(2, 5), replace=False), between(0.05, 0.3))
            for _ in range(rng.integers(4, 16))
        ]
    elif oddity == 1:
        kind, noise, pairs, bend = "continuous", noise / 20, [], 0
    elif oddity == 2:
        effects[active:] = effects[active - 1] * rng.uniform(-1, 1, units - active) ** 3
        effects /= np.linalg.norm(effects)

    def formula(x, rng):
        x = x[:, order]
        mean = x[:, active:] @ effects[active:] / 2
        mean += sum(effects[j] * shape(x[:, j]) / 2 for j, shape in enumerate(shapes))
        mean += sum(size * x[:, pair].prod(axis=1) for pair, size in pairs)
        if kind == "binary":
            return 1.0 * (rng.random(len(x)) < expit(6 * mean))
        if kind == "count":
            return 1.0 * rng.poisson(20 * np.exp(mean))
        mean = np.expm1(bend * mean) / bend if bend else mean
        return mean + noise * rng.normal(size=len(x))

    delta1 = max(between(0.08, 0.45), noise / 2)
    delta1 = {"binary": between(0.15, 0.3), "count": 20 * max(delta1, 0.15)}.get(kind, delta1)
    thresholds = delta1 * rng.uniform(*((0.8, 0.93) if oddity == 1 else (0.3, 0.7))), delta1
    directions = _directions(effects[np.argsort(order)])
    noisy = bool(noise) or kind != "continuous"
    return _of_formula(
        f"Drawn {number}", formula, directions, thresholds, kind=str(kind), noisy=noisy
    )


def benchmarks():
    for name, model in (adaptive_models.HEADLINE | adaptive_models.HELD_OUT).items():
        thresholds = model.delta0, model.delta1
        yield _of_formula(name, model, _directions(model.effects), thresholds, kind=model.kind)
    for name in ("jacoby-harrison", "weinberg-case-2", "weinberg-interactions-3", "morris-20"):
        known, spec = known_model(name), BuiltinSpec(model=name)
        responses = (Response(name="response"),)
        study = Study(factors=known.factors, responses=responses, deterministic=not known.noise)
        simulator = BuiltinSimulator(spec, study.space)
        yield _of_simulator(known.title, study, simulator, (known.delta0, known.delta1))
    yield from map(_test_function, _FUNCTIONS)


def _test_function(name):
    """Among 100 factors. It has no thresholds in its unit, so it is screened only by shares."""
    import uqtestfuns

    function = getattr(uqtestfuns, name)(*[8] * (name == "SobolG"))
    marginals = function.prob_input.marginals

    def formula(x, _):
        chances = 0.5 + 0.4999 * x
        return function(np.column_stack([m.icdf(chances[:, j]) for j, m in enumerate(marginals)]))

    return _of_formula(name, formula, "?" * 100, None, noisy=False)


def shipped_examples():
    for example in examples():
        if example.ready:
            with tempfile.TemporaryDirectory() as folder:
                study = read_study(example.copy_to(Path(folder)))
                if isinstance(study.simulator, BuiltinSpec):
                    study = study.changed(simulator=study.simulator.changed("", seconds_per_run=0))
                responses = study.responses or (Response(name="response"),)
                study = study.changed(responses=responses)
                settings = study.plan.settings
                pair = (settings["delta0"], settings["delta1"]) if "delta1" in settings else None
                case = _of_simulator(example.title, study, connect(study), pair)
                yield case
                case.close()


def _of_simulator(name, study, simulator, thresholds):
    worker, reading = simulator.worker(), Reading(study.responses)
    response, grid = study.screened[0].name, []

    def respond(jobs, _):
        step = simulator.chunk
        chunks = (
            jobs.take(range(at, min(at + step, len(jobs)))) for at in range(0, len(jobs), step)
        )
        outcomes = [outcome for chunk in chunks for outcome in worker.run(chunk)]
        if study.screened[0].screened_type == "curve":
            curves = [reading.curve(response, outcome.outputs) for outcome in outcomes]
            grid[:] = grid or common_grid(curves).tolist()
            return np.array([curve.on(np.array(grid)) for curve in curves])
        return np.array([reading.values(outcome.outputs)[response] for outcome in outcomes])

    return Case(name, study, respond, thresholds, worker.close)
