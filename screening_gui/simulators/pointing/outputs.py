"""From a number in a test run's output to a response that finds it again in every run.

The number is swapped for another. Readers are proposed, the sturdiest first, and one is taken only
if it sees the swap; so whatever is returned is known to read the number that was clicked.
"""

import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import Reader
from screening_gui.simulators.formats import structured
from screening_gui.simulators.pointing.cells import COUNTER, NAMES_A_THING, Proposal, cell_proposals
from screening_gui.simulators.pointing.naming import Namer
from screening_gui.simulators.pointing.patterns import (
    MARKER,
    line_around,
    pattern_proposals,
    unit_after,
)
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.text.printed import NUMBER, ReadError, is_number

_VALUE = re.compile(
    rf"(?<![\w.])(?:(?>{NUMBER})(?!\.\d)"
    rf"|(?i:true|false|yes|no)(?=[\"']?[ \t]*(?:[,;}}\]<\t]|/>|$)))",
    re.MULTILINE,
)
_GROUPED = re.compile(r"(?<![\w.,])[-+]?\d{1,3}(?:,\d{3})+(?:\.\d+|(?<=,\d{3},\d{3}))(?![\d,])")
_WITH_DECIMAL_COMMA = re.compile(r"(?<![\w.,])[-+]?\d+(?:\.\d{3})*,\d+(?:[eE][-+]?\d+)?(?![\d.,])")
_A_RANGE = re.compile(r"(?i)\b(range|ci|interval|between|from|bounds?|limits?)\b.*|[(\[][\d.]+\Z")


def response_at(source: str, text: str, position: int, taken: Collection[str] = ()) -> Response:
    """A response for the number at a cursor's position in `text`, the content of `source`.

    Only where no id or label tells the number from others does `pick` choose it by its place.
    """
    start, end = _span_at(text, position)
    clicked = text[start:end]
    blank = " " * text[start - 1 : start].isdigit()  # if only its minus sign set it apart
    marked = text[:start] + blank + MARKER + text[end:]
    # In a table the swap must keep the columns where they are.
    swapped = text[:start] + _another(clicked) + text[end:]
    ways: list[tuple[Callable[[str, int], Iterator[Proposal]], str, str]] = [
        (_json_keys, marked, marked),
        (_xml_paths, marked, marked),
        (cell_proposals, text, swapped),
        (_lone_column, text, swapped),
        (pattern_proposals, marked, marked),
    ]
    by_place: Response | None = None
    for propose, seen, changed in ways:
        with suppress(ReadError, RecursionError):
            for name, fields in propose(seen, start + len(blank) * (seen is marked)):
                with suppress(ReadError, InputError):
                    response = Response.parse({"name": "?", "source": source, **fields}, "Response")
                    response = _checked(response, text, changed, end).changed(
                        "Response",
                        name=Namer(taken).unique(name.strip()[:80] or DEFAULT_RESPONSE),
                        type="binary" if clicked.isalpha() else "continuous",
                    )
                    if response.pick == "only" or (response.pick == "last" and _ends(response)):
                        return response
                    by_place = by_place or response
        if by_place:
            return by_place
    raise InputError("Nothing around this number tells it from others; click one with a label.")


def _checked(response: Response, text: str, changed: str, end: int) -> Response:
    """With the pick and the unit of the one match that differs between the texts, or ReadError."""
    reader = Reader(response, Path())
    before, after = reader.matches(text), reader.matches(changed)
    differing = [n for n, pair in enumerate(zip(before, after, strict=False)) if len(set(pair)) > 1]
    if len(before) != len(after) or len(differing) != 1:
        raise ReadError
    match, fields = before[differing[0]], _pick(differing[0], len(before))
    if not response.read_in and not is_number(match):
        if unit := unit_after(text[end : end + 40]):
            fields |= {"read_in": unit, "unit": unit}
        elif not re.fullmatch(r"[\d.,]+", match):  # its decimal mark is for the user to settle
            raise ReadError
    response = response.changed("Response", **fields)
    if response.read_in:
        Reader(response, Path()).number(match)
    return response


def _ends(response: Response) -> bool:
    """Whether the last match is the end of a count, such as the last of a run's iterations."""
    return "#" in response.section and bool(COUNTER(response.section))


def _another(number: str) -> str:
    if number.isalpha():
        return "false" if number.lower() in ("true", "yes") else "true"
    at = next(n for n, character in enumerate(number) if character.isdigit())
    return f"{number[:at]}{'2' if number[at] == '1' else '1'}{number[at + 1 :]}"


def _span_at(text: str, position: int) -> tuple[int, int]:
    first, last = line_around(text, position)
    line = text[first:last]
    # "1,5" is one number only where commas do not separate values.
    labelled = bool(re.search(r"[;\t=:]|  ", line)) and not re.search(r"[\[{]|\(\d", line)
    forms = [_GROUPED] * labelled
    forms += [_WITH_DECIMAL_COMMA] * (labelled and not re.search(r"\d\.(?!\d{3}\b)\d", line))
    for form in (*forms, _VALUE):
        for match in form.finditer(line):
            if match.start() <= position - first <= match.end():
                fused = "." in match[0] and _ends_with_its_minus(line[: match.start()])
                return first + match.start() - fused, first + match.end()
    raise InputError("There is no number here; click on the digits of one.")


def _ends_with_its_minus(before: str) -> bool:
    """A fixed format prints 1.5 and -2.5 as 1.5-2.5, which elsewhere is a range."""
    return bool(re.search(r"\.\d+(?:[eEdD][-+]\d+)?-\Z", before)) and not _A_RANGE.search(
        before[:-1]
    )


def _pick(index: int, matches: int) -> dict[str, Any]:
    if matches == 1:
        return {}
    if index in (0, matches - 1):
        return {"pick": "last" if index else "first"}
    return {"pick": "nth", "nth": index + 1}


def _id_of(fields: dict[str, Any]) -> dict[str, str]:
    """The field that says which thing a record is about."""
    for key, own in fields.items():
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key)
        named = NAMES_A_THING(spaced) or key.lower() in ("label", "key", "metric")
        if named and isinstance(own, str) and not re.fullmatch(r"-?\d*\.\d+|", own):
            return {key: own}
    return {}


def _json_keys(text: str, start: int) -> Iterator[Proposal]:
    def search(node: Any, key: str, name: str, row: dict[str, str]) -> Iterator[Proposal]:
        if node == MARKER:
            yield " ".join([*row.values(), name]), {"key": key.lstrip("."), "row": row}
        elif isinstance(node, list):
            for item in node:
                own = _id_of(item) if isinstance(item, dict) else {}
                yield from search(item, f"{key}[*]", name, own | row)
        elif isinstance(node, dict):
            for step, item in node.items():
                plain = re.fullmatch(r"[\w -]+", step) and step == step.strip()
                quoted = f"[{json.dumps(step, ensure_ascii=False)}]"
                yield from search(item, key + (f".{step}" if plain else quoted), step, row)

    documents = structured.json_documents(text)
    ids = [_id_of(d) if isinstance(d, dict) else {} for d in documents]
    for document, own in zip(documents, ids, strict=True):
        yield from search(document, "", "", own if any(own != other for other in ids) else {})


def _xml_paths(text: str, start: int) -> Iterator[Proposal]:
    if not re.match(r"\s*<", text):
        return
    root = structured.xml_document(text)[0]
    waiting = [(root, "", dict[str, str]())]
    while waiting:
        element, path, row = waiting.pop()
        path, name = f"{path}/{element.tag}", element.tag
        for key in ("name", "key"):
            if (own := element.get(key)) and "'" not in own and own != MARKER:
                path, name = f"{path}[@{key}='{own}']", own
        if element is not root and not path.endswith("]"):
            row = _id_of(structured.xml_fields(element)) | row
        ids = " ".join(row.values())
        if (element.text or "").strip() == MARKER:
            yield f"{ids} {name}", {"xpath": path, "row": row}
        for key, value in element.items():
            if value.strip() == MARKER:
                title = name if key == "value" else key
                yield f"{ids} {title}", {"xpath": f"{path}/@{key}", "row": row}
        waiting += ((child, path, row) for child in element)


def _lone_column(text: str, start: int) -> Iterator[Proposal]:
    heading, _, below = text.strip().partition("\n")
    if heading and not is_number(heading) and all(map(is_number, below.split("\n"))):
        yield structured.heading(heading), {"column": heading.strip('" ')}
