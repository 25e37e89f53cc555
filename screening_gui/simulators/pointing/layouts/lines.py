"""Plain text, line by line: assignments where there are any, and else rows of values."""

import re
from collections.abc import Iterable, Iterator

from screening_gui.simulators.pointing.layouts.assignments import (
    assigned,
    keys_in,
    label_of,
    long_list,
)
from screening_gui.simulators.pointing.layouts.base import (
    VALUE,
    Asides,
    blanked,
    labelled,
    names_a_quantity,
    shape_of,
    unit_in,
)
from screening_gui.simulators.pointing.layouts.precedents import Form, Found, Precedents, outline_of
from screening_gui.simulators.pointing.layouts.statements import (
    GOES_ON,
    OWN_NAME,
    Assigned,
    Opening,
    Statement,
    indent_of,
    is_open,
    learn,
    may_go_on,
    may_head,
    opening_of,
    parted,
    title_of,
)
from screening_gui.simulators.pointing.layouts.tables.blocks import Blocks
from screening_gui.simulators.pointing.layouts.tables.fixed_columns import FORTRAN_FORMAT
from screening_gui.simulators.pointing.layouts.tables.headings import Line, as_line
from screening_gui.simulators.pointing.layouts.tables.rows import LABELLED_ROW, Block
from screening_gui.text.printed import NUMBER

# Most lines of a large file are like this, so it pays to know them at once.
_SIMPLE = re.compile(
    r"[ \t]*+([A-Za-z_][\w.-]*+)[ \t]*+(?:=[ \t]*+|: )"
    r"(-?[0-9.]++(?:e-?[0-9]++)?)(?:[ \t]++([#!].*)?)?"
).fullmatch
# A dollar may also open a namelist, and a star one of OMNeT++'s keys.
_WHOLE_COMMENT = re.compile(
    r"[ \t]*+(?:[#!;%@]|//|--|\$(?![A-Za-z]\w*(?:\s*$|\s.*=))|\*(?![*.][\w\[*.\]-]+[ \t]*=))"
)
_CLOSING = re.compile(r"(/|[&$]end|\$)\s*$", re.IGNORECASE).search
_LIST_ITEM = re.compile(rf"[ \t]*- +({NUMBER})\s*").fullmatch
_MOST_PARENTS = 8
_MOST_NOTES = 20_000
_STARTS_WITH_VALUE = re.compile(rf"[ \t]*+{VALUE}(?:[\s,|-]|$)").match
_HAS_VALUE = re.compile(rf"(?<![^\s,]){VALUE}(?![^\s,;|])|\.\d+(?:[eEdD][-+]\d+)?[-.]\d").search
_TITLE = re.compile(r"\w:\S+ .*\w:\S|\d/\d+/\d|(?:\S+ ){5}").search

# Where its code ends and its comment starts, the shape of that code, and its labelling.
_Row = tuple[int, int, bytes, int]


def in_lines(text: str, asides: Asides, offset: int = 0, section: str = "") -> Iterator[Found]:
    """`offset` and `section` place a part of a file within the whole."""
    if "/*" in text:
        text = blanked(text, r"/(?<![\w*]/)\*(?s:.*?)(?:\*/|\Z)")
    return _Reader(text, asides, offset, section).numbers()


class _Reader:
    def __init__(self, text: str, asides: Asides, offset: int, section: str) -> None:
        self._lines = text.split("\n")
        self._outlines = outline_of(text).split(b"\n")
        # Those outside a namelist's group, and those in one.
        self._precedents = Precedents[Statement](OWN_NAME), Precedents[Statement](OWN_NAME)
        self._at, self._offset = 0, offset  # of the next line
        self._section: tuple[str, ...] = (section,) if section else ()
        self._parents: list[tuple[int, tuple[str, ...]]] = []  # YAML's: an indent and a context
        self._namelist = False
        titles = re.findall(r"\n\[(\w+)\]", f"\n{text}")
        self._blocks = Blocks(frozenset(title.lower() for title in titles), asides)
        self._block = Block()
        # What is known at a glance. Rows go by their shapes, and notes by their outlines.
        self._rows: dict[bytes, _Row] = {}
        self._notes: set[bytes] = set()
        self._labelling = 0  # of the block's rows

    def numbers(self) -> Iterator[Found]:
        lines = self._lines
        if len(lines) > 2 and not self._offset and _is_title(lines[0]):
            self._block.above.append(Line(0, lines[0], "", 1))
            self._at, self._offset = 1, len(lines[0]) + 1
        while self._at < len(lines):
            was = self._at
            if not self._block.rows:
                yield from self._follow_precedents()
            if self._block.rows or not (self._parents or self._namelist):
                yield from self._take_like_lines()
            if self._block.rows and self._is_statement():
                yield from self._end_block()
            elif was == self._at < len(lines):
                line, start = lines[self._at], self._offset
                self._at += 1
                self._offset += len(line) + 1
                yield from self._read(line, start)
        yield from self._end_block()

    def _take_like_lines(self) -> Iterator[Found]:
        """Rows and notes that are like earlier ones."""
        lines, outlines, at, offset = self._lines, self._outlines, self._at, self._offset
        known, block = self._rows, self._block
        while at < len(lines):
            line = lines[at]
            if row := known.get(outlines[at] if "(" in line else shape_of(line)):
                code_end, comment_start, shape, labelling = row
                if not block.rows:
                    block.context, self._labelling = self._section, labelling
                elif labelling != self._labelling:
                    break
                block.rows.append(as_line((offset, line[:code_end], line[comment_start:], at + 1)))
                block.row_shapes.append(shape)
            elif outlines[at] in self._notes and not self._parents:
                self._at = at + 1
                yield from self._note(line, offset)
                block = self._block
            else:
                break
            at += 1
            offset += len(line) + 1
        self._at, self._offset = at, offset

    def _is_statement(self) -> bool:
        """Whether the next line has a precedent that surely holds."""
        if (at := self._at) >= len(self._lines) - 1 or not self._lines[at]:
            return False
        known = self._precedents[self._namelist].get(self._outlines[at], self._lines[at])
        return bool(known and not (known.entry or known.looks_ahead))

    def _follow_precedents(self) -> Iterator[Found]:
        """Up to the first line that has none. Nearly all the time on a large file is spent here."""
        lines, outlines, at, offset = self._lines, self._outlines, self._at, self._offset
        precedents, last = self._precedents[self._namelist], len(lines) - 1
        above: tuple[tuple[int, str, str, int], ...] | None = None
        while at < last:  # the last has no line to look ahead to
            if line := lines[at]:
                known = precedents.sure.get(outlines[at]) or precedents.get(outlines[at], line)
                if not known or (known.looks_ahead and may_go_on(outlines[at + 1])):
                    break
                if known.opening:
                    self._open(known.opening, known.title(line), known.indent)
                    precedents, context = self._precedents[self._namelist], self._section
                else:
                    context = self._context(known.indent) if self._parents else self._section
                if known.entry:
                    if not (self._parents and names_a_quantity(label := context[-1])):
                        break
                    yield offset, known.entry, label, label, context[:-1], 0
                for form, spelt, is_list in known.keys:
                    label = spelt(line)
                    column = f"{context[-1]} {label}".strip() if is_list and context else label
                    yield offset, form, label, column, context, 0
                if known.closes:
                    self._namelist, self._section, precedents = False, (), self._precedents[False]
                above = ((offset, line, "", at + 1),) if known.is_note else ()
            at += 1
            offset += len(line) + 1
        self._at, self._offset = at, offset
        if above is not None:
            self._block = Block()
            self._block.above += map(as_line, above)

    def _read(self, line: str, start: int) -> Iterator[Found]:
        if not self._namelist and (simple := _SIMPLE(line)):
            if self._block.rows or self._block.above:
                yield from self._end_block()
            key, token, comment = simple.groups()
            context = self._context(indent_of(line)) if self._parents else self._section
            unit = unit_in(comment) if comment else ""
            if number := labelled(start + simple.start(2), token, key, key, unit, key, context):
                yield number
            if self._precedents[False].wants(self._outlines[self._at - 1], line):
                own = Assigned(key, simple.span(1), simple.span(2), [number] if number else [])
                does = Statement(indent=indent_of(line))
                learn(self._precedents[False], line, start, comment or "", does, [own])
            return
        if not line or line.isspace():
            if self._block.rows:
                yield from self._end_block()
            return
        gives_format = "(" in line and "=" not in line and FORTRAN_FORMAT.search(line)
        if gives_format or _WHOLE_COMMENT.match(line):
            self._remember_note()
            yield from self._note(line, start)
            return
        code, comment = parted(line)
        if self._namelist or not (_STARTS_WITH_VALUE(code) or LABELLED_ROW(code)):
            found = self._structured(line, code, comment, start)
            if found is not None:
                yield from self._end_block()
                yield from found
                if not found and may_head(code):
                    yield from self._note(line, start)
                return
        if _HAS_VALUE(code):
            if self._block.rows and _labelling(code) != self._labelling:
                yield from self._end_block()
            self._block.context, self._labelling = self._section, _labelling(code)
            self._block.rows.append(Line(start, code, comment, self._at))
            shape = outline_of(line) if "(" in line else shape_of(line)
            self._rows[shape] = len(code), len(line) - len(comment), shape_of(code), self._labelling
            self._block.row_shapes.append(shape_of(code))
        else:
            self._remember_note()
            yield from self._note(line, start)

    def _remember_note(self) -> None:
        if len(self._notes) < _MOST_NOTES:
            self._notes.add(self._outlines[self._at - 1])

    def _note(self, line: str, start: int) -> Iterator[Found]:
        """A line of words, which may head the rows that follow."""
        if self._block.rows:
            ended = self._block
            yield from self._end_block()
            self._block.earlier = ended
        self._block.above.append(Line(start, line, "", self._at))

    def _structured(self, line: str, code: str, comment: str, start: int) -> list[Found] | None:
        """None unless the line opens a section or assigns something."""
        precedents, at = self._precedents[self._namelist], self._at
        wanted, heads = precedents.wants(self._outlines[at - 1], line), may_head(code)
        opening, title = opening_of(code)
        indent = indent_of(code)
        if title:
            self._open(opening, title_of(opening, title), indent)
        if title and opening == "group":
            code = " " * title.end() + code[title.end() :]
        elif title:
            if opening == "parent" and self._rows_follow():
                return None
            if wanted:
                does = Statement(
                    opening, str, indent, looks_ahead=opening == "parent", is_note=heads
                )
                opened = title_of(opening, title), title.span(1)
                learn(precedents, line, start, comment, does, [], opened)
            return []
        context, namelist = self._context(indent_of(code)), self._namelist
        if item := _LIST_ITEM(code):
            if self._parents:
                label, place = context[-1], start + item.start(1)
                number = labelled(place, item[1], label, label, "", label, context[:-1])
                if wanted and number and not (comment or title) and names_a_quantity(label):
                    entry = Statement(indent=indent, entry=Form.of([number], start, label, label))
                    precedents.add(self._outlines[at - 1], line, [item.span(1)], entry)
                return [number] if number else []
            wanted = False
        keys, given, found, last = keys_in(code), list[Assigned](), list[Found](), code
        if not (keys or namelist or title):
            return None
        for key, after in zip(keys, [*keys[1:], None], strict=False):
            span = key.end(), after.start() if after else len(code)
            values = [(start + key.end(), code[slice(*span)])]
            if after is None:
                last = self._continue(values) or code
                wanted = wanted and len(values) == 1 and at == self._at
            if records := long_list(key, values, comment, context, namelist=namelist):
                found += records
                continue
            found += (numbers := list(assigned(key, values, comment, context, namelist=namelist)))
            label = label_of(key, namelist)[0] if wanted else ""
            given.append(Assigned(label, key.span(), span, numbers))
        if closes := namelist and bool(_CLOSING(last)):
            self._namelist, self._section = False, ()
        if wanted:
            goes_on = bool(keys) and is_open(code[keys[-1].end() :], namelist)
            does = Statement(opening, str, indent, (), closes, goes_on, heads and not found)
            named = (title[1], title.span(1)) if title else None
            learn(precedents, line, start, comment, does, given, named, namelist=namelist)
        return found

    def _open(self, opening: Opening, title: str, indent: int) -> None:
        if opening == "section":
            self._section, self._parents = (title,), []
        elif opening == "group":
            self._namelist = title.lower() != "end"
            self._section, self._parents = (title,) * self._namelist, []
        else:
            outer = self._context(indent)
            if len(self._parents) >= _MOST_PARENTS:
                outer = outer[1:]
            self._parents.append((indent - (opening == "item"), (*outer, title)))

    def _rows_follow(self) -> bool:
        return self._at < len(self._lines) and bool(_STARTS_WITH_VALUE(self._lines[self._at]))

    def _continue(self, values: list[tuple[int, str]]) -> str:
        """Adds the lines over which a list goes on, and returns the last."""
        code, last = values[0][1], ""
        while self._at < len(self._lines):
            if not is_open(code, self._namelist):
                break
            line = self._lines[self._at]
            following = parted(line)[0]
            if following.strip():
                if not GOES_ON(following) or keys_in(following):
                    if self._namelist and (keys := keys_in(following)) and GOES_ON(following):
                        values.append((self._offset, following[: keys[0].start()]))
                    break
                values.append((self._offset, following))
                code = last = following
            self._at += 1
            self._offset += len(line) + 1
        return last

    def _context(self, indent: int) -> tuple[str, ...]:
        parents = self._parents
        while parents and parents[-1][0] >= indent:
            parents.pop()
        return parents[-1][1] if parents else self._section

    def _end_block(self) -> Iterable[Found]:
        block, self._block = self._block, Block()
        return self._blocks.numbers(block) if block.rows else ()


def _labelling(code: str) -> int:
    """Rows with a label before or a name after their values have columns of their own."""
    return ("|" in code) + 2 * (":" in code and bool(LABELLED_ROW(code)))


def _is_title(line: str) -> bool:
    """Old formats keep their first line for a description, with no mark of a comment."""
    plain = "=" not in line and not _STARTS_WITH_VALUE(line) and not _WHOLE_COMMENT.match(line)
    values = len(re.findall(rf"(?<!\S){VALUE}(?!\S)", line))
    lone_label = line.count(":") == 1 and re.search(rf": +{VALUE}", line)
    return plain and not lone_label and 3 * values < len(line.split()) and bool(_TITLE(line[:400]))
