"""The parts that a report is made of. All their text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from screening_gui.ui.columns import Column
from screening_gui.ui.plots.paper import Figure

Style = Literal["title", "answer", "heading", "body", "note", "warning"]


@dataclass(frozen=True)
class Text:
    text: str
    style: Style = "body"


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    items: Sequence[int]

    @property
    def headed(self) -> bool:
        return any(column.title for column in self.columns)


Block = Text | Table | Figure


@dataclass(frozen=True)
class Report:
    title: str
    marking: str
    blocks: Sequence[Block]
