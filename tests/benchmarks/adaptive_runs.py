"""Adaptive screening's runs and errors beside those of the other methods, on the same models.

python -m tests.benchmarks.adaptive_runs [--trials N] [--peer-trials N] [PART ...]

The parts are `headline`, `epanet`, `varied` and `others-win`.
"""

import argparse
from importlib.util import find_spec

import numpy as np
from scipy.linalg import hadamard

from screening_gui import Factor, screen
from screening_gui.errors import InputError
from screening_gui.study.findings import Verdict
from tests.benchmarks.adaptive_epanet import Net3
from tests.benchmarks.adaptive_models import (
    HEADLINE,
    HELD_OUT,
    TUNING,
    Model,
    exact,
    linear,
    screened,
)
from tests.benchmarks.sizes import few, sized

_PEER_BUDGET = sized(20_000, 300)
_TRAJECTORIES = 2


def adaptive(model, seed):
    found, runs, _ = screened(model, seed, deterministic=model.draw is exact)
    return found.verdicts == Verdict.IMPORTANT, runs


def peer(method, *, told_signs=False, **settings):
    """One of the program's methods, on the model's factors in random order."""

    def run(model, seed):
        rng = np.random.default_rng(seed)
        order = rng.permutation(len(model.effects))
        back = np.argsort(order)
        signs = np.where(model.effects < 0, "-", "+") if told_signs else ["?"] * len(order)
        cuts = {"delta0": model.delta0, "delta1": model.delta1}
        if method == "sb":
            cuts = {"threshold": (model.delta0 + model.delta1) / 2}
        result = screen(
            lambda x, seeds: model(x[:, back], rng),
            [Factor(f"x{unit}", -1, 1, direction=str(signs[unit])) for unit in order],
            method=method,
            seed=seed,
            vectorized=True,
            deterministic=model.draw is exact,
            response_type=model.kind,
            max_runs=_PEER_BUDGET,
            **cuts | settings,
        )
        return result.findings[0].verdicts[back] == Verdict.IMPORTANT, result.runs

    return run


def salib_morris(model, seed):
    """Two levels, so that its effects are ours, and a cut on mu* midway between the thresholds."""
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    units = len(model.effects)
    problem = {
        "num_vars": units,
        "names": list(map(str, range(units))),
        "bounds": [[-1, 1]] * units,
    }
    x = sample(problem, _TRAJECTORIES, num_levels=2, seed=seed)
    y = model(x, np.random.default_rng(seed))
    mu_star = analyze(problem, x, y, num_levels=2, num_resamples=2, seed=seed)["mu_star"]
    return np.asarray(mu_star) > (model.delta0 + model.delta1) / 2, len(x)


PEERS = {
    "FF-CSB": peer("ff-csb"),
    "CSB, told the signs": peer("csb", told_signs=True),
    "Hybrid": peer("hybrid"),
    "SALib Morris": salib_morris,
}


def cell(method, model, trials):
    """Mean runs, then the missed factors and the false finds of a mean trial."""
    size = np.abs(model.effects)
    try:
        chosen, runs = map(
            np.array, zip(*(method(model, seed) for seed in range(sized(trials, 1))), strict=True)
        )
    except InputError:
        return "does not apply"
    missed = (~chosen[:, size >= model.delta1]).sum() / trials
    false = chosen[:, size <= model.delta0].sum() / trials
    error = f" ± {runs.std(ddof=1) / trials**0.5:.0f}" if len(runs) > 4 else ""
    return f"{runs.mean():,.0f}{error} ({missed:.2g} / {false:.2g})"


def table(models, peers, arguments):
    print(f"\n| Runs (missed / false finds) | Adaptive | {' | '.join(peers)} |")
    print("|---" * (len(peers) + 2) + "|")
    for name, model in few(models.items()):
        cells = [cell(method, model, arguments.peer_trials) for method in peers.values()]
        print(
            f"| {name} | {cell(adaptive, model, arguments.trials)} | {' | '.join(cells)} |",
            flush=True,
        )


def epanet(arguments):
    if find_spec("wntr") is None:
        print("\nEPANET is skipped: it needs the packages wntr and six.")
        return
    network = Net3()
    half = hadamard(256)[: sized(256), 1 : network.units + 1]
    fold_over = np.vstack([half, -half]).astype(float)
    effects = 2 * network(fold_over) @ fold_over / len(fold_over)
    print(f"\nThe fold-over design puts {np.sum(np.abs(effects) >= 0.1)} factors above delta1.")
    table(
        {"EPANET Net3": Model(effects, network, *sized((0.05, 0.1), (1, 2)), exact)},
        PEERS,
        arguments,
    )


def others_win(arguments):
    models = {
        "1,000 factors, 2 active, no noise": linear(1000, [5, 5], draw=exact),
        "31 factors, all active, no noise": linear(31, np.linspace(1, 30, 31), draw=exact),
    }
    peers = {"SB, told the signs": peer("sb", told_signs=True), "FF-CSB": PEERS["FF-CSB"]}
    table(models, peers, arguments)


PARTS = {
    "headline": lambda arguments: table(HEADLINE, PEERS, arguments),
    "epanet": epanet,
    "varied": lambda arguments: table(TUNING | HELD_OUT, {"FF-CSB": PEERS["FF-CSB"]}, arguments),
    "others-win": others_win,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--peer-trials", type=int, default=1)
    parser.add_argument("parts", nargs="*", default=PARTS)
    arguments = parser.parse_args()
    for part in arguments.parts:
        PARTS[part](arguments)


if __name__ == "__main__":
    main()
