"""The parts that a report is made of. All their text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

from screening_gui.report.charts import Chart
from screening_gui.report.columns import Column, View

Style = Literal["title", "answer", "heading", "lead", "body", "point", "note", "warning"]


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


@dataclass(frozen=True)
class Figure:
    chart: Chart
    view: View
    story: str = ""  # what it shows, in place of how to read it
    title: str = ""  # in place of its chart's


@dataclass(frozen=True)
class PageBreak:
    """What follows starts a new page."""


class Artist(Protocol):
    """Draws a report's figures."""

    def legend(self, figure: Figure) -> tuple[str, str]:
        """Its title, and how to read it."""

    def svg(self, figure: Figure) -> bytes: ...

    def png(self, figure: Figure) -> bytes: ...


Block = Text | Table | Figure | PageBreak


@dataclass(frozen=True)
class Report:
    title: str
    marking: str
    blocks: Sequence[Block]
