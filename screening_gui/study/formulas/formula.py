"""Arithmetic over factors, for placeholders and constraints."""

import re
from collections.abc import Container, Iterator, Mapping

from screening_gui.errors import InputError
from screening_gui.study.expression import MAX_LENGTH, Expression
from screening_gui.study.factor import MAX_NAME_LENGTH, Value

_TOKEN = re.compile(r"`(?P<quoted>[^`]+)`|\w[\w.]*")
_WORD_END = re.compile(r"(?<=\S)(?![\w.])")
_PLAIN_WORD = re.compile(r"[^\W\d]\w*(\.\w+)*").fullmatch
_KEYWORDS = ("and", "or", "not")
_CALL = re.compile(r"\s*\(")


class UnknownNameError(InputError):
    def __init__(self, text: str, name: str) -> None:
        super().__init__(f"'{name}' in '{text}' is not a factor; add it or correct the name.")
        self.name = name


class Formula:
    """A name is taken as it stands in the factor table, such as S1.%Imperv, or in backticks."""

    def __init__(self, text: str, known: Container[str]) -> None:
        if len(text) > MAX_LENGTH:
            raise InputError(f"The formula is longer than {MAX_LENGTH} characters; shorten it.")
        self.text = text
        self._mentions = list(_mentions(text, known))
        self.names = list(dict.fromkeys(name for _, _, name in self._mentions))
        # Python's grammar would take a name such as 12.Length or lambda for something else.
        self._aliases = {name: f"_{at}" for at, name in enumerate(self.names)}
        self.aliased = self.rewritten(self._aliases).strip()
        try:
            self._expression = Expression(self.aliased)
        except InputError:
            raise InputError(
                f"The formula '{text}' cannot be read. Use factors' names, numbers, + - * / **, "
                "brackets, comparisons, and, or, not, min, max, abs, round, sqrt, exp, log and "
                "log10."
            ) from None

    def __call__(self, values: Mapping[str, Value]) -> float:
        """The value, or NaN where the arithmetic is undefined."""
        return self._expression(self.operands(values))

    def operands(self, values: Mapping[str, Value]) -> dict[str, float]:
        """The values under the names that `aliased` uses."""
        if words := [name for name in self.names if isinstance(values[name], str)]:
            raise InputError(
                f"'{words[0]}' is a category, so the formula '{self.text}' cannot compute with it; "
                "use factors that are numbers."
            )
        return {alias: float(values[name]) for name, alias in self._aliases.items()}

    def rewritten(self, replacements: Mapping[str, str]) -> str:
        """The text, with other text for some of its names."""
        pieces, position = [], 0
        for start, end, name in self._mentions:
            pieces += [self.text[position:start], replacements.get(name, self.text[start:end])]
            position = end
        return "".join([*pieces, self.text[position:]])


def quoted(name: str) -> str:
    """`name` as a formula should hold it."""
    return name if _PLAIN_WORD(name) and name not in _KEYWORDS else f"`{name}`"


def _mentions(text: str, known: Container[str]) -> Iterator[tuple[int, int, str]]:
    ends = [match.start() for match in _WORD_END.finditer(text)][::-1]
    position = 0
    while token := _TOKEN.search(text, position):
        start, position = token.span()
        if name := token["quoted"]:
            if name not in known:
                raise UnknownNameError(text, name)
            yield start, position, name
            continue
        reach = (end for end in ends if start < end <= start + MAX_NAME_LENGTH)
        name = next((text[start:end] for end in reach if text[start:end] in known), "")
        if re.search(r"[^\W\d]", name) and not _CALL.match(text, start + len(name)):
            position = start + len(name)
            yield start, position, name
        elif not (token[0] in _KEYWORDS or _CALL.match(text, position) or _is_numeral(token[0])):
            raise UnknownNameError(text, token[0])


def _is_numeral(token: str) -> bool:
    return bool(re.fullmatch(r"[0-9.]+([eE][0-9]*)?", token))
