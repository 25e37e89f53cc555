"""Random numbers that stay the same whichever numpy is installed."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from screening_gui.study.space import Ints

_WORD = 2**32


class Draws(np.random.RandomState):
    """numpy may change what its `Generator` draws, but has frozen `RandomState` and `PCG64`.

    Revision 1 of each method drew from `Generator`, so the two methods added here, like
    `random`, `permutation` and `multinomial`, give what that gave in numpy 1.26 to 2.4.
    """

    def __init__(self, seed: int) -> None:
        super().__init__(np.random.PCG64(seed))

    def integers(self, limits: ArrayLike) -> Ints:
        """One number below each limit, by Lemire's multiplication with rejection."""
        numbers = np.zeros(np.shape(limits), dtype=np.int64)
        drawn = np.asarray(limits) > 1
        spans = np.asarray(limits)[drawn].astype(np.uint64)
        words = self._words(len(spans))
        while (biased := words * spans % _WORD < _WORD % spans).any():
            words = np.append(np.delete(words, biased.argmax()), self._words(1))
        numbers[drawn] = words * spans // _WORD
        return numbers

    def shuffled_columns(self, table: NDArray[Any]) -> NDArray[Any]:
        """Each column in an order of its own."""
        return np.stack([self.permutation(column) for column in table.T], axis=1)

    def _words(self, count: int) -> NDArray[np.uint64]:
        return self.randint(_WORD, size=count, dtype=np.uint32).astype(np.uint64)
