"""Numbers typed with an East Asian keyboard's wide digits, which few simulators read."""

import re
import unicodedata
from collections.abc import Iterator

from screening_gui.simulators.pointing.layouts.base import Omission, numeral

_WIDE = re.compile(r"[０-９．－＋]")
_NUMERAL = re.compile(r"(?<![\w.．])[-+－＋]?[0-9０-９.．]*[0-9０-９]")
_COMMENT = re.compile(r"[#!]|//|^\s*[;*]")


def full_width_numbers(text: str) -> Iterator[Omission]:
    """Not those in names or comments."""
    end = 0
    while not text.isascii() and (wide := _WIDE.search(text, end)):
        start, end = text.rfind("\n", 0, wide.start()) + 1, text.find("\n", wide.start())
        end = len(text) if end < 0 else end
        for match in _NUMERAL.finditer(_COMMENT.split(text[start:end], maxsplit=1)[0]):
            plain = unicodedata.normalize("NFKC", match[0])
            if plain != match[0] and numeral(plain):
                yield Omission(
                    start + match.start(),
                    start + match.end(),
                    f"{match[0]} was left out, since few simulators read full-width characters; "
                    f"write it as {plain}.",
                )
