"""SWMM and EPANET models, whose ids may be numbers and whose headings are only comments."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from screening_gui.simulators.pointing.layouts.base import (
    Asides,
    NumberKind,
    numeral,
    row_name,
    shape_of,
    tidy,
)
from screening_gui.simulators.pointing.layouts.lines import in_lines
from screening_gui.simulators.pointing.layouts.network_sections import (
    EPANET,
    INFILTRATION,
    SWMM,
    Sections,
)
from screening_gui.simulators.pointing.layouts.precedents import (
    Field,
    Form,
    Found,
    can_be_precedent,
)
from screening_gui.simulators.pointing.layouts.tables.headings import Line, Title, titles_in

_SECTION = re.compile(r"\[(?<![^\s]\[)([A-Za-z_]+)\][ \t]*(?:;.*)?$", re.MULTILINE)
_SIGNATURES = (
    ({"CONDUITS", "SUBCATCHMENTS", "XSECTIONS", "OUTFALLS", "RAINGAGES", "SUBAREAS"}, SWMM),
    ({"PIPES", "RESERVOIRS", "TANKS"}, EPANET),
)
_FIRST_ROW = re.compile(r"(?:\s*+;.*+)*+\s*+([^;\n]*)")
_INFILTRATION_MODEL = re.compile(rf"(?i)\n *INFILTRATION\s+\w*?({'|'.join(INFILTRATION)})")
_DATE = re.compile(r"/|\w-\d+-").search
_CELL = re.compile(r'"[^"]*+"|[^\s"]++')
_KEYWORDS = re.compile(r"\+?([A-Z][A-Z_/\d]{2,}(?:\|[A-Z_/\d]+)*|NC)").fullmatch
_NOT_KEYWORDS = ("SCF", "IMD", "FWF", "SD0", "FW0", "SD100")

# A row's numbers between the cells that are none, each run with its place; and all its places.
_Runs = tuple[list[tuple[Form, int]], int]


def sections_of(text: str) -> Sections | None:
    """The forms of the rows, if this is a model for either program."""
    found = {match[1].upper(): match.end() for match in _SECTION.finditer(text)}
    for signature, sections in _SIGNATURES:
        rows = [_FIRST_ROW.match(text, found[title]) for title in signature & found.keys()]
        data = [row[1] for row in rows if row and row[1] and row[1][0] != "["]
        ours = "JUNCTIONS" in found or sections is SWMM
        if ours and data and not any("=" in row or ": " in row or row[0] == "#" for row in data):
            return sections
    return None


def in_network(text: str, sections: Sections, asides: Asides) -> Iterator[Found]:
    headers = [header for header in _SECTION.finditer(text) if _starts_its_line(header)]
    ends = [header.start() for header in headers[1:]]
    for header, end in zip(headers, [*ends, len(text)], strict=False):
        title, start = header[1].upper(), header.end()
        forms = sections.get(title)
        if title == "TIMESERIES":
            yield from _time_series(text[start:end], start, asides)
        elif forms is None:
            yield from in_lines(text[start:end], asides, start, title)
        elif forms:
            if title == "INFILTRATION":
                model = _INFILTRATION_MODEL.search(text, 0, start)
                forms = (*forms, INFILTRATION[model[1].upper() if model else "HORTON"])
            yield from _section(title, forms, text[start:end], start, asides)


def _starts_its_line(match: re.Match[str]) -> bool:
    text, start = match.string, match.start()
    return not text[text.rfind("\n", 0, start) + 1 : start].strip()


class _Form:
    def __init__(self, section: str, notation: str) -> None:
        self._section = section
        self.words = notation.split()
        self.keywords = [
            (at, set(match[1].split("|")))
            for at, word in enumerate(self.words)
            if (match := _KEYWORDS(word)) and word not in _NOT_KEYWORDS
        ]
        self.naming = [at for at, word in enumerate(self.words) if word[0] == "+"]
        self.repeats = self.words[-1].endswith("...")
        self.titles = [word.strip("+@#.").replace("_", " ") for word in self.words]
        fixed = {at for at, _ in self.keywords}
        self._places = [
            at for at, word in enumerate(self.words) if word[0] not in "+@" and at not in fixed
        ]
        self.columns = self.described({})

    def described(self, units: dict[int, str]) -> list[tuple[int, NumberKind, str, str, str]]:
        return [
            (
                at,
                "integer" if self.words[at][0] == "#" else "continuous",
                self.titles[at],
                units.get(at, ""),
                self.key(at) if self.titles[at] else "",
            )
            for at in self._places
        ]

    def key(self, at: int) -> str:
        return f"{self.titles[at]} in {self._section}"

    def fits(self, cells: Sequence[str]) -> bool:
        return all(at < len(cells) and cells[at].upper() in own for at, own in self.keywords)

    def fields(self, code: str, joint: str) -> list[Field | None]:
        """One for each cell that should hold a number; None where it does not."""
        cells, columns = list(_CELL.finditer(code)), self.columns
        if self.repeats:
            first, kind, label, unit, key = columns[-1]
            columns = [(at, kind, f"{label}_", unit, key) for at in range(first, len(cells))]
        return [
            _field(cells[at], kind, joint + label if label else "", unit, key)
            for at, kind, label, unit, key in columns
            if at < len(cells)
        ]

    def adopt(self, titles: Sequence[Title]) -> bool:
        """Takes the file's own words for the columns, unless they are out of step with them."""
        given = [title.text_and_unit for title in titles]
        ours = [_bare(title) for title in self.titles]
        for at, (text, _) in enumerate(given):
            if _bare(text) in filter(None, ours) and ours[at : at + 1] != [_bare(text)]:
                return False
        if not given or re.search(r"\w \w+ \w|^\w+ (?!use|id|name)\w", given[0][0], re.IGNORECASE):
            return False
        if not self.repeats and "" not in self.titles[-1:]:
            for at in self._places:
                if at < len(given) and given[at][0] and not given[at][0].startswith("Param"):
                    self.titles[at] = tidy(given[at][0])
            self.columns = self.described({at: unit for at, (_, unit) in enumerate(given)})
        return True


def _field(cell: re.Match[str], kind: NumberKind, suffix: str, unit: str, key: str) -> Field | None:
    read = numeral(cell[0])
    return read and Field(*cell.span(), kind if read[1] else "continuous", suffix, unit, key, "")


def _runs(fields: Sequence[Field | None]) -> _Runs:
    runs = []
    for are_numbers, run in groupby(enumerate(fields, 1), key=lambda each: bool(each[1])):
        places, own = zip(*run, strict=True)
        runs += [(Form(own), places[0])] * are_numbers
    return runs, len(fields)


def _bare(title: str) -> str:
    return re.sub(r"\W", "", title).lower()


def _rows(body: str, offset: int, above: list[Line]) -> Iterator[tuple[int, str, list[str]]]:
    """Where each starts, its code and its cells. `above` gains the comments before them."""
    begun = False
    for number, line in enumerate(body.split("\n")):
        start, offset = offset, offset + len(line) + 1
        code = line.partition(";")[0]
        if cells := _CELL.findall(code) if '"' in code else code.split():
            begun = True
            yield start, code, cells
        elif not begun and line.strip():
            above.append(Line(start, line, "", number))


def _section(
    title: str, notations: Sequence[str], body: str, offset: int, asides: Asides
) -> Iterator[Found]:
    forms = [_Form(title, notation) for notation in notations]
    above: list[Line] = []
    counts: Counter[str] = Counter()
    context, headed = (title,), False
    only = forms[0] if not forms[0].keywords else None
    known: dict[tuple[_Form, bytes], _Runs] = {}
    for start, code, cells in _rows(body, offset, above):
        if not headed:
            headed = True
            _head(forms, titles_in(above, len(cells)), asides)
        form = only or next((form for form in forms if form.fits(cells)), None)
        if form is None or (form.naming and form.naming[-1] >= len(cells)):
            continue
        if form.naming == [0]:
            owner = row_name(cells[0].strip('"'))
        else:
            joint = "." if form.titles[-1] else " "
            owner = joint.join(row_name(cells[at].strip('"')) for at in form.naming)
        if (runs := known.get(key := (form, shape_of(code)))) is None:
            runs = _runs(form.fields(code, "." if owner else ""))
            if can_be_precedent(code):
                known[key] = runs
        for run, place in runs[0]:
            yield start, run, owner, "", context, counts[owner] + place if form.repeats else 0
        if form.repeats:
            counts[owner] += runs[1]


def _head(forms: Sequence[_Form], titles: Sequence[Title], asides: Asides) -> None:
    """The headings describe the section's general form; one with keywords has its own columns."""
    general = forms[-1]
    if general.keywords or not general.adopt(titles):
        # Then a heading can be known only by its text.
        known = {_bare(f.titles[at]): f.key(at) for f in forms for at in range(len(f.titles))}
        for title in titles:
            asides.headings += title.headings(known.get(_bare(title.text_and_unit[0]), ""))
        return
    for form in forms[:-1]:
        for at, word in enumerate(form.words[: len(general.words)]):
            if word == general.words[at]:
                form.titles[at] = general.titles[at]
        form.columns = form.described({})
    for at, title in enumerate(titles):
        asides.headings += title.headings(general.key(at) if at < len(general.titles) else "")


def _time_series(body: str, offset: int, asides: Asides) -> Iterator[Found]:
    """A row has a name, and then one or more of: perhaps a date, a time, a value."""
    above: list[Line] = []
    counts: Counter[str] = Counter()
    known: dict[bytes, _Runs] = {}
    for start, code, cells in _rows(body, offset, above):
        if len(cells) > 1 and cells[1].upper() == "FILE":
            continue
        if (runs := known.get(shape := shape_of(code))) is None:
            values = [cell for cell in [*_CELL.finditer(code)][1:] if not _DATE(cell[0])][1::2]
            runs = _runs([_field(v, "continuous", ".Value_", "", " in TIMESERIES") for v in values])
            if can_be_precedent(code):
                known[shape] = runs
        owner = row_name(cells[0].strip('"'))
        for run, place in runs[0]:
            yield start, run, owner, owner, (), counts[owner] + place
        if runs[1]:
            counts[owner] += runs[1]
    if len(counts) == 1:
        for title in titles_in(above, 3)[-1:]:
            asides.headings += title.headings(f"{next(iter(counts))} in TIMESERIES")
