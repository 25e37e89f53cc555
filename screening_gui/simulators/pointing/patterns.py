"""Patterns that find a clicked number by the words around it, and those patterns in words."""

import re
from collections.abc import Collection, Iterator

from screening_gui.simulators.pointing.cells import COUNTER, Proposal, sections
from screening_gui.simulators.tables.lookup import section_above
from screening_gui.simulators.tables.table import ID_NOUN
from screening_gui.text.printed import NUMBER
from screening_gui.text.units import UNIT, is_unit

MARKER = "80417.26395130718"  # stands for the clicked number while a reader is sought

_NUMBER_OR_FAILED = r"(?i:[-+]?[\d.]++(?:[ed][-+]?\d+)?|-?nan|-?inf|\*+)"
_FIELD = r"(?>-?\d*\.\d+(?=-\d*\.)|\S+)"  # a fixed format leaves no blank before a minus sign
_AFTER_FIELD = r"(?:[ \t]+|(?=-))"
_ANY_UNIT = r"[ \t]?[^\W\d]+"
_DIGITS = r"[-+]?\.?\d(?:[.,]?\d)*+\.?(?:[eEdD][-+]?\d+)?"
_AMOUNT = rf"({_DIGITS}[ \t]*[(\[]?{UNIT}[)\]]?(?: ?[\d.]+ ?(?:min|sec|ms|m|s)\b)*|\S+)"
_BEFORE_PUNCTUATION = r"([-+]?\d*\.?\d+(?:[eEdD][-+]?\d+|[-+]\d{3}\b)?|\S+)"
_BLANKS = r"[ \t]*"
_SEPARATORS = "=:,;|("
_LABEL = re.compile(r"(?<![\w.])[^\W\d][\w.()/%-]*+(?: [(\[]?[^\W\d][\w.()/%-]*+){0,4}\Z")
_WORD = re.compile(r"(?<![\w.])[^\W\d][\w.]*")
_UNIT_AFTER = re.compile(rf"[ \t]{{0,3}}[(\[]?({UNIT})(?![\w/]*[ \t]*[=:]|[^\W\d])")
_WHOLE = re.compile(r"(?<![\w.+-])\d+(?![\w.]|,\d)")
_TOKEN = re.compile(
    rf"(?P<number>(?:(?<![\w.])|(?<=\d)(?=-\d*\.))(?>{NUMBER}))|(?P<space>[ \t]+)|\w+|."
)
_LONGEST_ANCHOR = 300  # characters


def line_around(text: str, position: int) -> tuple[int, int]:
    end = text.find("\n", position)
    return text.rfind("\n", 0, position) + 1, len(text) if end < 0 else end


def unit_after(after: str) -> str:
    """The unit that follows a number, if it is one that may change with the number's size."""
    match = _UNIT_AFTER.match(after)
    return match[1] if match and is_unit(match[1]) else ""


def pattern_proposals(text: str, start: int) -> Iterator[Proposal]:
    """`text` has MARKER at `start`."""
    after = text[start + len(MARKER) : line_around(text, start)[1]]
    unit = unit_after(after)
    for name, pattern in _patterns(text, start):
        several = len(re.findall(pattern, text, re.MULTILINE)) > 1
        for section in sections(section_above(text, start), False) if several else [""]:
            yield name, {"pattern": pattern, "section": section, "read_in": unit, "unit": unit}


def _patterns(text: str, start: int) -> Iterator[tuple[str, str]]:
    first, last = line_around(text, start)
    before, after = text[first:start].lstrip(" \t"), text[start + len(MARKER) : last]
    capture = _capture(after)
    words = [
        word
        for word in _WORD.finditer(before, max(0, len(before) - _LONGEST_ANCHOR))
        if not _is_a_unit(before, word)
    ]
    if len(before) < _LONGEST_ANCHOR and (ids := _ids(text, before, capture, last)):
        named = before[: max([*ids, *(word.end() for word in words)])]
        name = " ".join(re.findall(r"\w[\w.]*", named))
        yield name, f"^{_BLANKS}{_general(before, ids)}{capture}"
    elif words:
        lead, gap = before[: words[-1].end()], before[words[-1].end() :]
        run_on = max(n for n, w in enumerate(words) if not n or _parted(before, words[n - 1], w))
        label = (_LABEL.search(lead, words[run_on].start()) or words[-1])[0]
        name = re.sub(r"\s*[(\[][^)\]]*$", "", label).strip(" .")  # less its unit
        ending = _general(gap) + capture
        short = rf"\b{_general(label)}{ending}"
        if len(re.findall(short, text)) > 1 and len(lead) < _LONGEST_ANCHOR:
            yield name, f"^{_BLANKS}{_general(lead)}{ending}"
        yield name, short
    elif len(before) < 10 * _LONGEST_ANCHOR:
        line = f"^{_BLANKS}{_general(before)}{capture}"
        heading = text[:first].rstrip().rpartition("\n")[2].strip()[:_LONGEST_ANCHOR]
        unit = _UNIT_AFTER.match(after) if unit_after(after) else re.match(r"[^\W\d]+", after)
        after = after[unit.end() if unit else 0 :].lstrip(")]" * bool(unit)).rstrip(" \t")
        if following := re.match(r"[^\w\n]*([^\W\d]\w*(?: [^\W\d]\w*){0,3})", after):
            yield following[1], line + _general(following[0])
        elif _WORD.search(heading) and not re.match(NUMBER, text[last:].lstrip()):
            yield " ".join(_WORD.findall(heading)[-4:]), rf"{_general(heading)}.*\n\s*{line}"
        ending = f"{_general(after)}{_BLANKS}$" if len(after) < 10 * _LONGEST_ANCHOR else ""
        yield "", line + ending


def _is_a_unit(line: str, word: re.Match[str]) -> bool:
    follows_a_number = re.search(r"\d ?\Z", line[: word.start()])
    return bool(follows_a_number and unit_after(line[word.start() :]) == word[0].rstrip("."))


def _parted(line: str, one: re.Match[str], other: re.Match[str]) -> bool:
    return bool(re.search(r"\d", line[one.end() : other.start()]))


def _ids(text: str, before: str, capture: str, line_end: int) -> list[int]:
    """Where those whole numbers in `before` end that say which thing the line is about."""
    wholes = list(_WHOLE.finditer(before))
    named = [
        whole.end()
        for whole in wholes
        if re.search(rf"{ID_NOUN}(?: ?[#\[(]| )\Z", before[: whole.start()], re.IGNORECASE)
    ]
    if named or not wholes:
        return named
    first, lead = wholes[0], before[: wholes[0].start()]
    labels = re.match(r"[:\])]| +[^\W\d]", before[first.end() :]) or not lead
    # One such line may hold a value, as in queue = 3; several with different numbers hold ids.
    keyed = re.search(rf"(?i){ID_NOUN}\s*[=:]\s*\Z", lead)
    if re.search(r"(?i)(?<![a-z])id\s*[=:]\s*\Z", lead):
        return [first.end()]
    if not keyed and (not labels or re.search(r"[=:\d]", lead)):
        return []
    alike = f"^{_BLANKS}{_general(lead)}(\\d+){_general(before[first.end() :])}{capture}"
    found = list(re.finditer(alike, text, re.MULTILINE))
    numbers = [match[1] for match in found]
    if len(found) < 2 or numbers.count(first[0]) > 1:
        return []
    counts_up = COUNTER(lead) or (not lead and numbers[0] in "01")
    if counts_up and found[-1].end() <= line_end:
        return []  # the last line of a log, however long the run
    return [first.end()] if keyed or counts_up or not lead or before[first.end()] in ":])" else []


def _capture(after: str) -> str:
    """It takes NaN and ***** too: a run that prints them must fail, and not match elsewhere."""
    if unit_after(after):
        return _AMOUNT
    if suffix := re.match(r"[^\W\d]+", after):
        # Part of the pattern, so that another suffix is a failure and not a misreading.
        return rf"(\S*?[\d.*]|nan|inf){re.escape(suffix[0])}(?!\w)"
    if re.match(r"[ \t]+-?\d*\.\d|-\d*\.\d", after):
        return f"({_FIELD})"
    if not after[:1].strip():
        return r"(\S+)"
    if after[0] in ".+-":
        return _BEFORE_PUNCTUATION
    return rf"([^\s{re.escape(after[0])}]+)"


def _general(text: str, ids: Collection[int] = ()) -> str:
    """A pattern for this text, whatever its spacing and its numbers, but for those at `ids`."""
    parts: list[str] = []
    position = 0
    while match := _TOKEN.search(text, position):
        position, rest = match.end(), text[match.end() :]
        left, right = text[match.start() - 1 : match.start()], rest[:1]
        if match["number"] and position in ids:
            parts.append(rf"{match[0]}\b")
        elif (
            match["number"] and (unit := re.match(r" ?(\w+)", rest)) and unit_after(rest) == unit[1]
        ):
            parts.append(_NUMBER_OR_FAILED + _ANY_UNIT)
            position += unit.end()
        elif match["number"] and "." in match[0] and re.match(r"-\d*\.\d", rest):
            parts.append(_FIELD + _BLANKS)
        elif match["number"]:
            parts.append(_FIELD if right.isspace() and _WORD.search(text) else _NUMBER_OR_FAILED)
        elif not match["space"]:
            parts.append(re.escape(match[0]) + _BLANKS * (match[0] in _SEPARATORS))
        elif not (left and left in _SEPARATORS):
            gap = _AFTER_FIELD if parts and parts[-1] in (_FIELD, _NUMBER_OR_FAILED) else r"[ \t]+"
            parts.append(_BLANKS if right and right in _SEPARATORS else gap)
    return "".join(parts)


_IN_WORDS = (
    (_AFTER_FIELD, " "),
    (_ANY_UNIT, ""),
    (_FIELD, "…"),
    (_NUMBER_OR_FAILED, "…"),
    (r".*\n\s*", " "),
    *((blank, " ") for blank in (_BLANKS, r"[ \t]+", r"\s*", r"\s+", " *", " +")),
    *((anything, "…") for anything in (r"\S+", r"\d+", ".*?", ".*", ".+")),
    *((anchor, "") for anchor in (r"(?!\w)", r"\b")),
)
_CAPTURES = "|".join(map(re.escape, (_AMOUNT, f"({_FIELD})", _BEFORE_PUNCTUATION)))
_CAPTURE = re.compile(rf"{_CAPTURES}|(?<!\\)\((?!\?)(?:\[(?:[^\]\\]|\\.)*\]|[^()\\\[]|\\.)*\)")


def pattern_words(pattern: str) -> str:
    """Such as: the number after “delay =”."""
    if capture := _CAPTURE.search(pattern):
        before, after = _literal(pattern[: capture.start()]), _literal(pattern[capture.end() :])
        if before and before.strip("… "):
            return f"the number after “{before}”"
        if before is not None and after is not None:
            if after.strip("… "):
                return f"the number before “{after}”"
            return f"number {before.count('…') + 1} in a line of numbers"
    return "the number that a pattern of your own finds"


def _literal(piece: str) -> str | None:
    for fragment, words in _IN_WORDS:
        piece = piece.replace(fragment, words)
    piece = re.sub(r"(?<!\\)[$^]", "", piece)
    if re.search(r"[\\\[\](){}|?*+]", re.sub(r"\\\W", "", piece)):
        return None
    return " ".join(re.sub(r"\\(\W)", r"\1", piece).split()).replace("( ", "(")
