"""The state of a screening as a bifurcation tree: groups split wherever their members differ."""

import numpy as np
from numpy.typing import NDArray

from screening_gui.study.findings import Node, Tree, Verdict
from screening_gui.study.space import Floats

_MOST_SINGLED_OUT = 150


def verdict_tree(verdicts: NDArray[np.int8], suspects: NDArray[np.bool_], sizes: Floats) -> Tree:
    """Halve the list of units down to each suspect. A group has its largest member's size."""
    singled_out = np.flatnonzero(suspects | (verdicts == Verdict.IMPORTANT))[:_MOST_SINGLED_OUT]
    nodes, groups = [], [(0, len(verdicts), -1)]
    for index, (start, stop, parent) in enumerate(groups):
        size = float(np.fmax.reduce(sizes[start:stop]))
        nodes.append(Node(start, stop, parent, Verdict(verdicts[start:stop].max()), size))
        if stop - start > 1 and ((start <= singled_out) & (singled_out < stop)).any():
            middle = (start + stop + 1) // 2
            groups += [(start, middle, index), (middle, stop, index)]
    return Tree("Where the variation lies", np.arange(len(verdicts)), tuple(nodes))
