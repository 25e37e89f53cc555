"""Tables 1 to 4 of Bettonvil and Kleijnen (1997), for their own method."""

import numpy as np

from tests.benchmarks.direct import figure, heading, linear, row, trial
from tests.benchmarks.sizes import sized

TABLE_1 = (2, 12, 21, 29, 37, 44, 51, 58, 65)
TABLE_2 = {0.0001: (3.0, 2000), 0.001: (11.4, 1000), 0.01: (70.5, 200), 0.1: (374.2, 40)}  # trials
# By delta and power: the shares that found factors 1, 86 and 241, false finds, and runs.
TABLE_3 = {
    (10, 0.95): (0.974, 0.988, 0.972, 0.000, 22.9),
    (10, 0.995): (0.996, 1.000, 0.996, 0.000, 23.0),
    (10, 0.9995): (1.000, 1.000, 1.000, 0.000, 23.2),
    (8, 0.95): (0.974, 0.988, 0.972, 0.003, 23.1),
    (8, 0.995): (0.996, 1.000, 0.996, 0.031, 24.3),
    (8, 0.9995): (1.000, 1.000, 1.000, 0.204, 27.0),
    (6, 0.95): (0.974, 0.988, 0.972, 0.412, 28.1),
    (6, 0.995): (0.996, 1.000, 0.996, 2.590, 40.9),
    (6, 0.9995): (1.000, 1.000, 1.000, 7.745, 59.9),
}
TABLE_4 = {
    (10, 0.95): (0.987, 0.995, 0.984, 0.602, 32.3),
    (10, 0.995): (0.999, 1.000, 0.998, 1.037, 34.0),
    (10, 0.9995): (1.000, 1.000, 1.000, 1.528, 35.8),
    (8, 0.95): (0.987, 0.995, 0.982, 1.149, 34.3),
    (8, 0.995): (0.999, 1.000, 0.998, 2.194, 37.8),
    (8, 0.9995): (1.000, 1.000, 1.000, 3.504, 41.4),
    (6, 0.95): (0.992, 0.994, 0.983, 3.063, 40.3),
}
ACTIVE = [0, 85, 240]
TRIALS = 500


def runs_without_noise(active, rng):
    return trial("sb", {"threshold": 0}, len(active), linear(1.0 * active, 0), rng).runs


def worst_case(count):
    """Runs for `count` of 1,024 factors, placed so that their paths part as early as they can."""
    spread = [int(f"{number:010b}"[::-1], 2) for number in range(count)]
    return runs_without_noise(np.isin(np.arange(1024), spread), np.random.default_rng(0))


def with_noise(delta, power, trials, **settings):
    """A row a trial, in the order of the tables."""
    rng = np.random.default_rng([delta, round(1 / (1 - power))])
    active = np.isin(np.arange(256), ACTIVE)
    settings |= {"delta": delta, "power": power}
    done = [trial("sb-noise", settings, 256, linear(delta * active), rng) for _ in range(trials)]
    return np.array([[*t.called[ACTIVE], t.called[~active].sum(), t.runs] for t in done])


def noisy_table(title, published, **settings):
    heading(
        f"Bettonvil and Kleijnen's {title}",
        *("δ", "Power", "Found 1, 86, 241: paper", "Ours"),
        *("False finds, paper", "Ours", "Runs, paper", "Ours"),
    )
    for (delta, power), paper in published.items():
        ours = with_noise(delta, power, sized(TRIALS), **settings)
        found = [", ".join(f"{s:.3f}" for s in shares[:3]) for shares in (paper, ours.mean(axis=0))]
        false_finds = f"{paper[3]:.3f}", figure(ours[:, 3], 3)
        row(delta, power, *found, *false_finds, paper[4], figure(ours[:, 4], 1))


def main():
    heading("Bettonvil and Kleijnen's Table 1: most runs", "Active of 1,024", *range(9))
    row("Paper", *TABLE_1)
    row("Ours", *map(worst_case, range(9)))

    heading("Bettonvil and Kleijnen's Table 2: mean runs", "Chance active", "Paper", "Ours")
    rng = np.random.default_rng(2)
    for chance, (runs, trials) in TABLE_2.items():
        ours = [runs_without_noise(rng.random(1024) < chance, rng) for _ in range(sized(trials))]
        row(chance, runs, figure(ours, 1))

    noisy_table("Table 3: known variance", TABLE_3, sigma=1)
    noisy_table("Table 4: unknown variance", TABLE_4)
