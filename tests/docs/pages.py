"""The manual's pages, and the code that stands in them."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


class Sample(NamedTuple):
    page: str
    line: int
    language: str
    text: str


@cache
def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(*languages):
    """Fenced and indented blocks. One that names no language holds shell commands."""
    found = [
        Sample(page.name, token.map[0] + 1, token.info or "sh", token.content)
        for page in PAGES
        for token in tokens(page)
        if token.type in ("fence", "code_block")
    ]
    return [block for block in found if not languages or block.language in languages]


def spans():
    """Code within a line. Each row's first cell completes a heading that ends in an ellipsis."""
    for page in PAGES:
        opening = ""
        for at, token in enumerate(every := tokens(page)):
            opening = "" if token.type == "table_close" else opening
            for child in token.children or ():
                if child.type != "code_inline":
                    continue
                if every[at - 1].type == "th_open" and child.content.endswith("…"):
                    opening = child.content.removesuffix("…")
                else:
                    start = opening if every[at - 2].type == "tr_open" else ""
                    yield Sample(page.name, token.map[0] + 1, "sh", start + child.content)


def each(samples):
    """Parametrises a test. Samples that read the same are tried once."""
    distinct = {sample.text.strip(): sample for sample in samples}.values()
    assert distinct
    return pytest.mark.parametrize("sample", distinct, ids=lambda s: f"{s.page}:{s.line}")
