"""Arithmetic over responses, for derived ones such as `red / blue` or `losses < 3`.

The text is parsed and walked, never executed. A name that is not a plain word goes in backticks.
A curve appears only inside a summary: `peak(flow)`, `time_above(flow, 2.5)`.
"""

import ast
import keyword
import math
import operator
import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

from screening_gui.errors import InputError
from screening_gui.study.curves import SUMMARIES, Curve

MAX_LENGTH = 2000
MAX_DEPTH = 100

_Term = Callable[[Mapping[str, Any]], float]
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.Not: operator.not_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.And: lambda *terms: all(terms),
    ast.Or: lambda *terms: any(terms),
}
_OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": abs,
    "round": round,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
}
_OF_SEVERAL: dict[str, Callable[..., Any]] = {"min": min, "max": max}
_USES = [f"{word}(curve{s.argument and ', '}{s.argument})" for word, s in SUMMARIES.items()]


class Expression:
    def __init__(self, text: str) -> None:
        self.text = text
        self.numbers: list[str] = []  # the names that stand for numbers
        self.curves: list[str] = []
        self._quoted: dict[str, str] = {}
        if len(text) > MAX_LENGTH:
            raise InputError(f"The formula is longer than {MAX_LENGTH} characters; shorten it.")
        try:
            tree = ast.parse(re.sub(r"`([^`]+)`", self._alias, text).strip(), mode="eval")
            self._term = self._compile(tree.body, 0)
        except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError):
            raise InputError(
                f"The formula '{text}' cannot be read. Use responses' names (in `backticks` if they"
                " have spaces), numbers, + - * / **, comparisons, and, or, not and "
                f"{', '.join([*_OF_ONE, *_OF_SEVERAL])}, nested at most {MAX_DEPTH} deep. "
                f"A curve has {', '.join(_USES)}."
            ) from None

    @property
    def names(self) -> list[str]:
        return self.numbers + self.curves

    def __call__(
        self, values: Mapping[str, float], curves: Mapping[str, Curve] | None = None
    ) -> float:
        """The value, or NaN where an input is missing or the arithmetic is undefined."""
        if not all(math.isfinite(values.get(name, math.nan)) for name in self.numbers):
            return math.nan
        if not all(name in (curves or ()) for name in self.curves):
            return math.nan
        try:
            result = self._term({**values, **curves} if curves else values)
        except (ArithmeticError, ValueError):
            return math.nan
        return result if math.isfinite(result) else math.nan

    def _alias(self, match: re.Match[str]) -> str:
        alias = f"__quoted{len(self._quoted)}"
        self._quoted[alias] = match[1]
        return f" {alias} "

    def _compile(self, node: ast.expr, depth: int) -> _Term:
        def apply(function: Callable[..., Any], operands: list[ast.expr]) -> _Term:
            terms = [self._compile(operand, depth + 1) for operand in operands]
            return lambda values: float(function(*(term(values) for term in terms)))

        if depth > MAX_DEPTH:
            raise SyntaxError
        match node:
            case ast.Constant(value=int() | float() as number):
                constant = float(number)
                return lambda _: constant
            case ast.Name(id=word):
                self.numbers.append(self._quoted.get(word, word))
                return operator.itemgetter(self.numbers[-1])
            case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], [left, right])
            case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
                return apply(_OPERATORS[type(op)], [operand])
            case ast.BoolOp(op, operands):
                return apply(_OPERATORS[type(op)], operands)
            case ast.Compare(left, ops, rest) if all(type(op) in _OPERATORS for op in ops):
                tests = [_OPERATORS[type(op)] for op in ops]
                return apply(
                    lambda *sides: all(t(*p) for t, p in zip(tests, pairwise(sides), strict=True)),
                    [left, *rest],
                )
            case ast.Call(ast.Name(id=word), [argument], []) if word in _OF_ONE:
                return apply(_OF_ONE[word], [argument])
            case ast.Call(ast.Name(id=word), [_, _, *_] as arguments, []) if word in _OF_SEVERAL:
                return apply(_OF_SEVERAL[word], arguments)
            case ast.Call(ast.Name(id=word), [ast.Name(id=curve), *rest], []) if word in SUMMARIES:
                if len(rest) == bool(SUMMARIES[word].argument):
                    terms = [self._compile(argument, depth + 1) for argument in rest]
                    return self._summary(word, self._quoted.get(curve, curve), terms)
        raise SyntaxError

    def _summary(self, word: str, curve: str, terms: list[_Term]) -> _Term:
        def summary(values: Mapping[str, Any]) -> float:
            number = SUMMARIES[word].of(values[curve], *(term(values) for term in terms))
            if not math.isfinite(number):  # or a comparison would turn it into 0 or 1
                raise ArithmeticError
            return number

        self.curves.append(curve)
        return summary


def summary_formula(word: str, curve: str, argument: float | None = None) -> str:
    """The formula for one of SUMMARIES."""
    name = curve if re.fullmatch(r"[A-Za-z]\w*", curve, re.ASCII) else f"`{curve}`"
    name = f"`{curve}`" if keyword.iskeyword(curve) else name
    return f"{word}({name}, {argument:.15g})" if SUMMARIES[word].argument else f"{word}({name})"
