"""The cumulative design points that every bifurcation compares.

Level k has the first k units of the screening order at the end that raises the response, and the
rest at the other end. The group (j, k] has the effect y(k) - y(j).
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from screening_gui.methods.base import Batch, Steps
from screening_gui.study.space import Floats, Ints, Space


class Levels:
    def __init__(
        self, order: Ints, signs: Ints, *, mirror: bool, common: bool, stream: str = ""
    ) -> None:
        """`signs` has +1 or -1 for every unit. Units outside `order` stay at their lowering end."""
        self.order = order
        self.signs = signs
        self.mirror = mirror
        self.budget: int | None = None  # runs left after the last batch
        self.largest = 0.0  # the largest response in size, which scales rounding error
        self._common = common
        self._stream = stream
        self._seen: dict[int, list[float]] = defaultdict(list)

    @classmethod
    def declared(cls, space: Space, *, mirror: bool, common: bool) -> "Levels":
        """By the user's directions, with the likeliest factors last, where they cluster."""
        order = np.argsort(space.priors, kind="stable")
        return cls(order, np.where(space.directions < 0, -1, 1), mirror=mirror, common=common)

    def count(self, level: int) -> int:
        """Replications asked for at this level, failed ones included."""
        return len(self._seen[level])

    def values(self, level: int) -> Floats:
        """By replication. With mirror runs, half the difference from the mirror image."""
        return np.array(self._seen[level])

    def differences(self, start: int, stop: int) -> Floats:
        """The group's effect in each replication that both levels have; NaN where one failed."""
        shared = min(self.count(start), self.count(stop))
        return self.values(stop)[:shared] - self.values(start)[:shared]

    def cost(self, wanted: Mapping[int, int]) -> int:
        missing = sum(max(0, count - self.count(level)) for level, count in wanted.items())
        return missing * (2 if self.mirror else 1)

    def fetch(self, wanted: Mapping[int, int]) -> Steps:
        """Bring each level up to the wanted number of replications, in one batch."""
        asked = [
            (level, replication)
            for level, count in wanted.items()
            for replication in range(self.count(level), count)
        ]
        if not asked:
            return
        points = np.tile(self.signs < 0, (len(asked), 1))
        for point, (level, _) in zip(points, asked, strict=True):
            point[self.order[:level]] ^= True
        replications = np.array([replication for _, replication in asked])
        if self.mirror:
            points, replications = np.vstack([points, ~points]), np.tile(replications, 2)
        reply = yield Batch(points, replications, self._common, self._stream)
        self.budget = reply.budget
        values = reply.values
        self.largest = float(np.fmax.reduce(np.abs(values), initial=self.largest))
        if self.mirror:
            values = (values[: len(asked)] - values[len(asked) :]) / 2
        for (level, _), value in zip(asked, values.tolist(), strict=True):
            self._seen[level].append(value)


def power_of_two_split(start: int, stop: int) -> int:
    """The first part takes the largest power of two below the group's size."""
    return start + (1 << ((stop - start - 1).bit_length() - 1))


def half_split(start: int, stop: int) -> int:
    return (start + stop + 1) // 2
