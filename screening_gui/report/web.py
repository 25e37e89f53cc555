"""The report as one HTML file that needs no other, and holds no script."""

import base64
import re
from collections.abc import Iterator, Mapping
from html import escape

from screening_gui.report.blocks import Artist, Figure, PageBreak, Report, Table, Text

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f26; background: #ffffff; margin: 0; }
.page { width: 100%; max-width: 780px; margin: 0 auto; table-layout: fixed; }
.page > * > tr > td { padding: 0 20px; }
.marking { text-align: center; font-weight: 700; padding: 10px; }
h1 { margin-bottom: 0; }
h2 { margin-top: 1.8em; border-bottom: 1px solid #d3d7de; break-after: avoid; }
h3 { margin: 1.1em 0 0.2em; }
h3 + p { margin-top: 0; }
.point { display: list-item; margin: 0.2em 0 0.2em 1.2em; }
.break { break-after: page; }
.answer { font-size: 1.2em; font-weight: 600; }
.note, figcaption span { color: #59616e; font-size: 0.9em; }
.warning { background: #fff3d1; padding: 8px 12px; }
figure { margin: 1.2em 0; break-inside: avoid; }
img { width: 100%; }
.data { border-collapse: collapse; width: 100%; font-size: 0.9em; margin: 1em 0; }
.data th, .data td { text-align: left; padding: 2px 8px; white-space: pre-wrap; }
.data th { border-bottom: 1px solid #59616e; }
.data tbody tr:nth-child(even) { background: #f3f4f6; }
.data .number { text-align: right; font-variant-numeric: tabular-nums; }
p, h1, h2, td { overflow-wrap: break-word; }
"""
_TAGS = {"title": "h1", "heading": "h2", "lead": "h3"}


def drawings(report: Report, artist: Artist) -> dict[str, bytes]:
    """Each figure as SVG, in order, under a file name."""
    figures = [block for block in report.blocks if isinstance(block, Figure)]
    return {
        f"{number:02}-{re.sub('[^a-z]+', '-', artist.legend(figure)[0].lower())}.svg": artist.svg(
            figure
        )
        for number, figure in enumerate(figures, 1)
    }


def as_html(report: Report, artist: Artist, plots: Mapping[str, bytes]) -> bytes:
    svgs, parts = iter(plots.values()), []
    for block in report.blocks:
        if isinstance(block, Text):
            tag = _TAGS.get(block.style, "p")
            parts.append(f'<{tag} class="{block.style}">{escape(block.text)}</{tag}>')
        elif isinstance(block, Table):
            parts += _table(block)
        elif isinstance(block, PageBreak):
            parts.append('<div class="break"></div>')
        else:
            title, caption = map(escape, artist.legend(block))
            data = base64.b64encode(next(svgs)).decode()
            parts.append(
                f'<figure><img alt="{title}" src="data:image/svg+xml;base64,{data}"><figcaption>'
                f"<strong>{title}.</strong> <span>{caption}</span>"
                "</figcaption></figure>"
            )
    # A table's head and foot are what browsers repeat on every printed page.
    marking = f'<tr><td><div class="marking">{escape(report.marking)}</div></td></tr>'
    page = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(report.title)}</title><style>{_STYLE}</style></head>",
        f'<body><table class="page" role="presentation"><thead>{marking}</thead><tbody><tr><td>',
        *parts,
        f"</td></tr></tbody><tfoot>{marking}</tfoot></table></body></html>\n",
    ]
    return "\n".join(page).encode(errors="replace")


def _table(table: Table) -> Iterator[str]:
    kinds = [' class="number"' * column.numeric for column in table.columns]

    def line(tag: str, texts: list[str]) -> str:
        cells = zip(kinds, map(escape, texts), strict=True)
        return "<tr>" + "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in cells) + "</tr>"

    yield '<table class="data">'
    if table.headed:
        yield f"<thead>{line('th', [column.title for column in table.columns])}</thead>"
    yield "<tbody>"
    yield from (line("td", [column.text(item) for column in table.columns]) for item in table.items)
    yield "</tbody></table>"
