"""Adaptive screening over whole ranges: its runs, errors and costs.

python -m tests.benchmarks.whole_range [--trials N] [--peer-trials N] [--units K] PART ...

`six` and `others` need uqtestfuns, and their peers SALib and openturns. `epanet` needs wntr.
"""

import argparse
import resource
import time
from collections import Counter
from dataclasses import replace

import numpy as np

from screening_gui.methods.base import EarlierRuns
from screening_gui.study.findings import Verdict
from tests.benchmarks.adaptive_epanet import Net3
from tests.benchmarks.adaptive_models import HEADLINE
from tests.benchmarks.direct import heading, row
from tests.benchmarks.sizes import few, sized
from tests.benchmarks.whole_range_models import (
    FORMS,
    OTHERS,
    SIX,
    TAILS,
    Shape,
    hidden,
    screened,
    standard,
    summed,
)
from tests.benchmarks.whole_range_peers import PEERS

FIRST_SEED = 1000  # lower seeds were used while the method was designed


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + sized(count, 1))


def errors(shape, places, called):
    """A factor that has any effect and a share under 1 % is `small`."""
    found, shares = called[places], shape.shares
    large, small = shares >= 0.05, (shares < 0.01) & (shares > 1e-12)
    return Counter(
        large=large.sum(),
        missed=(large & ~found).sum(),
        small=small.sum(),
        small_found=(small & found).sum(),
        false=called.sum() - (found & (shares >= 0.01)).sum(),
    )


def remainders(shape, trial):
    """The bound, and the truth."""
    truth = shape.total_variance(~trial.called[trial.places]) / shape.variance
    return trial.found.totals.remainder.upper, min(truth, 1)


def intervals_hold(shape, trial):
    """The truth is itself known to about 1 %."""
    truth, totals = np.sqrt(12 * shape.shares * shape.variance), trial.found.totals
    lower, upper = totals.total_lower[trial.places], totals.total_upper[trial.places]
    return ((lower <= 1.01 * truth) & (0.99 * truth <= upper))[shape.shares >= 0.01]


def functions(title, names, options):
    peers = PEERS if options.peer_trials else {}
    columns = "Runs", "Capped", "Missed", "False", *(f"{peer}: missed, false" for peer in peers)
    heading(f"{title} among {options.units:,} factors; errors a trial", "Function", *columns)
    ours, theirs, runs, covered = Counter(), {peer: Counter() for peer in peers}, [], []
    held = []
    for name, own in few(names.items()):
        shape = standard(name, **own)
        trials = [screened(shape, options.units, seed) for seed in seeds(options.trials)]
        count = sum((errors(shape, t.places, t.called) for t in trials), Counter())
        covered += [np.greater_equal(*remainders(shape, trial)) for trial in trials]
        held += [intervals_hold(shape, trial) for trial in trials]
        ours, runs = ours + count, [*runs, np.mean([trial.runs for trial in trials])]
        cells = [f"{count[kind] / len(trials):.1f}" for kind in ("missed", "false")]
        for title, peer in peers.items():
            count = Counter()
            for seed, trial in zip(seeds(options.peer_trials), trials, strict=False):
                places, model = hidden(shape, options.units, seed)
                count += errors(shape, places, peer(model, options.units, trial.runs, seed)[0])
            theirs[title] += count
            cells.append(
                ", ".join(f"{count[k] / options.peer_trials:.1f}" for k in ("missed", "false"))
            )
        row(name, f"{runs[-1]:.0f}", sum(trial.found.totals.capped for trial in trials), *cells)
    print(f"\nMean runs {np.mean(runs):.0f}; the remainder's bound held in {np.mean(covered):.1%}.")
    print(f"The interval held {np.hstack(held).mean():.1%} of the total effects from 1 %.")
    for title, count in {"Adaptive": ours, **theirs}.items():
        print(
            f"{title}: missed {count['missed']} of {count['large']}; {count['false']} false, "
            f"{count['small_found']} of them among {count['small']} small effects"
        )


def six(options):
    functions("Six functions that the method was tuned on", SIX, options)


def others(options):
    functions("Functions that it was not tuned on", OTHERS, options)


def thresholds(options):
    """Two factors or pairs on each threshold, among 30, with noise that no seed cancels."""
    columns = "Runs", "Capped", "False finds", "Power", "Interval holds", "Bound holds"
    heading("Total effects on the thresholds", "Form", *columns, "Bound / truth")
    for form, (width, _) in few(FORMS.items()):
        shape = summed([(form, 2), (form, 4)] * 2, noise=options.noise)
        trials = [screened(shape, 30, s, delta0=2, delta1=4) for s in seeds(options.trials)]
        truth = np.repeat([2, 4, 2, 4], width)
        called = np.array([trial.called[trial.places] for trial in trials])
        held = [
            (t.found.totals.total_lower[t.places] <= truth)
            & (truth <= t.found.totals.total_upper[t.places])
            for t in trials
        ]
        rates = called[:, truth == 2].mean(), called[:, truth == 4].mean(), np.mean(held)
        row(form, *_cost(trials), *(f"{rate:.3f}" for rate in rates), *_bounds(shape, trials))


def ripple(options):
    """The upper bound's worst case: one effect on the threshold, which no surrogate follows."""
    heading("A lone ripple at the upper threshold", "Noise", "Runs", "Capped", "Found", "Cleared")
    for noise in few((0.5, 0.75, 1, 1.5)):
        shape = summed([("ripple", 4), ("line", 6)], noise=noise)
        trials = [screened(shape, 10, s, delta0=2, delta1=4) for s in seeds(options.trials)]
        found = np.array([t.called[t.places[0]] for t in trials])
        cleared = ~found & [t.found.totals.checked[t.places[0]] for t in trials]
        row(noise, *_cost(trials), f"{found.mean():.2f}", f"{cleared.mean():.2f}")


def _cost(trials):
    capped = np.mean([trial.found.totals.capped for trial in trials])
    return f"{np.mean([trial.runs for trial in trials]):.0f}", f"{capped:.0%}"


def _bounds(shape, trials):
    bound, truth = np.array([remainders(shape, trial) for trial in trials]).T
    return f"{np.mean(bound >= truth):.3f}", f"{np.median(bound / np.maximum(truth, 1e-9)):.2f}"


def tails(options):
    columns = "Runs", "Capped", "True remainder", "Bound holds", "Bound / truth"
    heading("Long tails among 100 factors, by shares", "Model", *columns)
    for name, shape in few(TAILS.items()):
        trials = [screened(shape, 100, seed) for seed in seeds(options.trials)]
        truth = np.mean([remainders(shape, trial)[1] for trial in trials])
        row(name, *_cost(trials), f"{truth:.0%}", *_bounds(shape, trials))


def headline(options):
    heading("What the check adds", "Model", "Ends only", "With the check", "Capped", "Ratio")
    for name, model in few(HEADLINE.items()):
        if options.only not in name:
            continue
        shape = Shape(
            len(model.effects),
            lambda u, model=model: model.mean(2 * u - 1),
            draw=lambda mean, rng, model=model: model.draw(mean, mean, rng),
            kind=model.kind,
        )
        cuts = {"delta0": model.delta0, "delta1": model.delta1}
        trials = [
            screened(shape, shape.active, s, whole_range=False, **cuts)
            for s in seeds(options.trials)
        ]
        ends = np.mean([trial.runs for trial in trials])
        shapes = {name: shape}
        if model.kind == "continuous":
            shapes["the same, with noise set by the seed"] = replace(
                shape, draw=None, noise=1, honours_seed=True
            )
        for title, own in shapes.items():
            trials = [screened(own, own.active, seed, **cuts) for seed in seeds(options.trials)]
            ratio = np.mean([trial.runs for trial in trials]) / ends
            row(title, f"{ends:.0f}", *_cost(trials), f"{ratio:.2f}")


def epanet(options):
    network = Net3()
    shape = Shape(network.units, lambda u: network(2 * u - 1))
    columns = "Seed", "Runs", "Capped", "Important", "Undecided", "Ends only", "Remainder", "Bound"
    heading("EPANET Net3", "Thresholds", *columns, "On 150 fresh pairs")
    for name, cuts in {"shares": {}, "0.05 and 0.1 m": {"delta0": 0.05, "delta1": 0.1}}.items():
        for seed in seeds(options.trials):
            trial = screened(shape, network.units, seed, **sized(cuts, {"max_runs": 60}))
            totals, kept = trial.found.totals, trial.called[trial.places]
            first, second = np.random.default_rng(seed).random((2, sized(150), network.units))
            one, other = shape.mean(first), shape.mean(np.where(kept, first, second))
            measured = np.mean((one - other) ** 2) / 2 / np.var([one, other])
            shares = totals.remainder.estimate, totals.remainder.upper, measured
            counts = kept, trial.found.verdicts == Verdict.UNDECIDED, ~totals.checked
            row(
                name,
                seed,
                trial.runs,
                totals.capped,
                *map(np.sum, counts),
                *(f"{s:.0%}" for s in shares),
            )
            print(*trial.found.warnings, sep="\n")


def earlier(options):
    """Ten of 400 factors act, and only the ends are screened."""
    effects = np.resize([5.0, -5.0], 10)
    shape = Shape(10, lambda u: u @ effects, noise=1)
    cuts = {"delta0": 2, "delta1": 4, "whole_range": False}
    heading("Earlier runs", "Given", "New runs", "Of a fresh start", "Missed", "False")
    fresh = 0.0
    for name in (
        "nothing",
        "150 uniform runs",
        "a screening of 390 of them",
        "150 misleading runs",
    ):
        trials = []
        for seed in seeds(options.trials):
            _, model = hidden(shape, 400, seed)
            rng = np.random.default_rng([seed, 3])
            points = rng.random((150, 400))
            if name == "a screening of 390 of them":
                points = np.rint(points[: int(fresh)])
                points[:, rng.permutation(400)[:10]] = 0.5
            values = model(np.roll(points, 1, axis=1) if "misleading" in name else points)
            given = None if name == "nothing" else EarlierRuns(points, values[:, None])
            trials.append(screened(shape, 400, seed, earlier=given, **cuts))
        runs = np.mean([trial.runs for trial in trials])
        fresh = fresh or runs
        found = sum(trial.called[trial.places].sum() for trial in trials)
        false = sum(trial.called.sum() for trial in trials) - found
        row(name, f"{runs:.0f}", f"{runs / fresh:.0%}", 10 * len(trials) - found, false)


def rounds(options):
    shape = standard("Ishigami")
    trials = [screened(shape, 100, s, offline=True, min_batch=50) for s in seeds(options.trials)]
    heading("Ishigami among 100, offline, in rounds of 50", "Runs", "Rounds", "Most rounds")
    counts = [trial.rounds for trial in trials]
    row(_cost(trials)[0], np.mean(counts), max(counts))


def computing(options):
    heading("The method's own computing", "Model", "Factors", "Runs", "Seconds", "Peak MB")
    noisy = replace(standard("Ishigami"), noise=3)
    cases = {"Ishigami": standard("Ishigami"), "Ishigami with noise, to the cap": noisy}
    for units in sized((1000, 10_000), [20]):
        for name, shape in few(cases.items()):
            started = time.process_time()
            runs = screened(shape, units, FIRST_SEED).runs
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            row(name, f"{units:,}", runs, f"{time.process_time() - started:.1f}", f"{peak:.0f}")


if __name__ == "__main__":
    parts = (six, others, thresholds, ripple, tails, headline, epanet, earlier, rounds, computing)
    parts = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--peer-trials", type=int, default=0)
    parser.add_argument("--units", type=int, default=100)
    parser.add_argument("--noise", type=float, default=1.0)
    parser.add_argument("--only", default="", help="headline models with this in their name")
    arguments = parser.parse_args()
    arguments.units = sized(arguments.units, 8)
    for chosen in arguments.parts:
        parts[chosen](arguments)
