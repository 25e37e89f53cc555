"""Which terms the surrogate tries next, and how much evidence each needs."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from screening_gui.methods.adaptive.rounding import largest
from screening_gui.methods.adaptive.surrogate.basis import MAX_DEGREE, SHAPES, Basis, Term
from screening_gui.study.space import Floats, Ints

_SLOPES, _BENDS, _NEAR, _FAR, _PAIRS = 40, 8, 40, 8, 3  # tried at once, of each kind
_LEADERS = 24  # the terms and the units that are combined with one another
_STARTERS = 5  # the terms that are combined with every unit
_MOST_MEMBERS = 4
_SHAPE_COST = 2.5
_ALL_PAIRS_UP_TO = 1500  # units


def candidates(
    basis: Basis,
    positions: Floats,
    alone: Floats,
    residuals: Floats,
    chosen: Sequence[Term],
    suspects: Ints,
    *,
    all_pairs: bool,
) -> list[Term]:
    """The terms that best match the weighted residuals. `chosen` has the largest first."""
    everyone = np.arange(basis.units)

    def grown(parents: Sequence[Term], table: Floats, units: Ints, count: int) -> list[Term]:
        match = (basis.columns(positions, parents).T * residuals) @ table
        for row, parent in enumerate(parents):
            match[:, row, np.isin(units, [unit for unit, _ in parent])] = 0
        match /= 1 + np.arange(len(table))[:, None, None] / 20  # the simpler, where two match alike
        best = largest(match.ravel(), count)
        return [
            tuple(sorted([*parents[row], (int(units[column]), int(degree) + 1)]))
            for degree, row, column in zip(*np.unravel_index(best, match.shape), strict=True)
            if degree < basis.degrees[units[column]]
            and all(unit != units[column] for unit, _ in parents[row])
        ]

    found = grown([()], alone[:1], everyone, _SLOPES) + grown([()], alone, everyone, 3 * _BENDS)
    growing = [t for t in chosen if len(t) < _MOST_MEMBERS and t[0][1] <= MAX_DEGREE]
    if growing:
        found += grown(growing[:_STARTERS], alone[:2], everyone, _FAR)
    known = [*suspects.tolist(), *(unit for term in chosen for unit, _ in term)]
    if len(leaders := np.array(list(dict.fromkeys(known))[:_LEADERS], dtype=np.int64)):
        shorter = [term[:i] + term[i + 1 :] for term in chosen[:_LEADERS] for i in range(len(term))]
        simple = [((unit, degree),) for unit in leaders.tolist() for degree in (1, 2)]
        parents = list(dict.fromkeys([(), *growing[:_LEADERS], *shorter, *simple]))
        table = basis.table(positions, MAX_DEGREE, leaders)
        found += grown([()], table, leaders, _BENDS) + grown(parents, table[:6], leaders, _NEAR)
    promising = [*leaders.tolist(), *(term[0][0] for term in found[:_BENDS])]
    if len(alone) == MAX_DEGREE:
        promising += largest(np.abs(SHAPES @ (residuals @ alone)).max(axis=0), _BENDS).tolist()
    found += _shaped(basis, positions, residuals, np.unique(promising))
    if all_pairs and 1 < basis.units <= _ALL_PAIRS_UP_TO:
        match = np.triu((alone[0].T * residuals) @ alone[0], 1)
        best = np.unravel_index(largest(match.ravel(), _PAIRS), match.shape)
        found += [((int(a), 1), (int(b), 1)) for a, b in zip(*best, strict=True) if a < b]
    return found


def _shaped(basis: Basis, positions: Floats, residuals: Floats, units: Ints) -> list[Term]:
    """Each unit's two best shapes, judged by what they add to a straight line."""
    units = units[basis.degrees[units] == MAX_DEGREE]
    if not len(units):
        return []
    bends = SHAPES[:, 1:] / np.linalg.norm(SHAPES[:, 1:], axis=1, keepdims=True)
    match = bends @ (residuals @ basis.table(positions, MAX_DEGREE, units)[1:])
    return [
        ((int(unit), MAX_DEGREE + 1 + int(shape)),)
        for unit, shapes in zip(units, largest(match.T.copy(), 2), strict=True)
        for shape in shapes
    ]


def log_bayes_factor(square: Floats) -> Floats:
    """For a term with this squared z-score, under the normal prior that suits it best."""
    square = np.maximum(square, 1)
    return np.asarray((square - 1 - np.log(square)) / 2)


def costs(terms: Sequence[Term], chosen: Sequence[Term], suspects: Ints, units: int) -> Floats:
    """Each term's prior odds against, as a logarithm.

    A unit that is in no other term was picked from all the units, and pays for that. So does each
    further member, and each step of degree beyond those that the unit already has.
    """
    have = set(chosen)
    uses = Counter(unit for term in chosen for unit, _ in term) + Counter(suspects.tolist())
    members = Counter(member for term in chosen for member in term)
    stranger = math.log(max((units - len(uses)) / (len(uses) + 1), 1))
    products = sum(len(term) > 1 for term in chosen)
    partner = math.log(1 + len(uses) ** 2 / (2 + 2 * products))
    bent = {term[0][0] for term in chosen if len(term) == 1 and term[0][1] > 1}
    bend = math.log(1 + len(uses) / (4 + 4 * len(bent)))

    def cost(term: Term) -> float:
        own, price = int(term in have), 0.5 + partner * (len(term) - 1)
        for unit, degree in term:
            price += stranger * (uses[unit] <= own)
            if degree > MAX_DEGREE:
                price += _SHAPE_COST
                continue
            lower = (d for d in range(degree, 0, -1) if members[unit, d] > own * (d == degree))
            price += 0.7 * (degree - next(lower, 1)) + 0.4 * (degree - 1) * (len(term) > 1)
        return price + bend * (len(term) == 1 and term[0][1] > 1)

    return np.array([cost(term) for term in terms])
