"""The blocks of rows in one file.

A deck may hold thousands of small tables, one for each cross-section or stress period. Once many
blocks under the same lines have been found to have the same layout, later ones take it over, if
their rows are cut as those of the earlier ones were.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field

from screening_gui.simulators.pointing.layouts.base import Asides
from screening_gui.simulators.pointing.layouts.precedents import Found, outline_of
from screening_gui.simulators.pointing.layouts.tables.rows import Block, Layout

_ALIKE = 20  # blocks, before their layout is taken over
_MOST_ABOVE = 12
_MOST_KINDS = 5_000  # of what stands above a block
_MOST_LAYOUTS = 40  # under one of them


@dataclass
class _Family:
    """Blocks that were each found to have this layout."""

    layout: Layout
    blocks: int = 0
    cuts: set[Hashable] = field(default_factory=set)
    shapes: set[bytes] = field(default_factory=set)  # of the rows that are known to be cut so
    widest: set[bytes] = field(default_factory=set)

    def takes(self, block: Block, *, learn: bool = False) -> bool:
        if not self.shapes.issuperset(block.row_shapes):
            for shape, line in dict(zip(block.row_shapes, block.rows, strict=True)).items():
                if shape in self.shapes:
                    continue
                cut, is_widest = self.layout.cut_of(line)
                if not (learn or cut in self.cuts):
                    return False
                self.cuts.add(cut)
                self.shapes.add(shape)
                if is_widest:
                    self.widest.add(shape)
        return not self.widest.isdisjoint(block.row_shapes)


class Blocks:
    def __init__(self, tables: frozenset[str], asides: Asides) -> None:
        self._tables, self._asides = tables, asides
        self._families: dict[Hashable, dict[Hashable, _Family]] = {}

    def numbers(self, block: Block) -> Iterator[Found]:
        families = self._families_under(block)
        for family in families.values():
            if family.blocks >= _ALIKE and family.layout.suits(block) and family.takes(block):
                return family.layout.numbers(block, self._asides)
        layout = Layout(block, self._tables)
        if not layout.continues and (layout.traits in families or len(families) < _MOST_LAYOUTS):
            family = families.setdefault(layout.traits, _Family(layout))
            family.blocks += family.takes(block.sampled(), learn=True)
        return layout.numbers(block, self._asides)

    def _families_under(self, block: Block) -> dict[Hashable, _Family]:
        above, earlier = block.above, block.earlier
        if len(above) > _MOST_ABOVE:
            return {}
        kind = (
            outline_of("\n".join([line.code for line in above])),
            (above and above[-1].number - above[0].number) or 0,
            earlier.width if earlier and (earlier.table or block.context) else 0,
            len(block.rows) == 1,
            not block.context,
        )
        if len(self._families) < _MOST_KINDS:
            return self._families.setdefault(kind, {})
        return self._families.get(kind, {})
