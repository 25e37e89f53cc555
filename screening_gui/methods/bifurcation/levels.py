"""The cumulative design points that every bifurcation compares.

Level k has the first k units of the screening order at the end that raises the response, and the
rest at the other end. The group (j, k] has the effect y(k) - y(j).
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Literal

import numpy as np

from screening_gui.methods.base import Batch, Guess, Steps
from screening_gui.methods.bifurcation.grouping import GroupTree, Split, power_of_two_split
from screening_gui.methods.budget import Budget
from screening_gui.methods.tolerance import TOLERANCE
from screening_gui.study.space import Floats

_TRIES = 4  # seeds tried at a level whose one run fails

# "paired" lets the two end levels, which mirror each other, share their runs.
Seeds = Literal["common", "paired", "independent"]
# Levels, each with the replications that it will probably come to need; the likeliest first.
Likely = Callable[[], Iterable[tuple[int, int]]]


def splits(spans: Iterable[tuple[int, int]], at: Split, depth: int = 1) -> Iterator[int]:
    """The levels at which these groups would split, then their parts, and so on to `depth`."""
    for _ in range(depth):
        cuts = [(start, at(start, stop), stop) for start, stop in spans if stop - start > 1]
        yield from (middle for _, middle, _ in cuts)
        spans = [part for cut in cuts for part in (cut[:2], cut[1:])]


class Levels:
    def __init__(
        self, tree: GroupTree, budget: Budget, *, mirror: bool, seeds: Seeds, stream: str = ""
    ) -> None:
        """Units outside the tree stay at their lowering end."""
        self.budget = budget
        self.runs_each = 2 if mirror else 1
        self.tolerance = 0.0  # a difference up to this is rounding error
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

    def fetch(self, wanted: Mapping[int, int], likely: Likely | None = None) -> Steps:
        """Bring each level up to the wanted number of replications, in one batch."""
        asked = [
            (level, replication)
            for level, count in wanted.items()
            for replication in range(self.count(level), count)
        ]
        if not asked:
            return

        def ahead(count: int) -> list[Guess]:
            runs = list(islice(self._beyond(wanted, likely() if likely else ()), count))
            return [Guess(self._batch([run])) for run in runs]

        batch = replace(self._batch(asked), ahead=ahead)
        values = yield from self.budget.ask(batch)
        self.tolerance = float(np.fmax.reduce(TOLERANCE * np.abs(values), initial=self.tolerance))
        if self._mirror:
            values = (values[: len(asked)] - values[len(asked) :]) / 2
        for (level, _), value in zip(asked, values.tolist(), strict=True):
            self._seen[level].append(value)

    def _beyond(
        self, wanted: Mapping[int, int], likely: Iterable[tuple[int, int]]
    ) -> Iterator[tuple[int, int]]:
        """The levels and replications that `likely` adds. It leaves the order of `_seen` alone."""
        held = dict(wanted)
        for level, count in likely:
            start = max(held.get(level, 0), len(self._seen.get(level, ())))
            held[level] = max(start, count)
            yield from ((level, replication) for replication in range(start, count))

    def _batch(self, asked: list[tuple[int, int]]) -> Batch:
        points = self._lowered.repeat(len(asked), axis=0)
        for point, (level, _) in zip(points, asked, strict=True):
            point[self._tree.order[:level]] ^= True
        levels, replications = np.array(asked).T
        if self._mirror:
            if self._seeds == "independent":
                replications = 2 * replications + (levels == len(self._tree.order))
            points, replications = np.vstack([points, ~points]), np.tile(replications, 2)
        return Batch(points, replications, self._seeds == "common", self._stream)

    def observe(self, levels: list[int], groups: Sequence[int] = (0,)) -> Steps:
        """One good value at each level, as `latest`, unless its runs fail on several seeds.

        The next splits of `groups` are offered as guesses.
        """

        def likely() -> Iterator[tuple[int, int]]:
            spans = [self._tree.nodes[index][:2] for index in groups]
            # Of a group that matters, at least one part matters and is split in its turn.
            depth = 1 if 0 in levels else 2
            return ((level, 1) for level in splits(spans, power_of_two_split, depth))

        for tries in range(1, _TRIES + 1):
            yield from self.fetch({k: tries for k in levels if np.isnan(self.latest(k))}, likely)

    def can_split(self, group: int) -> bool:
        return self.count(power_of_two_split(*self._tree.nodes[group][:2])) > 0

    def observe_splits(self, groups: Sequence[int], wanted: int) -> Steps:
        room = self.budget.affordable(wanted, self.runs_each)
        yield from self.observe(self.upcoming(groups, room, power_of_two_split), groups)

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
