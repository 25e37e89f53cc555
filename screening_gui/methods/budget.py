"""What is left of the budget, shared by the stages of one method."""

from collections.abc import Generator

from screening_gui.methods.base import Batch, Reply
from screening_gui.study.space import Floats


class Budget:
    def __init__(self, left: int | None) -> None:
        self.left = left  # None: no budget

    def ask(self, batch: Batch) -> Generator[Batch, Reply, Floats]:
        reply = yield batch
        self.left = reply.budget
        return reply.values

    def covers(self, runs: int) -> bool:
        return self.left is None or runs <= self.left

    def affordable(self, wanted: int, runs_each: int) -> int:
        """As many as fit, and at least one: asking for too much is how the budget ends a method."""
        return max(1, wanted if self.left is None else min(wanted, self.left // runs_each))
