"""What the replications of a design say about each effect, on each of the three scales."""

from abc import ABC, abstractmethod

import numpy as np
import scipy
from numpy.typing import NDArray

from screening_gui.methods.bifurcation.group_tests import (
    LargeSampleTest,
    SequentialTest,
    variance_floor,
)
from screening_gui.methods.factorial.blocks import Block, lenth_error
from screening_gui.methods.factorial.logistic import fit_logistic
from screening_gui.methods.settings import ControlledSettings
from screening_gui.study.findings import Verdict
from screening_gui.study.response import Response
from screening_gui.study.space import Floats, Ints

_SEPARATED = 50  # a standard error, in log-odds, that only an infinite coefficient has
_ONE_SIDED = 0.02  # a share of successes, or of failures, that leaves little to learn from


class Evidence(ABC):
    def __init__(self, units: int, settings: ControlledSettings) -> None:
        self.effects, self.errors = np.full((2, units), np.nan)
        self.separated = np.zeros(units, dtype=bool)  # effects with no finite estimate
        self.freedom = np.inf  # of the errors
        self._settings = settings

    @abstractmethod
    def add(self, block: Block) -> None: ...

    @abstractmethod
    def estimate(self) -> None:
        """Bring `effects` and `errors` up to date."""

    @abstractmethod
    def verdicts(self, columns: Ints) -> NDArray[np.int8]:
        """Test these effects' sizes, after `estimate` and at least n0 replications."""

    def next_round(self, replications: int) -> int:
        return 1

    def margins(self) -> Floats:
        return np.asarray(scipy.special.stdtrit(min(self.freedom, 1e9), 0.975) * self.errors)

    def typical_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    def warnings(self) -> tuple[str, ...]:
        return ()


class MeanEvidence(Evidence):
    """Each replication's estimate is one normal observation (Shen and Wan)."""

    def __init__(self, units: int, settings: ControlledSettings, response: Response) -> None:
        super().__init__(units, settings)
        self._response = response
        self._contrasts: list[Floats] = []
        self._observations = np.empty((0, units))
        self._least_variance = 0.0

    def add(self, block: Block) -> None:
        self._contrasts.append(block.contrasts)
        rows = len(block.x)
        self._least_variance = 4 / rows * variance_floor(self._response, self._settings.n0 * rows)

    def estimate(self) -> None:
        self._observations = np.array(self._contrasts)[:, : len(self.effects)]
        self.effects = self._observations.mean(axis=0)
        if (count := len(self._observations)) > 1:
            self.errors = self._observations.std(axis=0, ddof=1) / np.sqrt(count)
            self.freedom = count - 1

    def typical_error(self) -> float:
        once = len(self._contrasts) == 1
        return lenth_error(self._contrasts[0]) if once else super().typical_error()

    def verdicts(self, columns: Ints) -> NDArray[np.int8]:
        test = SequentialTest(self._settings, self._least_variance, both_ways=True)
        rising, falling = (test.verdicts(way * self._observations[:, columns].T) for way in (1, -1))
        return np.maximum(rising, falling)  # important if either is; unimportant if both are


class _BinaryEvidence(Evidence):
    def __init__(self, units: int, settings: ControlledSettings) -> None:
        super().__init__(units, settings)
        self._runs = self._successes = 0

    def add(self, block: Block) -> None:
        self._runs += int(np.isfinite(block.y).sum())
        self._successes += int(np.nansum(block.y))

    def next_round(self, replications: int) -> int:
        return max(1, replications // 10)

    def _test(self, effects: Floats, errors: Floats) -> NDArray[np.int8]:
        return LargeSampleTest(self._settings, both_ways=True).verdicts(np.abs(effects), errors)

    def warnings(self) -> tuple[str, ...]:
        rare = min(self._successes, self._runs - self._successes)
        if self._runs < 1 / _ONE_SIDED or rare >= _ONE_SIDED * self._runs:
            return ()
        return (
            f"The binary response is saturated: it was {int(rare < self._successes)} in "
            f"{self._runs - rare:,} of {self._runs:,} runs, so little can be learnt from it. Move "
            "the ranges until both outcomes are common, or screen the quantity behind it.",
        )


class ChanceEvidence(_BinaryEvidence):
    """Changes in the chance of success, averaged over the other factors."""

    def __init__(self, units: int, settings: ControlledSettings) -> None:
        super().__init__(units, settings)
        self._contrasts: list[Floats] = []
        self._reaches: list[Floats] = []

    def add(self, block: Block) -> None:
        super().add(block)
        self._contrasts.append(block.contrasts[: len(self.effects)])
        self._reaches.append(block.reach)

    def estimate(self) -> None:
        contrasts, reaches = np.array(self._contrasts), np.array(self._reaches)
        count, weights = len(contrasts), np.square(reaches).sum(axis=0)
        self.effects = (contrasts * reaches).sum(axis=0) / weights
        runs_each = self._runs / count
        if count > 1:
            variances = np.square(contrasts - self.effects * reaches).sum(axis=0) / (count - 1)
            # A few zeros and ones can agree by chance: take no less than the factors' common
            # variance, and add what two more events would.
            variances = np.maximum(variances, variances.mean()) + 8 / (self._runs * runs_each)
        else:
            variances = np.full(len(weights), 1 / runs_each)  # the most that 0s and 1s can have
        self.errors = np.sqrt(variances / weights)

    def verdicts(self, columns: Ints) -> NDArray[np.int8]:
        return self._test(self.effects[columns], self.errors[columns])


class LogOddsEvidence(_BinaryEvidence):
    """Demirhan's coefficients, from one Firth fit of all the replications."""

    def __init__(self, units: int, settings: ControlledSettings) -> None:
        super().__init__(units, settings)
        self._x: list[Floats] = []
        self._y: list[Floats] = []
        self._start = np.zeros(units + 1)
        self._plain = self.effects, self.errors

    def add(self, block: Block) -> None:
        super().add(block)
        for way, y in zip((1.0, -1.0), block.y, strict=True):
            ran = ~np.isnan(y)
            self._x.append(np.column_stack([np.ones(ran.sum()), way * block.x[ran]]))
            self._y.append(y[ran])

    def estimate(self) -> None:
        x, y = np.vstack(self._x), np.concatenate(self._y)
        self._start, errors = fit_logistic(x, y, self._start, firth=True)
        self.effects, self.errors = self._start[1:], errors[1:]
        plain = fit_logistic(x, y, self._start, firth=False)
        self._plain = plain.coefficients[1:], plain.errors[1:]
        self.separated = plain.errors[1:] > _SEPARATED

    def verdicts(self, columns: Ints) -> NDArray[np.int8]:
        """Near separation Firth's fit is too small, so only the plain fit can clear a factor."""
        firth = self._test(self.effects[columns], self.errors[columns])
        plain = self._test(self._plain[0][columns], self._plain[1][columns])
        cleared = (plain == Verdict.UNIMPORTANT) & ~self.separated[columns]
        firth[(firth == Verdict.UNIMPORTANT) & ~cleared] = Verdict.UNDECIDED
        return firth
