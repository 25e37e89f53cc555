"""The bifurcation tree: the root on the left, and one row for each group that was not split."""

import numpy as np
from PySide6.QtCore import QRectF

from screening_gui.errors import counted
from screening_gui.files.tables.writing import Rows
from screening_gui.report.columns import View
from screening_gui.report.text import interval, number, verdict_text
from screening_gui.study.details import Precision
from screening_gui.study.findings import Node, Tree, Verdict
from screening_gui.ui.plots.painting import Frame
from screening_gui.ui.plots.plot import Hit, Plot, Range

_LABEL_ROOM = 0.42  # of the width, for the deepest rows' text
_MOST_LABELS = 120


def group_name(view: View, tree: Tree, node: Node) -> str:
    first, last = (view.names[tree.order[at]] for at in (node.start, node.stop - 1))
    size = node.stop - node.start
    return (
        first if size == 1 else f"{first}, {last}" if size == 2 else f"{first} … {last} ({size:,})"
    )


def _measured_singly(view: View) -> bool:
    """Adaptive screening measures each factor, where a bifurcation measures a group's total."""
    return view.found.totals is not None or isinstance(view.found.details, Precision)


def _largest(view: View, tree: Tree, node: Node) -> tuple[str, str]:
    """The name and the size of the figure that factors are judged by, at its largest in a group."""
    members, totals = tree.order[node.start : node.stop], view.found.totals
    by_share = totals is not None and totals.shares is not None
    sizes = totals.share if totals and by_share else view.found.size
    if np.isnan(size := float(np.fmax.reduce(sizes[members]))):
        return "", ""
    return ("share", f"{100 * size:.1f} %") if by_share else ("effect", number(size, 3))


def _figures(view: View, tree: Tree, node: Node) -> str:
    if _measured_singly(view):
        size = _largest(view, tree, node)[1]
        return f"  {'largest ' * (node.stop - node.start > 1)}{size}" * bool(size)
    return f"  {number(node.effect, 3)}" + f"  n={node.replications}" * (node.replications > 1)


def group_story(view: View, tree: Tree, node: Node) -> str:
    size = node.stop - node.start
    place = f"Place {node.stop:,}" if size == 1 else f"Places {node.start + 1:,} to {node.stop:,}"
    lines = [
        group_name(view, tree, node),
        f"{place} in the screening order",
        verdict_text(node.verdict),
    ]
    if _measured_singly(view):
        if (figure := _largest(view, tree, node))[0]:
            lines.append(f"{'Its' if size == 1 else 'The largest'} {figure[0]}: {figure[1]}")
    elif not np.isnan(node.effect):
        lines.append(f"{'Rise' if size == 1 else 'Total rise'} {number(node.effect)} {view.unit}")
        lines += filter(None, [interval(node.lower, node.upper)])
        lines.append(counted(node.replications, "replication"))
    return "\n".join(lines)


class TreePlot(Plot):
    title = "Bifurcation tree"
    caption = (
        "A group of factors that moves the response is split, down to single ones. Labels: the "
        "group (how many), its effect or share, n repeats. ◆\xa0important, ○\xa0being tested, "
        "×\xa0unimportant."
    )

    def __init__(self, *, on_paper: bool = False) -> None:
        super().__init__(on_paper=on_paper)
        self.axes["left"].hide()
        self.axes["bottom"].hide()
        self.box.invertY()
        self.box.setMouseEnabled(x=False, y=True)

    def prepare(self, view: View) -> None:
        self._nodes = [(tree, node) for tree in view.found.trees for node in tree.nodes]
        self._headings: list[tuple[str, float]] = []
        parts, rows, offset = [np.zeros((4, 0))], 0.0, 0
        for tree in view.found.trees:
            depth, row, parent, leaf = _layout(tree)
            if tree.title:
                gap = max(1.6, len(self._nodes) / 30)  # a line of text, however many rows
                self._headings.append((tree.title, rows + gap / 2 - 0.5))
                rows += gap
            parts.append(
                np.array([depth, row + rows, np.where(parent < 0, -1, parent + offset), leaf])
            )
            rows, offset = rows + leaf.sum(), offset + len(tree.nodes)
        self._depth, self._row, parents, leaves = np.hstack(parts)
        self._parent, self._leaf, self._rows = parents.astype(int), leaves > 0, rows
        self._rises = np.nan_to_num([node.effect for _, node in self._nodes])
        self._verdicts = np.array([node.verdict for _, node in self._nodes], dtype=int)

    def home(self) -> tuple[Range, Range]:
        deepest = max(3.0, self._depth.max(initial=0))
        spare = max(0.0, 8 - self._rows) / 2 + 0.6 + self._rows * 9 / max(self.height(), 60)
        return (-0.06 * deepest, deepest / (1 - _LABEL_ROOM)), (-spare, self._rows - 1 + spare)

    def paper_height(self) -> int:
        return int(min(760, max(220, 40 + 19 * self._rows)))

    def draw(self, frame: Frame) -> None:
        x, y = frame.x(self._depth), frame.y(self._row)
        pitch = float(frame.y(1) - frame.y(0))
        seen = (y > 0) & (y < frame.height)
        chosen = self._chosen() & seen
        for index in np.flatnonzero(chosen & self._leaf)[:300]:
            band = QRectF(x[index] - 9, y[index] - pitch / 2, frame.width, max(pitch, 2))
            frame.shade(band, frame.theme.selection)
        for on_path in (False, True):
            child = np.flatnonzero(
                (self._parent >= 0) & ((self._verdicts == Verdict.IMPORTANT) == on_path)
            )
            parent = self._parent[child]
            colour = frame.theme.important if on_path else frame.theme.line
            frame.lines(x[parent], y[parent], x[parent], y[child], colour, 1.2)
            frame.lines(x[parent], y[child], x[child], y[child], colour, 1.2)
        size = min(4.0, max(1.5, pitch / 2.5))
        frame.marks(x[~self._leaf], y[~self._leaf], self._verdicts[~self._leaf], 0.6 * size)
        frame.marks(x[self._leaf], y[self._leaf], self._verdicts[self._leaf], size)
        for title, row in self._headings:
            frame.text(title, 2, float(frame.y(row)), frame.theme.text, room=frame.width)
        self._label(frame, seen, chosen, pitch)

    def _label(self, frame: Frame, seen: np.ndarray, chosen: np.ndarray, pitch: float) -> None:
        """The selected first, then by verdict, for as long as there is room."""
        assert self.view is not None
        x, y = frame.x(self._depth), frame.y(self._row)
        roomy = pitch >= frame.line_height - 3
        wanted = seen & self._leaf & (roomy | chosen | (self._verdicts == Verdict.IMPORTANT))
        leaves = np.flatnonzero(wanted)
        for index in leaves[
            np.lexsort((-self._rises[leaves], -self._verdicts[leaves], ~chosen[leaves]))
        ][:_MOST_LABELS]:
            tree, node = self._nodes[index]
            figures = _figures(self.view, tree, node)
            room = frame.width - x[index] - 12 - frame.metrics.horizontalAdvance(figures)
            name = frame.elided(group_name(self.view, tree, node), room)
            colour = frame.theme.muted if node.verdict == Verdict.UNIMPORTANT else frame.theme.text
            frame.text(name + figures, x[index] + 9, y[index], colour, room=frame.width)
        step = float(frame.x(1) - frame.x(0))
        with_totals = roomy and not _measured_singly(self.view)
        for index in np.flatnonzero(seen & ~self._leaf)[:_MOST_LABELS] if with_totals else ():
            total = number(self._nodes[index][1].effect, 3)
            if frame.metrics.horizontalAdvance(total) < step - 8:
                frame.text(total, x[index] + 6, y[index], frame.theme.muted)

    def _chosen(self) -> np.ndarray:
        """Whether each node holds a selected factor."""
        assert self.view is not None
        if not len(self.selection) or not self._nodes:
            return np.zeros(len(self._nodes), dtype=bool)
        parts = []
        for tree in self.view.found.trees:
            before = np.concatenate([[0], np.cumsum(np.isin(tree.order, self.selection))])
            start, stop = np.array([node[:2] for node in tree.nodes]).T
            parts.append(before[stop] > before[start])
        return np.concatenate(parts)

    def data(self) -> Rows:
        assert self.view is not None
        yield "tree", "group", "depth", "verdict", "change", "lower", "upper", "replications"
        for (tree, node), depth in zip(self._nodes, self._depth, strict=True):
            yield (
                tree.title,
                group_name(self.view, tree, node),
                depth,
                node.verdict.label,
                *node[4:],
            )

    def hit(self, x: float, y: float) -> Hit | None:
        assert self.view is not None
        if not self._nodes:
            return None
        wide, tall = self.box.viewPixelSize()
        # A row's label belongs to its node.
        dx = np.where(self._leaf & (x > self._depth), 0, (x - self._depth) / wide)
        distance = np.hypot(dx, (y - self._row) / tall)
        if distance[index := int(distance.argmin())] > 12:
            return None
        tree, node = self._nodes[index]
        return Hit(tree.order[node.start : node.stop], group_story(self.view, tree, node))


def _layout(tree: Tree) -> tuple[np.ndarray, ...]:
    """Each node's depth, row and parent, and whether it is a leaf."""
    parents = [node.parent for node in tree.nodes]
    parent = np.array(parents)
    leaf = ~np.isin(np.arange(len(parent)), parent)
    depth = [0] * len(parents)
    for index, above in enumerate(parents):
        depth[index] = depth[above] + 1 if above >= 0 else 0
    row = np.zeros(len(parent))
    row[leaf] = np.argsort(np.argsort(np.array([node.start for node in tree.nodes])[leaf]))
    rows, children = row.tolist(), np.bincount(parent[1:], minlength=len(parent)).tolist()
    for index in range(len(parents) - 1, 0, -1):
        rows[parents[index]] += rows[index] / children[parents[index]]
    return np.array(depth), np.array(rows), parent, leaf
