"""XML: numbers in attributes, and between tags."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from screening_gui.simulators.pointing.layouts.base import (
    MASK,
    Number,
    labelled,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    WORD,
    Form,
    Found,
    Precedents,
    Span,
    Spelling,
    outline_of,
    spelling,
)
from screening_gui.simulators.pointing.layouts.vocabulary import (
    AXES,
    LINK_KEYS,
    NAMING_KEYS,
)
from screening_gui.text.printed import NUMBER

_TAG = re.compile(r"""<(/?)([\w:.-]++)((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)>([^<]*+)""")
_ATTRIBUTE = re.compile(r"""([\w:.-]++)\s*+=\s*+(?:"\s*+([^"]*?)\s*"|'\s*+([^']*?)\s*')""")
_NAME = re.compile(rf'[^>]*?\sname="{WORD}"')
_ITEM = re.compile(rf"{NUMBER}|{MASK}+")
_LIST = re.compile(rf"[\s,\[\]]*+(?:(?:(?>{NUMBER})|{MASK}++)(?![^\s,\]])[\s,\[\]]*+)++").fullmatch


class _Element(NamedTuple):
    """What a tag does, with the text up to the next."""

    closes: bool = False
    opens: bool = False
    label: Spelling = str
    attributes: Form | None = None  # those that are named by their keys
    value: Form | None = None  # the attribute of that name
    content: Form | None = None


def in_xml(original: str) -> Iterator[Found]:
    text = re.sub(r"(?s)<!--.*?(?:-->|\Z)", lambda comment: " " * len(comment[0]), original)
    open_elements: list[str] = []
    precedents = Precedents[_Element](_NAME)
    start = 0  # of a piece, which follows a "<"
    for piece, outline in zip(text.split("<"), outline_of(text).split(b"<"), strict=True):
        if known := precedents.sure.get(outline) or precedents.get(outline, piece):
            closes, opens, spelt, attributes, value, content = known
            if closes:
                del open_elements[-1:]
            else:
                label, outer = spelt(piece), tuple(open_elements[-2:])
                if attributes:
                    yield start, attributes, "", "", (*outer, label), 0
                if value:
                    yield start, value, label, "", outer, 0
                if content:
                    yield start, content, label, label, outer, 0
                if opens:
                    open_elements.append(label)
        elif start and (element := _TAG.match(text, start - 1)):
            wanted = precedents.wants(outline, piece)
            yield from _in_element(element, open_elements, precedents if wanted else None)
        start += len(piece) + 1


def _in_element(
    element: re.Match[str], open_elements: list[str], precedents: Precedents[_Element] | None
) -> list[Number]:
    text, start = element.string, element.start() + 1
    if element[1]:
        del open_elements[-1:]
        if precedents:
            piece = element[0][1:]
            precedents.add(outline_of(piece), piece, [(0, len(piece))], _Element(closes=True))
        return []
    found = _ATTRIBUTE.finditer(text, *element.span(3))
    attributes = {m[1]: (m.start(m.lastindex or 0), m[m.lastindex or 0]) for m in found}
    own_start, own = next(
        (attributes[key] for key in NAMING_KEYS if key in attributes), (start, "")
    )
    tag = element[2].rpartition(":")[2]
    label = own if re.search(r"[^\W\d]", own) else f"{tag}{own}"
    outer = tuple(open_elements[-2:])
    unit = attributes.get("unit", attributes.get("units", (0, "")))[1][:20]
    mapped = "x" in attributes and "y" in attributes
    keyed, value, content = list[Number | None](), list[Number | None](), list[Number | None]()
    for key, (at, token) in attributes.items():
        if key == "value":
            value.append(labelled(at, token, label, label, unit, "", outer))
        elif not (key in NAMING_KEYS or key in LINK_KEYS or (mapped and key in AXES)):
            keyed.append(labelled(at, token, key, key, "", f"{key} in {tag}", (*outer, label)))
    if opens := not element[3].endswith("/"):
        open_elements.append(label)
        items = list(_ITEM.finditer(text, *element.span(4))) if _LIST(element[4]) else []
        for index, item in enumerate(items, 1):
            name = label if len(items) == 1 else f"{label}_{index}"
            content.append(labelled(item.start(), item[0], label, name, unit, label, outer))
    groups = [list(filter(None, numbers)) for numbers in (keyed, value, content)]
    if precedents:
        piece = element[0][1:]
        values = (each for key, each in attributes.items() if key not in ("unit", "units"))
        free: list[Span] = [(at - start, at - start + len(token)) for at, token in values]
        free.append((element.start(4) - start, len(piece)))
        naming = (own_start - start, own_start - start + len(own))
        if not own and not groups[0]:  # then no column is named after the tag
            free.append(naming := (element.end(2) - start - len(tag), element.end(2) - start))
        stems = ("", ""), (label, ""), (label, label)
        forms = [Form.of(g, start, *stem) for g, stem in zip(groups, stems, strict=True)]
        if all(forms) and (spelt := spelling(label, piece, naming)):
            held = (form if form and form.fields else None for form in forms)
            precedents.add(outline_of(piece), piece, free, _Element(False, opens, spelt, *held))
    return [number for group in groups for number in group]
