"""SWMM and EPANET models, whose ids may be numbers and whose headings are only comments."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from screening_gui.simulators.pointing.layouts.base import (
    Asides,
    Number,
    NumberKind,
    as_number,
    numeral,
    row_name,
    shape_of,
    tidy,
)
from screening_gui.simulators.pointing.layouts.headings import Line, Title, titles_in
from screening_gui.simulators.pointing.layouts.lines import in_lines
from screening_gui.simulators.pointing.layouts.network_sections import (
    EPANET,
    INFILTRATION,
    SWMM,
    Sections,
)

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


def in_network(text: str, sections: Sections, asides: Asides) -> Iterator[Number]:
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


def _bare(title: str) -> str:
    return re.sub(r"\W", "", title).lower()


def _rows(body: str, offset: int, above: list[Line]) -> Iterator[tuple[int, list[str], list[int]]]:
    """Where each starts, its cells, and their places. `above` gains the comments before them."""
    places: dict[bytes, list[int]] = {}
    for number, line in enumerate(body.split("\n")):
        start, offset = offset, offset + len(line) + 1
        code = line.partition(";")[0]
        if cells := _CELL.findall(code) if '"' in code else code.split():
            if (own := places.get(shape := shape_of(code))) is None:
                own = places[shape] = [cell.start() for cell in _CELL.finditer(code)]
            yield start, cells, own
        elif not places and line.strip():
            above.append(Line(start, line, "", number))


def _section(
    title: str, notations: Sequence[str], body: str, offset: int, asides: Asides
) -> Iterator[Number]:
    forms = [_Form(title, notation) for notation in notations]
    above: list[Line] = []
    counts: Counter[str] = Counter()
    context, headed = (title,), False
    only = forms[0] if not forms[0].keywords else None
    for start, cells, places in _rows(body, offset, above):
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
        columns, prefix = form.columns, f"{owner}." if owner else ""
        if form.repeats:
            first, kind, label, unit, key = columns[-1]
            done = counts[owner] - first + 1
            rest = range(first, len(cells))
            columns = [(at, kind, f"{label}_{done + at}", unit, key) for at in rest]
            counts[owner] += len(columns)
        count = len(cells)
        for at, kind, label, unit, key in columns:
            if at < count and (read := numeral(cell := cells[at])):
                left, name = start + places[at], prefix + label if label else owner
                kind = kind if read[1] else "continuous"
                yield as_number(
                    (left, left + len(cell), read[0], kind, name, unit, key, context, "")
                )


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


def _time_series(body: str, offset: int, asides: Asides) -> Iterator[Number]:
    """A row has a name, and then one or more of: perhaps a date, a time, a value."""
    above: list[Line] = []
    counts: Counter[str] = Counter()
    for start, cells, places in _rows(body, offset, above):
        owner = row_name(cells[0].strip('"'))
        timed = [at for at in range(1, len(cells)) if not _DATE(cells[at])]
        if len(cells) > 1 and cells[1].upper() == "FILE":
            continue
        for at in timed[1::2]:
            counts[owner] += 1
            if read := numeral(cells[at]):
                name, key = f"{owner}.Value_{counts[owner]}", f"{owner} in TIMESERIES"
                left = start + places[at]
                yield Number(left, left + len(cells[at]), read[0], "continuous", name, "", key)
    if len(counts) == 1:
        for title in titles_in(above, 3)[-1:]:
            asides.headings += title.headings(f"{next(iter(counts))} in TIMESERIES")
