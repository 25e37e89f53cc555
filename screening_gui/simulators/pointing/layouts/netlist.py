"""Finds the values in a SPICE netlist, among its node numbers and analysis settings.

A scale suffix stays in the file and goes into the unit: `4.7k` becomes `{{R1}}k`, in kΩ.
"""

import re
from collections.abc import Iterator

from screening_gui.simulators.pointing.layouts.base import (
    Asides,
    Number,
    Omission,
    blanked,
    labelled,
)
from screening_gui.simulators.pointing.layouts.precedents import Form, Found, Precedents, outline_of
from screening_gui.text.printed import NUMBER

# For each kind of element: the words before its value, and its unit.
_ELEMENTS = {
    "r": (3, "Ω"),
    "c": (3, "F"),
    "l": (3, "H"),
    "k": (3, ""),
    "v": (3, "V"),
    "i": (3, "A"),
    "e": (5, ""),
    "g": (5, "S"),
    "f": (4, ""),
    "h": (4, "Ω"),
}
_SOURCE_ARGUMENTS = {
    "ac": ("ac", "phase"),
    "pulse": ("initial", "pulsed", "delay", "rise", "fall", "width", "period"),
    "sin": ("offset", "amplitude", "frequency", "delay", "damping", "phase"),
}
_SCALES = {"meg": "M", "mil": "mil ", "t": "T", "g": "G", "k": "k", "m": "m", "u": "µ", "µ": "µ"}
_SCALES |= {"n": "n", "p": "p", "f": "f"}
_VALUE = re.compile(rf"((?>{NUMBER}))({'|'.join(_SCALES)})?[^\W\d]*", re.IGNORECASE)
_COMMENT = r"\n[ \t]*+(?:\*.*|(?is:\.control\b.*?(?:^[ \t]*\.endc|\Z)))|;.*|\$(?<!\S\$).*|//.*"
_STATEMENT = re.compile(r"^[ \t]*[^\s+].*(?:\n\s*\+.*)*", re.MULTILINE)
_WORD = re.compile(r"(?:(?P<key>\w++)\s*=\s*)?(?P<word>\{[^}]*\}|'[^']*'|[^\s(),=]+)")
_INFIX = re.compile(rf"(\d+)({'|'.join(_SCALES)}|r)(\d+)[^\W\d]*", re.IGNORECASE).fullmatch
_CONTROLLED_SOURCES = ("vcvs", "vccs", "cccs", "ccvs")
_WITH_PARAMETERS = (".param", ".model", ".subckt")


def in_netlist(original: str, asides: Asides, *, titled: bool = True) -> Iterator[Found]:
    title = original.partition("\n")[0] if titled and not original.startswith(".") else ""
    text = blanked(f"\n{' ' * len(title)}{original[len(title) :]}", _COMMENT)[1:]
    circuits: list[str] = []
    elements = Precedents[tuple[Form, slice]]()
    for statement in _STATEMENT.finditer(text):
        line, start = statement[0], statement.start()
        if known := elements.get(outline := outline_of(line), line):
            yield start, known[0], line[known[1]], "", tuple(circuits), 0
            continue
        words = [word for word in _WORD.finditer(text, *statement.span()) if word[0] != "+"]
        if len(words) < 2 and not (words and words[0][0].lower() == ".ends"):
            continue
        name, omitted = words[0][0], len(asides.omissions)
        yield from (numbers := list(_in_statement(line, words[:], circuits, asides)))
        is_plain = name[0] != "." and len(asides.omissions) == omitted
        if is_plain and elements.wants(outline, line) and (form := Form.of(numbers, start, name)):
            free = [(word.start("word") - start, word.end() - start) for word in words]
            where = slice(words[0].start() - start, words[0].end() - start)
            elements.add(outline, line, free, (form, where))


def _in_statement(
    statement: str, words: list[re.Match[str]], circuits: list[str], asides: Asides
) -> Iterator[Number]:
    name, kind = words[0][0], words[0][0].lower()
    if kind == ".ends":
        del circuits[-1:]
    elif kind == ".subckt":
        circuits.append(words[1][0])
    elif kind == ".temp":
        yield from _value(words[1], ("temp",), "°C")
    if kind[0] == "." and kind not in _WITH_PARAMETERS:
        return
    owner = {".param": "", ".subckt": "", ".model": f"{words[1][0]}."}.get(kind, f"{name}.")
    for word in words[1:]:
        if word["key"] and word["key"].lower() not in ("level", "version"):
            yield from _value(word, (*circuits, owner + word["key"]))
    asides.omissions += _dialect_values(words, name)
    if kind[0] in _ELEMENTS:
        before, unit = _ELEMENTS[kind[0]]
        if len(words) > before + 1 and words[3][0].lower() in _CONTROLLED_SOURCES:
            del words[3]
        rest = [word for word in words[before:] if not word["key"]]
        if kind[0] in "vi":
            yield from _source(rest, name, circuits, unit)
        elif rest and not re.search(r"(?i)\b(poly|table|laplace)\b", statement):
            after_model = kind[0] in "rcl" and len(rest) > 1 and rest[0][0][0].isalpha()
            column = f"the values of the {kind[0].upper()} elements"
            yield from _value(rest[after_model], (*circuits, name), unit, column)


def _source(
    words: list[re.Match[str]], name: str, circuits: list[str], unit: str
) -> Iterator[Number]:
    shape, position = "dc", 0
    for word in words:
        if word[0].isalpha():
            shape, position = word[0].lower(), 0
            continue
        known = _SOURCE_ARGUMENTS.get(shape, ())
        argument = known[position] if position < len(known) else f"{shape}{position + 1}"
        position += 1
        if shape == "dc":
            yield from _value(word, (*circuits, name), unit)
        else:
            yield from _value(word, (*circuits, f"{name}.{argument}"))


def _value(
    word: re.Match[str], path: tuple[str, ...], unit: str = "", column: str = ""
) -> Iterator[Number]:
    if value := _VALUE.fullmatch(word.string, *word.span("word")):
        unit = (_SCALES[value[2].casefold().replace("μ", "µ")] if value[2] else "") + unit
        label = word["key"] or "value"  # an element's own name says nothing of its role
        label = "value" if label.lower() == "id" else label  # a current
        column = column or (f"every {word['key']}" if word["key"] else "")
        if number := labelled(
            value.start(1), value[1], label, path[-1], unit, column, path[:-1], real=True
        ):
            yield number


def _dialect_values(words: list[re.Match[str]], name: str) -> Iterator[Omission]:
    """4k7 is 4,700 to some simulators and 4,000 to others."""
    nodes = _ELEMENTS.get(name[0].lower(), (len(words),))[0]
    for at, word in enumerate(words):
        if (word["key"] or at == nodes) and (parts := _INFIX(word["word"])):
            plain = f"{parts[1]}.{parts[3]}{'' if parts[2].lower() == 'r' else parts[2]}"
            yield Omission(
                *word.span("word"),
                f"{word['key'] or name} was left out, since simulators differ on what "
                f"{word['word']} means; write it as {plain}.",
            )
