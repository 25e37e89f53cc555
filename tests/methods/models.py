"""Small models for the methods' tests, run through `screen`."""

import numpy as np

from screening_gui import Factor


def unit_factors(count, direction="+"):
    return [Factor(f"x{number}", 0, 1, direction=direction) for number in range(1, count + 1)]


def noise(x, seeds):
    """Standard normal, and independent between points even when they share a seed."""
    streams = (
        [seed, *(row * 1000).astype(int) % 2**31] for row, seed in zip(x, seeds, strict=True)
    )
    return np.array([np.random.default_rng(stream).normal() for stream in streams])


def linear(effects, sigma=0.0):
    return lambda x, seeds: x @ np.array(effects, float) + (sigma and sigma * noise(x, seeds))


def logistic(coefficients, intercept=0.0):
    def model(x, seeds):
        draws = np.array([np.random.default_rng(seed).logistic() for seed in seeds])
        return 1.0 * (draws < intercept + (2 * x - 1) @ np.array(coefficients, float))

    return model


def column(result, name):
    return result.table.set_index("factor")[name]


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def own_warnings(result):
    """The method's, without those that the engine adds to every result of its kind."""
    return [warning for found in result.findings for warning in found.warnings]


def near(values, target, slack=0.0):
    """Whether a mean over independent trials is within 3.5 standard errors, and `slack`."""
    return abs(np.mean(values) - target) <= 3.5 * _error(values) + slack


def at_most(values, limit):
    """For rates. The margin is never more than the limit's own, or a worse rate would widen it."""
    at_the_limit = np.sqrt(limit * (1 - limit) / len(values))
    return np.mean(values) <= limit + 3 * min(_error(values), at_the_limit)


def _error(values):
    return np.std(values, ddof=1) / np.sqrt(len(values))
