"""How often a confirmation's bound on the remainder holds, and how close it is.

python -m tests.benchmarks.confirm_bounds [TRIALS]
"""

import sys

import numpy as np

from screening_gui import Factor
from tests.benchmarks.sizes import few, sized
from tests.methods.test_follow_ups import conducted

FACTORS = [Factor(f"x{number}", 0, 1) for number in range(20)]
MODELS = {
    "Many small effects": lambda x: 5 * x[:, 0] + 0.4 * x[:, 1:] @ (-1.0) ** np.arange(19),
    "An interaction": lambda x: 5 * x[:, 0] + 8 * x[:, 0] * (x[:, 1] - 0.5) * x[:, 2],
    "Skewed": lambda x: np.exp(4 * x[:, 0] + x[:, 1] + x[:, 2]),
    "A step in a twentieth of the range": lambda x: 5 * x[:, 0] + 2.0 * (x[:, 1] > 0.95),
}


def main(trials):
    print("| The other factors | Noise | Remainder | Estimate | Bound | Bound holds |")
    first, second = np.random.default_rng(0).random((2, 200_000, len(FACTORS)))
    second[:, 0] = first[:, 0]
    for name, mean in few(MODELS.items()):
        variance = mean(first).var()
        truth = np.mean((mean(first) - mean(second)) ** 2) / 2 / variance
        for noise in (0, 0.3):
            rng, figures = np.random.default_rng(1), []

            def model(x, seeds, mean=mean, deviation=noise * variance**0.5, rng=rng):
                return mean(x) + rng.normal(0, deviation, len(x))

            for seed in range(sized(trials)):
                result = conducted(model, FACTORS, "confirm", seed=seed, factors=["x0"])
                figures += result.remainder.values()
            estimate, bound = np.median(figures, axis=0)
            holds = np.mean(np.array(figures)[:, 1] >= truth)
            print(
                f"| {name} | {noise} | {truth:.3f} | {estimate:.3f} | {bound:.3f} | {holds:.2f} |"
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300)
