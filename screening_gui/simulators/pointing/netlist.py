"""Finds the values in a SPICE netlist, among its node numbers and analysis settings.

A scale suffix stays in the file and goes into the unit: `4.7k` becomes `{{R1}}k`, in kΩ.
"""

import re
from collections.abc import Iterator

from screening_gui.simulators.pointing.labels import Labelled, blanked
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
_STATEMENT = re.compile(r"^[ \t]*[^\s+].*(?:\n\s*\+.*)*", re.MULTILINE)
_WORD = re.compile(r"(?:(?P<key>\w++)\s*=\s*)?(?P<word>\{[^}]*\}|'[^']*'|[^\s(),=]+)")
_WITH_PARAMETERS = (".param", ".model", ".subckt")


def in_netlist(original: str, *, titled: bool = True) -> Iterator[Labelled]:
    title = r"\A(?!\.).*|" if titled else ""
    control = r"(?is:^[ \t]*\.control\b.*?(?:^[ \t]*\.endc|\Z))"
    text = blanked(original, rf"{title}{control}|(?:^[ \t]*\*|;|(?<!\S)\$|//).*")
    circuits: list[str] = []
    for statement in _STATEMENT.finditer(text):
        words = [word for word in _WORD.finditer(text, *statement.span()) if word[0] != "+"]
        if len(words) < 2 and not (words and words[0][0].lower() == ".ends"):
            continue
        name, kind = words[0][0], words[0][0].lower()
        if kind == ".ends":
            del circuits[-1:]
        elif kind == ".subckt":
            circuits.append(words[1][0])
        elif kind == ".temp":
            yield from _value(words[1], ("temp",), "°C")
        if kind[0] == "." and kind not in _WITH_PARAMETERS:
            continue
        owner = {".param": "", ".subckt": "", ".model": f"{words[1][0]}."}.get(kind, f"{name}.")
        for word in words[1:]:
            if word["key"] and word["key"].lower() not in ("level", "version"):
                yield from _value(word, (*circuits, owner + word["key"]))
        if kind[0] in _ELEMENTS:
            before, unit = _ELEMENTS[kind[0]]
            rest = [word for word in words[before:] if not word["key"]]
            if kind[0] in "vi":
                yield from _source(rest, name, circuits, unit)
            elif rest and not re.search(r"(?i)\b(poly|table|laplace)\b", statement[0]):
                yield from _value(rest[0], (*circuits, name), unit)


def _source(
    words: list[re.Match[str]], name: str, circuits: list[str], unit: str
) -> Iterator[Labelled]:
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


def _value(word: re.Match[str], path: tuple[str, ...], unit: str = "") -> Iterator[Labelled]:
    if value := _VALUE.fullmatch(word.string, *word.span("word")):
        scale = _SCALES[value[2].casefold().replace("μ", "µ")] if value[2] else ""
        yield Labelled(*value.span(1), path, scale + unit, real=True)
