"""The cumulative design points that every bifurcation compares.

Level k has the first k units of the screening order at the end that raises the response, and the
rest at the other end. The group (j, k] has the effect y(k) - y(j).
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping
from typing import Literal

import numpy as np

from screening_gui.methods.base import Batch, Steps
from screening_gui.methods.bifurcation.grouping import GroupTree, Split, power_of_two_split
from screening_gui.methods.budget import Purse
from screening_gui.study.space import Floats

DUST = 256 * float(np.finfo(float).eps)  # rounding error, as a share of the largest response
_TRIES = 4  # seeds tried at a level whose one run fails

# "paired" lets the two end levels, which mirror each other, share their runs.
Seeds = Literal["common", "paired", "independent"]


class Levels:
    def __init__(
        self, tree: GroupTree, purse: Purse, *, mirror: bool, seeds: Seeds, stream: str = ""
    ) -> None:
        """Units outside the tree stay at their lowering end."""
        self.purse = purse
        self.runs_each = 2 if mirror else 1
        self.dust = 0.0  # a difference up to this is rounding error
        self._tree, self._mirror, self._seeds, self._stream = tree, mirror, seeds, stream
        self._lowered = (tree.signs < 0)[None, :]
        self._seen: dict[int, list[float]] = defaultdict(list)

    def visited(self) -> list[int]:
        return [level for level, values in self._seen.items() if values]

    def count(self, level: int) -> int:
        """Replications asked for at this level, failed ones included."""
        return len(self._seen[level])

    def values(self, level: int) -> Floats:
        """By replication. With mirror runs, half the difference from the mirror image."""
        return np.array(self._seen[level])

    def latest(self, level: int) -> float:
        return self._seen[level][-1] if self._seen[level] else np.nan

    def differences(self, start: int, stop: int) -> Floats:
        """The group's effect in each replication that both levels have; NaN where one failed."""
        shared = min(self.count(start), self.count(stop))
        return self.values(stop)[:shared] - self.values(start)[:shared]

    def cost(self, wanted: Mapping[int, int]) -> int:
        missing = sum(max(0, count - self.count(level)) for level, count in wanted.items())
        return missing * self.runs_each

    def fetch(self, wanted: Mapping[int, int]) -> Steps:
        """Bring each level up to the wanted number of replications, in one batch."""
        asked = [
            (level, replication)
            for level, count in wanted.items()
            for replication in range(self.count(level), count)
        ]
        if not asked:
            return
        points = self._lowered.repeat(len(asked), axis=0)
        for point, (level, _) in zip(points, asked, strict=True):
            point[self._tree.order[:level]] ^= True
        levels, replications = np.array(asked).T
        if self._mirror:
            if self._seeds == "independent":
                replications = 2 * replications + (levels == len(self._tree.order))
            points, replications = np.vstack([points, ~points]), np.tile(replications, 2)
        batch = Batch(points, replications, self._seeds == "common", self._stream)
        values = yield from self.purse.ask(batch)
        self.dust = float(np.fmax.reduce(DUST * np.abs(values), initial=self.dust))
        if self._mirror:
            values = (values[: len(asked)] - values[len(asked) :]) / 2
        for (level, _), value in zip(asked, values.tolist(), strict=True):
            self._seen[level].append(value)

    def observe(self, levels: list[int]) -> Steps:
        """One good value at each level, as `latest`, unless its runs fail on several seeds."""
        for tries in range(1, _TRIES + 1):
            yield from self.fetch({k: tries for k in levels if np.isnan(self.latest(k))})

    def can_split(self, group: int) -> bool:
        return self.count(power_of_two_split(*self._tree.nodes[group][:2])) > 0

    def observe_splits(self, groups: Iterable[int], wanted: int) -> Steps:
        room = self.purse.affordable(wanted, self.runs_each)
        yield from self.observe(self.upcoming(groups, room, power_of_two_split))

    def upcoming(self, groups: Iterable[int], most: int, at: Split) -> list[int]:
        """Levels not yet run: where these groups would split, then where their parts would."""
        queue = deque(self._tree.nodes[index][:2] for index in groups)
        chosen: list[int] = []
        while queue and len(chosen) < most:
            start, stop = queue.popleft()
            if stop - start > 1:
                middle = at(start, stop)
                chosen += [] if self.count(middle) else [middle]
                queue += [(start, middle), (middle, stop)]
        return chosen
