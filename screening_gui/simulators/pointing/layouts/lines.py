"""Plain text, line by line: assignments where there are any, and else rows of values."""

import re
from collections.abc import Iterator

from screening_gui.simulators.pointing.layouts.assignments import assigned, keys_in
from screening_gui.simulators.pointing.layouts.base import (
    MASK,
    QUOTED,
    Asides,
    Number,
    blanked,
    labelled,
    shape_of,
    unit_in,
)
from screening_gui.simulators.pointing.layouts.fixed_columns import FORTRAN_FORMAT
from screening_gui.simulators.pointing.layouts.headings import Line
from screening_gui.simulators.pointing.layouts.rows import LABELLED_ROW, Block
from screening_gui.text.printed import NUMBER

_VALUE = rf"(?:(?>{NUMBER})|{MASK}++)"
# Most lines of a large file are like this, so it pays to know them at once.
_SIMPLE = re.compile(
    r"[ \t]*+([A-Za-z_][\w.-]*+)[ \t]*+(?:=[ \t]*+|: )"
    r"(-?[0-9.]++(?:e-?[0-9]++)?)(?:[ \t]++([#!].*)?)?"
).fullmatch
_COMMENT = re.compile(rf"{QUOTED}|'[^'\n]*+'|(?P<mark>[#!]|(?<!:)//|(?<=\s);)")
# A dollar may also open a namelist, and a star one of OMNeT++'s keys.
_WHOLE_COMMENT = re.compile(
    r"[ \t]*+(?:[#!;%@]|//|--|\$(?![A-Za-z]\w*(?:\s*$|\s.*=))|\*(?![*.][\w\[*.\]-]+[ \t]*=))"
)
_SECTION = re.compile(r"[ \t]*+\[+([^\W\d][^\]\n]*)\]+[ \t]*$")
_GROUP = re.compile(r"[ \t]*+[&$]([A-Za-z]\w*+)(?![ \t]*=)")
_PARENT = re.compile(r"[ \t-]*+([\w .-]++):[ \t]*$")
_LIST_ITEM = re.compile(rf"[ \t]*- +({NUMBER})\s*").fullmatch
_ITEM_NAME = re.compile(r"""[ \t]*- +(?:name|id): +["']?([^"'\n]+)["']?\s*""").fullmatch
_STARTS_WITH_VALUE = re.compile(rf"[ \t]*+{_VALUE}(?:[\s,|-]|$)").match
_GOES_ON = re.compile(rf"[\s,\[({{]*+{_VALUE}").match
_HAS_VALUE = re.compile(rf"(?<![^\s,]){_VALUE}(?![^\s,;|])|\.\d+(?:[eEdD][-+]\d+)?[-.]\d").search
_TITLE = re.compile(r"\w:\S+ .*\w:\S|\d/\d+/\d|(?:\S+ ){5}").search


def in_lines(text: str, asides: Asides, offset: int = 0, section: str = "") -> Iterator[Number]:
    """`offset` and `section` place a part of a file within the whole."""
    if "/*" in text:
        text = blanked(text, r"(?<![\w*])/\*(?s:.*?)(?:\*/|\Z)")
    return _Reader(text, asides, offset, section).numbers()


class _Reader:
    def __init__(self, text: str, asides: Asides, offset: int, section: str) -> None:
        self._lines = text.split("\n")
        self._asides = asides
        self._at, self._offset = 0, offset  # of the next line
        self._section: tuple[str, ...] = (section,) if section else ()
        self._parents: list[tuple[int, str]] = []  # YAML's, with their indents
        self._namelist = False
        titles = re.findall(r"\n\[(\w+)\]", f"\n{text}")
        self._tables = frozenset(title.lower() for title in titles)
        self._block = Block(self._section, self._tables)

    def numbers(self) -> Iterator[Number]:
        lines = self._lines
        if len(lines) > 2 and not self._offset and _is_title(lines[0]):
            self._block.above.append(Line(0, lines[0], "", 1))
            self._at, self._offset = 1, len(lines[0]) + 1
        while self._at < len(lines):
            line, start = lines[self._at], self._offset
            self._at += 1
            self._offset += len(line) + 1
            if self._namelist or not (simple := _SIMPLE(line)):
                if self._block.rows and shape_of(line) in self._block.shapes:
                    self._block.rows.append(Line(start, line, "", self._at))
                else:
                    yield from self._read(line, start)
                continue
            if self._block.rows or self._block.above:
                yield from self._end_block()
            key, token, comment = simple.groups()
            context = self._context(line) if self._parents else self._section
            unit = unit_in(comment) if comment else ""
            if number := labelled(start + simple.start(2), token, key, key, unit, key, context):
                yield number
        yield from self._end_block()

    def _read(self, line: str, start: int) -> Iterator[Number]:
        if not line or line.isspace():
            if self._block.rows:
                yield from self._end_block()
            return
        gives_format = "(" in line and "=" not in line and FORTRAN_FORMAT.search(line)
        if gives_format or _WHOLE_COMMENT.match(line):
            yield from self._note(line, start)
            return
        code, comment = _parted(line)
        if self._namelist or not (_STARTS_WITH_VALUE(code) or LABELLED_ROW(code)):
            found = self._structured(code, comment, start)
            if found is not None:
                yield from self._end_block()
                yield from found
                if not found and ":" in code and "=" not in code:
                    yield from self._note(line, start)
                return
        if _HAS_VALUE(code):
            if self._block.rows and _labelling(code) != _labelling(self._block.rows[-1].code):
                yield from self._end_block()
            self._block.rows.append(Line(start, code, comment, self._at))
            if code == line and "(" not in line:
                self._block.shapes.add(shape_of(line))
        else:
            yield from self._note(line, start)

    def _note(self, line: str, start: int) -> Iterator[Number]:
        """A line of words, which may head the rows that follow."""
        if self._block.rows:
            ended = self._block
            yield from self._end_block()
            self._block.earlier = ended
        self._block.above.append(Line(start, line, "", self._at))

    def _structured(self, code: str, comment: str, start: int) -> list[Number] | None:
        """None unless the line opens a section or assigns something."""
        if header := _SECTION.match(code):
            self._section, self._parents = (header[1].removeprefix("Config "),), []
            return []
        if group := _GROUP.match(code):
            self._namelist = group[1].lower() != "end"
            self._section = (group[1],) * self._namelist
            code = " " * group.end() + code[group.end() :]
        context, indent = self._context(code), _indent(code)
        if parent := _PARENT.match(code):
            self._parents.append((indent, parent[1].strip()))
            return [] if not self._rows_follow() else None
        if named := _ITEM_NAME(code):
            self._parents.append((indent - 1, named[1].strip()))
            return []
        if self._parents and (item := _LIST_ITEM(code)):
            label = context[-1]
            number = labelled(start + item.start(1), item[1], label, label, "", label, context[:-1])
            return [number] if number else []
        keys, found = keys_in(code), list[Number]()
        namelist = self._namelist
        for key, after in zip(keys, [*keys[1:], None], strict=False):
            values = [(start + key.end(), code[key.end() : after.start() if after else None])]
            if after is None:
                code = self._continue(values) or code
            found += assigned(key, values, comment, context, namelist=namelist)
        if namelist and re.search(r"(/|[&$]end|\$)\s*$", code, re.IGNORECASE):
            self._namelist, self._section = False, ()
        return found if keys or namelist or group else None

    def _rows_follow(self) -> bool:
        return self._at < len(self._lines) and bool(_STARTS_WITH_VALUE(self._lines[self._at]))

    def _continue(self, values: list[tuple[int, str]]) -> str:
        """Adds the lines over which a list goes on, and returns the last."""
        code, last = values[0][1], ""
        while self._at < len(self._lines):
            is_open = code.rstrip().endswith((",", "[", "(", "{"))
            if not (is_open or (self._namelist and "/" not in code)):
                break
            line = self._lines[self._at]
            following = _parted(line)[0]
            if following.strip():
                if not _GOES_ON(following) or keys_in(following):
                    if self._namelist and (keys := keys_in(following)) and _GOES_ON(following):
                        values.append((self._offset, following[: keys[0].start()]))
                    break
                values.append((self._offset, following))
                code = last = following
            self._at += 1
            self._offset += len(line) + 1
        return last

    def _context(self, line: str) -> tuple[str, ...]:
        indent = _indent(line)
        while self._parents and self._parents[-1][0] >= indent:
            self._parents.pop()
        return (*self._section, *(name for _, name in self._parents[-8:]))

    def _end_block(self) -> Iterator[Number]:
        block, self._block = self._block, Block(self._section, self._tables)
        return block.numbers(self._asides)


def _labelling(code: str) -> tuple[bool, bool]:
    """Rows with a label before or a name after their values have columns of their own."""
    return "|" in code, ":" in code and bool(LABELLED_ROW(code))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip(" \t-"))


def _parted(line: str) -> tuple[str, str]:
    """The code and the comment."""
    if "#" in line or "!" in line or ";" in line or "//" in line:
        for match in _COMMENT.finditer(line):
            if match["mark"]:
                return line[: match.start()], line[match.end() :]
    return line, ""


def _is_title(line: str) -> bool:
    """Old formats keep their first line for a description, with no mark of a comment."""
    plain = "=" not in line and not _STARTS_WITH_VALUE(line) and not _WHOLE_COMMENT.match(line)
    values = len(re.findall(rf"(?<!\S){_VALUE}(?!\S)", line))
    lone_label = line.count(":") == 1 and re.search(rf": +{_VALUE}", line)
    return plain and not lone_label and 3 * values < len(line.split()) and bool(_TITLE(line[:400]))
