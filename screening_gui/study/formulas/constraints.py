"""Conditions between factors, such as `least < most`, that every run must meet.

Methods combine the factors' values freely, so a condition must hold over the whole ranges. The
point where it is nearest to failing is searched for one factor at a time, from several starts.
That is exact where the condition only rises or only falls with each factor.
"""

import ast
import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from screening_gui.errors import InputError, listed
from screening_gui.study.expression import Expression
from screening_gui.study.factor import Factor, Value
from screening_gui.study.formulas.formula import Formula
from screening_gui.study.space import Floats, Space
from screening_gui.text.printed import written

MAX_CONSTRAINTS = 10_000
_ROUNDING = 1e-9  # sides that are closer than this share of their size are equal
_STEPS = np.linspace(0, 1, 17)
_SAMPLED = 64
_SWEEPS = 4

_Slack = Callable[[Mapping[str, float]], float]  # above zero where a condition holds


class Breach(NamedTuple):
    constraint: str
    values: dict[str, Value]  # at which it fails

    def __str__(self) -> str:
        where = listed([f"{name} = {written(value)}" for name, value in self.values.items()], 8)
        return f"The ranges break the constraint '{self.constraint}': a run could have {where}."


class Constraint:
    def __init__(self, text: str, factors: Mapping[str, Factor]) -> None:
        self.formula = Formula(text, factors)
        self.factors = tuple(factors[name] for name in self.formula.names)
        self.tree = ast.parse(self.formula.aliased, mode="eval").body
        if not self.factors or (slack := _slack(self.tree)) is None:
            raise InputError(
                f"'{text}' is no constraint; compare factors with <, <=, >, >= or ==, as in "
                "least < most, and join comparisons with 'and' or 'or'."
            )
        self._slack = slack

    def breach(self, factors: Sequence[Factor] = (), *, defaults: bool = True) -> Breach | None:
        """With other `factors` in place of its own, if given."""
        space = Space(factors or self.factors)
        # NaN holds a factor at its default, as a test run and a confirmation do.
        steps = np.append(_STEPS, [np.nan] * defaults)

        def slacks(points: Floats) -> Floats:
            rows = map(space.values, space.numeric(points))
            found = np.array([self._slack(self.formula.operands(row)) for row in rows])
            return np.where(np.isnan(found), -np.inf, found)

        units = len(space)
        drawn = np.random.default_rng(0).random((2 * _SAMPLED, units))
        starts = np.vstack([np.full((1, units), 0.5), drawn[:_SAMPLED], drawn[_SAMPLED:].round()])
        for point in starts[np.argsort(slacks(starts), kind="stable")[: 3 if units < 20 else 1]]:
            for sweep in range(_SWEEPS):
                before = point
                for unit in range(units):
                    near = point[unit] + (_STEPS - 0.5) / 8**sweep if sweep else []
                    tried = np.concatenate([steps, np.clip(near, 0, 1), point[unit : unit + 1]])
                    points = np.tile(point, (len(tried), 1))
                    points[:, unit] = tried
                    point = points[np.argmin(slacks(points))]
                if (point == before).all() and np.isin(point, (0, 1)).all():
                    break
            if slacks(point[None])[0] <= 0:
                return Breach(self.formula.text, space.values(space.numeric(point[None])[0]))
        return None


def parse_constraints(raw: object) -> tuple[str, ...]:
    texts = [raw] if isinstance(raw, str) else raw
    if not isinstance(texts, list | tuple) or not all(isinstance(text, str) for text in texts):
        raise InputError("""Give the constraints as a list of texts, such as ["least < most"].""")
    if len(texts) > MAX_CONSTRAINTS:
        raise InputError(f"There are more than {MAX_CONSTRAINTS:,} constraints; state fewer.")
    return tuple(dict.fromkeys(text.strip() for text in texts if text.strip()))


def first_breach(texts: Sequence[str], factors: Sequence[Factor]) -> Breach | None:
    by_name = {factor.name: factor for factor in factors} if texts else {}
    own = ((text, tuple(by_name[name] for name in Formula(text, by_name).names)) for text in texts)
    return next(filter(None, (_breach(*each) for each in own)), None)


def unmet(texts: Sequence[str], factors: Sequence[Factor]) -> str:
    """What is wrong, if a constraint is broken or cannot be read."""
    try:
        return str(first_breach(texts, factors) or "")
    except InputError as error:
        return str(error)


@lru_cache(maxsize=2 * MAX_CONSTRAINTS)
def _breach(text: str, factors: tuple[Factor, ...]) -> Breach | None:
    return Constraint(text, {factor.name: factor for factor in factors}).breach()


def _slack(node: ast.expr) -> _Slack | None:
    parts: list[_Slack | None]
    match node:
        case ast.BoolOp(_, operands):
            parts = [_slack(operand) for operand in operands]
        case ast.Compare(left, signs, rest):
            sides = pairwise(Expression(ast.unparse(side)) for side in (left, *rest))
            parts = [_compared(sign, *pair) for sign, pair in zip(signs, sides, strict=True)]
        case ast.UnaryOp(ast.Not(), operand) if inner := _slack(operand):
            return lambda values: -inner(values)
        case _:
            return None
    known = [part for part in parts if part]
    either = isinstance(node, ast.BoolOp) and isinstance(node.op, ast.Or)
    combine = np.fmax.reduce if either else np.minimum.reduce
    if len(known) < len(parts):
        return None
    return known[0] if len(known) == 1 else lambda values: combine([p(values) for p in known])


def _compared(sign: ast.cmpop, left: Expression, right: Expression) -> _Slack | None:
    if isinstance(sign, ast.NotEq):  # a search would not find the one point where it fails
        return None

    def slack(values: Mapping[str, float]) -> float:
        a, b = left(values), right(values)
        tolerance = _ROUNDING * max(abs(a), abs(b)) or math.ulp(0)
        if isinstance(sign, ast.Eq):
            return tolerance - abs(a - b)
        excess = b - a if isinstance(sign, ast.Lt | ast.LtE) else a - b
        return excess + (tolerance if isinstance(sign, ast.LtE | ast.GtE) else -tolerance)

    return slack
