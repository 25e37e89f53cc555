"""Tables 3 and 4 of Sanchez, Wan and Lucas (2005)."""

import numpy as np

from screening_gui.simulators.builtin.catalog import sanchez_effects
from tests.benchmarks.direct import figure, heading, linear, row, trial
from tests.benchmarks.sizes import few, sized

# By the number of factors: enough trials to know the mean runs to 5 % or better.
TRIALS = {7: 1000, 15: 500, 31: 300, 63: 150, 127: 80, 255: 40, 511: 30}

# For each number of factors: the shares of critical and of important factors found, and runs.
# The share of unimportant factors cleared is 0.999 or 1.000 throughout.
TABLE_3 = {
    ("csb", "none"): (
        (1.000, 0.788, 100), (1.000, 0.425, 248), (0.999, 0.503, 610), (1.000, 0.492, 1488),
        (1.000, 0.506, 3559), (1.000, 0.495, 8192), (1.000, 0.500, 19099),
    ),
    ("csb", "small"): (
        (1.000, 0.788, 100), (0.998, 0.401, 241), (0.991, 0.458, 581), (0.994, 0.453, 1424),
        (0.993, 0.469, 3428), (0.992, 0.460, 7824), (0.992, 0.461, 17958),
    ),
    ("csb", "medium"): (
        (0.972, 0.671, 92), (0.909, 0.332, 202), (0.879, 0.384, 491), (0.880, 0.381, 1169),
        (0.879, 0.393, 2811), (0.878, 0.382, 6568), (0.877, 0.386, 15361),
    ),
    ("csb", "large"): (
        (0.744, 0.297, 66), (0.684, 0.142, 140), (0.664, 0.164, 339), (0.663, 0.187, 781),
        (0.662, 0.201, 1827), (0.636, 0.185, 4219), (0.661, 0.200, 10041),
    ),
    ("csb", "half"): (
        (0, 0, 10.7), (0, 0, 10.7), (0, 0, 10.6), (0, 0, 10.6),
        (0, 0, 10.7), (0, 0, 10.7), (0, 0, 10.6),
    ),
    ("ff-csb", "none"): (
        (1.000, 0.809, 110), (1.000, 0.432, 268), (0.998, 0.493, 656), (0.999, 0.490, 1563),
        (1.000, 0.507, 3692), (1.000, 0.497, 8704), (1.000, 0.497, 19528),
    ),
    ("ff-csb", "small"): (
        (1.000, 0.809, 110), (0.999, 0.431, 251), (0.999, 0.498, 605), (1.000, 0.487, 1461),
        (1.000, 0.506, 3421), (1.000, 0.496, 8024), (1.000, 0.499, 18132),
    ),
    ("ff-csb", "medium"): (
        (1.000, 0.804, 100), (0.999, 0.432, 250), (0.999, 0.502, 586), (0.999, 0.494, 1407),
        (1.000, 0.508, 3307), (1.000, 0.496, 7550), (1.000, 0.499, 17703),
    ),
    ("ff-csb", "large"): (
        (1.000, 0.785, 100), (0.999, 0.427, 234), (0.997, 0.495, 558), (0.999, 0.489, 1329),
        (1.000, 0.505, 3171), (1.000, 0.494, 7440), (1.000, 0.499, 17595),
    ),
    ("ff-csb", "half"): (
        (1.000, 0.770, 99), (0.999, 0.431, 231), (0.998, 0.494, 556), (0.999, 0.489, 1313),
        (1.000, 0.507, 3143), (1.000, 0.495, 7441), (1.000, 0.499, 17370),
    ),
}  # fmt: skip
# Runs unsorted and sorted.
TABLE_4 = {
    15: (105, 82), 31: (212, 137), 63: (420, 230), 127: (865, 425), 255: (1908, 849),
    511: (4159, 1761),
}  # fmt: skip


def repeat(method, pattern, factors, trials, **settings):
    """A row a trial, in a fresh order: runs; the critical, important and unimportant found."""
    rng = np.random.default_rng([factors, *f"{method} {pattern}".encode()])
    rows = []
    for _ in range(trials):
        effects = rng.permutation(sanchez_effects(factors, pattern))
        done = trial(method, {"delta0": 2, "delta1": 4, **settings}, factors, linear(effects), rng)
        size = np.abs(effects)
        kinds = size > 4, (size >= 2) & (size <= 4), size < 2
        rows.append([done.runs, *(done.called[k].sum() / max(1, k.sum()) for k in kinds)])
    return np.array(rows)


def table_3(method, title, **settings):
    heading(
        f"Sanchez's Table 3: {title}",
        *("Negative", "Factors", "Runs, paper", "Runs, ours", "Difference"),
        *("Critical found, paper", "Ours", "Important found, paper", "Ours", "False finds, ours"),
    )
    for (name, pattern), published in TABLE_3.items():
        for (factors, trials), (critical, important, runs) in zip(
            few(TRIALS.items()), few(published), strict=True
        ):
            if name != method:
                break
            cheap = runs < 20
            ours = repeat(
                method, pattern, factors, sized(1000 if cheap else trials), top_up=True, **settings
            ).T
            row(
                *(pattern, factors, f"{runs:,}", figure(ours[0], int(cheap))),
                f"{ours[0].mean() / runs - 1:+.0%}",
                *(f"{critical:.3f}", figure(ours[1], 3), f"{important:.3f}", figure(ours[2], 3)),
                f"{ours[3].mean():.3f}",
            )


def table_4():
    heading(
        "Sanchez's Table 4: runs of FF-CSB",
        *("Factors", "Unsorted, paper", "Ours", "Sorted, paper", "Ours", "Right verdicts, ours"),
    )
    for factors, published in few(TABLE_4.items()):
        cells, right = [], []
        for sort, runs in zip((False, True), published, strict=True):
            ours = repeat(
                "ff-csb", "sparse", factors, sized(2 * TRIALS[factors]), top_up=True, sort=sort
            )
            cells += [f"{runs:,}", figure(ours[:, 0], 0)]
            right += [ours[:, 1].mean(), 1 - ours[:, 3].mean()]
        row(factors, *cells, f"{min(right):.3f}")


def without_top_up():
    heading("CSB without top-up, none negative", "Factors", "Runs", "Critical found")
    for factors in few((7, 31, 127)):
        ours = repeat("csb", "none", factors, sized(TRIALS[factors])).T
        row(factors, figure(ours[0], 0), figure(ours[1], 3))


def main():
    table_4()
    without_top_up()
    table_3("csb", "CSB")
    table_3("ff-csb", "unsorted FF-CSB", sort=False)
