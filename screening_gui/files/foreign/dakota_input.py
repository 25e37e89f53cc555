"""A Dakota input file as blocks of keywords, each with the values that follow it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from screening_gui.errors import InputError
from screening_gui.text.numerals import parse_number

MAX_VALUES = 10**6  # that a repeat or a sequence may stand for
_BLOCKS = ("environment", "strategy", "method", "model", "variables", "interface", "responses")
_TOKEN = re.compile(r"""#.*|'([^']*)'|"([^"]*)"|([^\s,=#'"\\]+)|(['"])""")
_HAS_VARIABLES = re.compile(
    r"(?ims)^\s*variables\b.*?^[^#\n]*?"
    r"\b((continuous|discrete)_(des|sta|unc|int)\w*|\w+_uncertain)"
    r"[\s,=\\]+((integer|real|string)[\s=]+)?\d"
).search
_INFINITE = re.compile(r"(?i)[-+]?inf(inity)?").fullmatch


class Keyword(NamedTuple):
    name: str
    values: list[float | str]
    line: int


Block = list[Keyword]


def is_dakota_input(text: str) -> bool:
    start = re.search(r"(?im)^\s*variables\b", text)
    return bool(start and _HAS_VARIABLES(text[start.start() :][:20_000]))


def blocks_of(text: str, source: str) -> dict[str, list[Block]]:
    blocks: dict[str, list[Block]] = {}
    block: Block = []
    line, position = 1, 0
    text = re.sub("[‘’]", "'", re.sub("[“”]", '"', text))  # as copied from its manual
    for token in _TOKEN.finditer(text):
        line, position = line + text.count("\n", position, token.start()), token.start()
        place, word = f"{source}, line {line}", token[3]
        if token[4]:
            raise InputError(f"{place}: a quotation mark is never closed; close it.")
        if token[0].startswith("#"):
            continue
        if word and word[0].isalpha() and not _INFINITE(word):
            if word.lower() in _BLOCKS:
                blocks.setdefault(word.lower(), []).append(block := [])
            block.append(Keyword(word.lower(), [], line))
        elif block and word:
            block[-1].values.extend(_numbers(word, place))
        elif block:
            values = block[-1].values
            # In 3*'a' the repeat and its text are two tokens.
            repeated = text[token.start() - 1 : token.start()] == "*" and values
            times = int(values.pop()) if repeated else 1
            values.extend([token[1] or token[2] or ""] * times)
    return blocks


def _numbers(word: str, place: str) -> list[float]:
    """`3*0.5` repeats a value, and `1:3` and `0:0.5:2` are sequences."""
    if repeat := re.fullmatch(r"(\d{1,6})\*([^*]*)", word):
        once = _numbers(repeat[2], place) if repeat[2] else []
        if int(repeat[1]) * len(once) <= MAX_VALUES:
            return once * int(repeat[1]) if once else [float(repeat[1])]
    if _INFINITE(word):
        return [float(word)]
    parts = [n for part in word.split(":") if (n := parse_number(part, ".")) is not None]
    if len(parts) == word.count(":") + 1 <= 3:
        first, step, last = parts[0], parts[1] if len(parts) == 3 else 1, parts[-1]
        if len(parts) == 1:
            return parts
        if step and 0 <= (steps := (last - first) / step) < MAX_VALUES:
            return [float(f"{first + n * step:.14g}") for n in range(int(steps + 1e-9) + 1)]
    raise InputError(f"{place}: {word!r:.40} is not a number; correct it, or put text in quotes.")


def spelt_out(word: str, known: Iterable[str]) -> str:
    """Dakota lets a keyword be cut short, as long as only one begins so."""
    longer = [name for name in known if name.startswith(word)]
    return longer[0] if len(longer) == 1 else word


def values_of(block: Block, *names: str) -> list[float | str] | None:
    """Of the first keyword with one of these names, or None if there is none."""
    for keyword in block:
        if len(keyword.name) > 5 and any(name.startswith(keyword.name) for name in names):
            return keyword.values
        if keyword.name in names:
            return keyword.values
    return None


def texts_of(block: Block, *names: str) -> list[str]:
    return [value for value in values_of(block, *names) or () if isinstance(value, str)]
