"""The report as a Word document, in Word's own styles, so that its parts paste into another."""

import io
import re
from typing import Any

from screening_gui.report.blocks import Artist, Figure, PageBreak, Report, Table, Text

_STYLES = {
    "title": "Title",
    "heading": "Heading 1",
    "lead": "Heading 2",
    "point": "List Bullet",
    "answer": "Answer",
    "note": "Note",
    "warning": "Warning",
    "body": "Normal",
}
_NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_A4, _MARGIN = (210, 297), 20  # mm
_PICTURE_WIDTH = 160
_WIDEST_CELL, _CELL_MARGINS = 40, 4  # letters


def _storable(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def as_word(report: Report, artist: Artist) -> bytes:
    from docx.shared import Mm

    document, new_page = _blank(report), False
    for block in report.blocks:
        if isinstance(block, Text):
            paragraph = document.add_paragraph(_storable(block.text), _STYLES[block.style])
            paragraph.paragraph_format.page_break_before = new_page or None
        elif isinstance(block, Table):
            _table(document, block)
        elif isinstance(block, Figure):
            title, caption = map(_storable, artist.legend(block))
            paragraph = document.add_paragraph()
            paragraph.paragraph_format.keep_with_next = True
            picture = paragraph.add_run().add_picture(
                io.BytesIO(artist.png(block)), Mm(_PICTURE_WIDTH)
            )
            picture._inline.docPr.set("descr", title)  # what a screen reader says
            document.add_paragraph(f"{title}. {caption}", "Caption")
        new_page = isinstance(block, PageBreak)
    data = io.BytesIO()
    document.save(data)
    return data.getvalue()


def _blank(report: Report) -> Any:
    from docx import Document
    from docx.enum.style import WD_STYLE_TYPE
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.shared import Mm, Pt, RGBColor

    document: Any = Document()
    about = document.core_properties
    about.title, about.author, about.comments = _storable(report.title)[:255], "", ""
    section = document.sections[0]
    section.page_width, section.page_height = map(Mm, _A4)
    for side in ("left", "right", "top", "bottom"):
        setattr(section, f"{side}_margin", Mm(_MARGIN))
    for margin in (section.header, section.footer):
        margin.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.CENTER
        margin.paragraphs[0].add_run(_storable(report.marking)).bold = True
    styles = document.styles
    for name in ("Answer", "Note", "Warning", "Cell"):
        styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
    looks = {  # size, bold, colour, space after
        "Normal": (10, False, "1B1F26", 4),
        "Title": (22, True, "1B1F26", 4),
        "Answer": (12, True, "1B1F26", 4),
        "Note": (9, False, "59616E", 4),
        "Caption": (9, False, "59616E", 8),
        "Warning": (10, True, "9A4200", 4),
        "Cell": (8, False, "1B1F26", 0),
    }
    for name, (size, bold, colour, after) in looks.items():
        font, layout = styles[name].font, styles[name].paragraph_format
        font.name, font.size, font.bold = "Calibri", Pt(size), bold
        font.color.rgb = RGBColor.from_string(colour)
        layout.space_after, layout.line_spacing = Pt(after), 1.0
    return document


def _table(document: Any, table: Table) -> None:
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.shared import Mm

    rows = [[column.text(item) for column in table.columns] for item in table.items]
    if table.headed:
        rows.insert(0, [column.title for column in table.columns])
    grid, style = document.add_table(0, len(table.columns), "Table Grid"), document.styles["Cell"]
    letters = _letters(table, rows)
    for own, count in zip(grid.columns, letters, strict=True):
        own.width = Mm((_A4[0] - 2 * _MARGIN) * count / sum(letters))
    for number, texts in enumerate(rows):
        row, heading = grid.add_row(), table.headed and number == 0
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
        if heading:  # repeated on every page
            row._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for cell, column, text in zip(row.cells, table.columns, texts, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style.style_id  # by name, each cell would search all the styles
            paragraph.add_run(_storable(text)).bold = heading or None
            if column.numeric:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    document.add_paragraph(style="Note")  # or Word joins two tables into one


def _letters(table: Table, rows: list[list[str]]) -> list[int]:
    """The room that each column needs. A heading may wrap."""
    needs = []
    for at, column in enumerate(table.columns):
        texts = [*column.title.split(), *(row[at] for row in rows[table.headed :])]
        longest = min(max(map(len, texts), default=0), _WIDEST_CELL)
        needs.append(longest + _CELL_MARGINS + (not column.numeric))  # words run wider than figures
    return needs
