"""A Gaussian process whose main effects and interactions can be read off one by one.

Each unit has a kernel k that averages zero over its range. The covariance is
1 + sum(b k) + [product(1 + a k) - 1 - sum(a k)] + c (straight lines in further units) + noise,
so its terms are those of the functional analysis of variance. The bracket holds every interaction.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from screening_gui.insight.scale import Scale
from screening_gui.study.space import Floats, Ints

_MOST_STEPS = 40
_NUDGE = 1e-4


class Estimate(NamedTuple):
    mean: Floats
    error: Floats  # half the width of a 95 % interval


def root_mean_square(values: Floats) -> float:
    """Without the overflow or underflow of plain squares."""
    return float(np.hypot.reduce(values, initial=0) / np.sqrt(len(values)))


def _kernel(scale: Scale, log_length: float) -> Floats:
    """Matérn 5/2 between the nodes, centred, with variance 1. A long one is a straight line."""
    if scale.unordered:
        raw = np.eye(len(scale.nodes))
    else:
        apart = np.sqrt(5) * np.abs(scale.nodes[:, None] - scale.nodes) / np.exp(log_length)
        raw = (1 + apart + apart**2 / 3) * np.exp(-apart)
    means = raw @ scale.weights
    centred = raw - means[:, None] - means + scale.weights @ means
    return np.asarray(centred / max(scale.weights @ np.diag(centred), 1e-12))


class Process:
    """`places` has a column for each scale; `straight` has further units, centred and scaled."""

    def __init__(
        self,
        scales: Sequence[Scale],
        places: Floats,
        straight: Floats,
        y: Floats,
        check: Callable[[], None],
    ) -> None:
        from scipy.optimize import minimize

        self._scales, self._straight, self._check = scales, straight, check
        self._centre, self._spread = float(y.mean()), root_mean_square(y - y.mean()) or 1.0
        self._y = (y - self._centre) / self._spread
        self._at = self._on_nodes(places)
        self._lines = straight @ straight.T
        count = len(scales)
        # Logs of b, a and the lengths, of c and of the noise: a weak prior's centre and its limits.
        sizes = [count, count, count, 1, 1]
        self._prior = np.repeat(np.log([0.5 / count, 0.3 / count, 0.4, 0.1, 0.05]), sizes)
        self._doubt = np.repeat([2.5, 2.5, 1.2, 3.0, 4.0], sizes)
        limits = np.repeat([[-14, 5], [-14, 4], [-3.2, 2.5], [-14, 3], [-11, 1]], sizes, axis=0)
        best = minimize(
            self._misfit,
            self._prior,
            jac=True,
            method="L-BFGS-B",
            bounds=limits,
            options={"maxfun": _MOST_STEPS, "ftol": 1e-4},
        )
        self._adopt(best.x)
        self._solve(self._between(self._at))

    def _on_nodes(self, places: Floats) -> list[Floats]:
        return [scale.spread(own) for scale, own in zip(self._scales, places.T, strict=True)]

    def _adopt(self, logs: Floats) -> None:
        self._b, self._a = np.exp(logs[:-2].reshape(3, -1)[:2])
        self._log_lengths = logs[:-2].reshape(3, -1)[2]
        self._c, self._noise = np.exp(logs[-2:])
        self._kernels = list(map(_kernel, self._scales, self._log_lengths))

    def _between(self, at: Sequence[Floats]) -> list[Floats]:
        """Each unit's kernel between these points and the runs."""
        return [new @ k @ old.T for new, k, old in zip(at, self._kernels, self._at, strict=True)]

    def _combined(self, parts: Sequence[Floats]) -> Floats:
        product, added = np.ones_like(parts[0]), np.zeros_like(parts[0])
        for part, a, b in zip(parts, self._a, self._b, strict=True):
            product *= 1 + a * part
            added += (b - a) * part
        return product + added

    def _solve(self, parts: Sequence[Floats]) -> float:
        """Returns half the log determinant."""
        from scipy.linalg.lapack import dpotrf, dpotri

        covariance = self._combined(parts) + self._c * self._lines
        diagonal = np.diag_indices(len(covariance))
        covariance[diagonal] += self._noise + 1e-9 * covariance[diagonal].max()
        root = dpotrf(covariance, lower=True)[0]
        half = dpotri(root, lower=True)[0]
        self._inverse = half + np.tril(half, -1).T
        self._weights = self._inverse @ self._y
        return float(np.log(np.diag(root)).sum())

    def _misfit(self, logs: Floats) -> tuple[float, Floats]:
        """The negative log posterior of the settings, and its gradient."""
        self._check()
        self._adopt(logs)
        parts = self._between(self._at)
        misfit = self._solve(parts) + self._y @ self._weights / 2
        slope = (self._inverse - np.outer(self._weights, self._weights)) / 2
        terms = [1 + a * part for a, part in zip(self._a, parts, strict=True)]
        after = [slope]
        for term in terms[:0:-1]:
            after.append(after[-1] * term)
        gradient, before = np.zeros((3, len(parts))), np.ones_like(slope)
        for j, (at, kernel) in enumerate(zip(self._at, self._kernels, strict=True)):
            alone = self._b[j] * (at.T @ slope @ at)
            joint = self._a[j] * (at.T @ (before * after.pop() - slope) @ at)
            longer = (_kernel(self._scales[j], self._log_lengths[j] + _NUDGE) - kernel) / _NUDGE
            gradient[:, j] = (
                np.vdot(alone, kernel),
                np.vdot(joint, kernel),
                np.vdot(alone + joint, longer),
            )
            before *= terms[j]
        rest = self._c * np.vdot(slope, self._lines), self._noise * np.trace(slope)
        off = (logs - self._prior) / self._doubt
        return misfit + off @ off / 2, np.append(gradient, rest) + off / self._doubt

    def _estimate(self, cross: Floats, own: Floats) -> Estimate:
        variance = np.maximum(own - ((cross @ self._inverse) * cross).sum(axis=1), 0)
        mean = self._centre + self._spread * (cross @ self._weights)
        return Estimate(mean, 1.96 * self._spread * np.sqrt(variance))

    def predict(self, places: Floats, straight: Floats | None = None) -> Estimate:
        """The mean response; with no `straight`, averaged over the further units."""
        at = self._on_nodes(places)
        cross = self._combined(self._between(at))
        own = self._combined([((h @ k) * h).sum(1) for h, k in zip(at, self._kernels, strict=True)])
        if straight is not None:
            cross += self._c * straight @ self._straight.T
            own += self._c * (straight**2).sum(axis=1)
        return self._estimate(cross, own)

    def straight_part(self, column: int, values: Floats) -> Floats:
        """What one further unit adds to a prediction."""
        return np.asarray(
            values * self._spread * self._c * (self._straight[:, column] @ self._weights)
        )

    def _from_nodes(self, j: int) -> Floats:
        return np.asarray(self._kernels[j] @ self._at[j].T)

    def main(self, j: int) -> Estimate:
        """At each node of unit j, averaged over all the others."""
        b = self._b[j]
        return self._estimate(1 + b * self._from_nodes(j), 1 + b * np.diag(self._kernels[j]))

    def interaction(self, i: int, j: int) -> Floats:
        """What the pair adds to its main effects, by their nodes, in standard deviations of y."""
        joint = (self._from_nodes(i) * self._weights) @ self._from_nodes(j).T
        return np.asarray(self._a[i] * self._a[j] * joint)

    def sections(self, i: int, j: int, nodes: Ints) -> list[Estimate]:
        """Along unit i with unit j at each of these nodes, averaged over all the others."""

        def pair(first: Floats, second: Floats) -> Floats:
            joint = self._a[i] * self._a[j] * first * second
            return np.asarray(1 + self._b[i] * first + self._b[j] * second + joint)

        along, across = self._from_nodes(i), self._from_nodes(j)
        own = np.diag(self._kernels[i]), np.diag(self._kernels[j])
        return [self._estimate(pair(along, across[n]), pair(own[0], own[1][n])) for n in nodes]
