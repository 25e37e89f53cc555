"""The variables block of a Dakota input as factors, in the order in which a driver gets them."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from screening_gui.errors import InputError, listed
from screening_gui.files.factors.distributions import QUANTILE_NOTE, lognormal_of
from screening_gui.files.foreign.dakota_input import Block, spelt_out
from screening_gui.study.distribution import Distribution
from screening_gui.study.factor import MAX_FACTORS, Factor, Kind

# In Dakota's order, each with the stem of its variables' default names. * is i, s or r.
_TYPES = {
    "continuous_design": "cdv", "discrete_design_range": "ddriv", "discrete_design_set": "dds*v",
    "normal_uncertain": "nuv", "lognormal_uncertain": "lnuv", "uniform_uncertain": "uuv",
    "loguniform_uncertain": "luuv", "triangular_uncertain": "tuv", "exponential_uncertain": "euv",
    "beta_uncertain": "buv", "gamma_uncertain": "gauv", "gumbel_uncertain": "guuv",
    "frechet_uncertain": "fuv", "weibull_uncertain": "wuv", "histogram_bin_uncertain": "hbuv",
    "poisson_uncertain": "puv", "binomial_uncertain": "biuv",
    "negative_binomial_uncertain": "nbuv", "geometric_uncertain": "geuv",
    "hypergeometric_uncertain": "hguv", "histogram_point_uncertain": "hp*uv",
    "continuous_interval_uncertain": "ciuv", "discrete_interval_uncertain": "diuv",
    "discrete_uncertain_set": "dus*v",
    "continuous_state": "csv", "discrete_state_range": "dsriv", "discrete_state_set": "dss*v",
}  # fmt: skip
_MEMBERS: dict[str, Kind] = {"integer": "integer", "string": "categorical", "real": "continuous"}
_LISTS = (
    "descriptors", "initial_point", "lower_bounds", "upper_bounds", "means", "std_deviations",
    "error_factors", "lambdas", "zetas", "modes", "alphas", "betas", "elements", "abscissas",
    "elements_per_variable", "probability_per_trial", "num_trials", "total_population",
    "selected_population", "num_drawn", "scale_types", "initial_state",
)  # fmt: skip
_ALIASES = {
    "interval_uncertain": "continuous_interval_uncertain",
    "discrete_uncertain_range": "discrete_interval_uncertain",
    "initial_state": "initial_point",
    "prob_per_trial": "probability_per_trial",
    **dict.fromkeys(("set_values", "abscissas"), "elements"),
    **dict.fromkeys(
        ("num_set_values", "pairs_per_variable", "num_pairs", "num_intervals"),
        "elements_per_variable",
    ),
}
_OLD_PREFIX = re.compile(r"^[a-z]{1,3}v_(bin_)?")  # as in cdv_lower_bounds
_VIEWS = ("all", "design", "uncertain", "aleatory", "epistemic", "state")
_NO_BOUND = 1e30


@dataclass
class _Group:
    """The variables of one type."""

    type: str
    member: str  # of a set: integer, string or real
    count: int
    place: str
    lists: dict[str, list[Any]] = field(default_factory=dict)

    def given(self, name: str, index: int) -> Any:
        values = self.lists.get(name)
        if values is not None and len(values) != self.count:
            raise InputError(f"there are {self.count} variables but {len(values)} {name}")
        return values[index] if values else None

    def numbers(self, index: int, *names: str) -> list[float]:
        values = [self.given(name, index) for name in names]
        if missing := [n for n, v in zip(names, values, strict=True) if not isinstance(v, float)]:
            raise InputError(f"it needs numbers for {listed(missing)}")
        return values

    def share(self, name: str, index: int) -> list[Any]:
        """One variable's part of a list that holds several values for each."""
        values = self.lists.get(name, [])
        sizes = self.lists.get("elements_per_variable") or [len(values) // self.count] * self.count
        if len(sizes) != self.count or not values or sum(map(float, sizes)) != len(values):
            raise InputError(f"its {name} cannot be shared out among {self.count} variables")
        start = int(sum(sizes[:index]))
        return values[start : start + int(sizes[index])]


def variable_factors(blocks: list[Block], source: str, notes: list[str]) -> list[Factor]:
    if not blocks:
        raise InputError(f"{source} has no variables block; add one.")
    if len(blocks) > 1:
        notes.append(f"Of its {len(blocks)} variables blocks, the first was read.")
    names = [keyword.name for keyword in blocks[0]]
    view = next((name for name in names if name in _VIEWS and "active" in names), "")
    types, members = list(_TYPES), ["", *_MEMBERS]
    groups = sorted(
        _groups(blocks[0], source), key=lambda g: (types.index(g.type), members.index(g.member))
    )
    factors = []
    remarks: dict[str, list[str]] = {}
    for group in groups:
        for index in range(group.count):
            try:
                factor, remark = _factor(group, index)
            except (ValueError, TypeError, ArithmeticError) as error:
                cause = error if isinstance(error, InputError) else "its numbers are out of range"
                raise InputError(f"{group.place}: {str(cause).rstrip('.')}; correct it.") from None
            if factor.enabled and not _is_active(group.type, view):
                factor, remark = replace(factor, enabled=False), "Not active in Dakota, so off"
            factors.append(factor)
            remarks.setdefault(remark, []).append(factor.name)
    for remark, those in remarks.items():
        notes += [remark if remark == QUANTILE_NOTE else f"{remark}: {listed(those)}."] * bool(
            remark
        )
    if any(name.startswith("uncertain_corr") for name in names):
        notes.append("The correlation matrix was not used: factors are varied independently.")
    return factors


def _is_active(kind: str, view: str) -> bool:
    if view in ("aleatory", "epistemic"):
        epistemic = "interval" in kind or kind == "discrete_uncertain_set"
        return "uncertain" in kind and epistemic == (view == "epistemic")
    return view == "all" or (view in kind if view else "state" not in kind)


def _groups(block: Block, source: str) -> Iterator[_Group]:
    kind, group = "", None
    for word, values, line in block:
        name = _OLD_PREFIX.sub("", word)
        name = spelt_out(name, (*_TYPES, *_LISTS)) if len(name) > 3 else name
        name = _ALIASES.get(name, name)
        member = name if name in _MEMBERS else ""
        if joined := re.fullmatch(r"(\w+_set)_(integer|string|real)", name):
            name, member = joined[1], joined[2]
        kind = name if name in _TYPES else kind
        if (name in _TYPES or (member and kind)) and (values or "*" not in _TYPES[kind]):
            place = f"{source}, line {line} ({kind})"
            count = values[0] if len(values) == 1 and isinstance(values[0], float) else -1.0
            if not (0 <= count <= MAX_FACTORS and count.is_integer()):
                raise InputError(f"{place}: give the number of these variables after the keyword.")
            member = member or ("real" if "*" in _TYPES[kind] else "")
            yield (group := _Group(kind, member, int(count), place))
        elif re.search(r"_(uncertain|design|state)\b", name) and name not in _TYPES:
            raise InputError(f"{source}, line {line}: '{word}' is no type of variable; correct it.")
        elif group:
            group.lists[name] = values


def _factor(group: _Group, index: int) -> tuple[Factor, str]:
    """And what the user should know of it."""
    stem = _TYPES[group.type].replace("*", group.member[:1])
    name = str(group.given("descriptors", index) or f"{stem}_{index + 1}")
    start, family = group.given("initial_point", index), group.type.removesuffix("_uncertain")
    whole = group.type.startswith("discrete")
    if group.member:
        levels = list(dict.fromkeys(group.share("elements", index)))
        levels = levels if group.member == "string" else sorted(levels)
        listing = tuple(levels) if len(levels) > 1 else ()
        ends, kind = (levels[0], levels[-1]), _MEMBERS[group.member]
        return Factor(
            name, *ends, kind=kind, levels=listing, default=start, enabled=bool(listing)
        ), ""
    if family == "histogram_bin" or "interval" in family:
        lists = ["elements"] * 2 if family == "histogram_bin" else ["lower_bounds", "upper_bounds"]
        low, high = min(group.share(lists[0], index)), max(group.share(lists[1], index))
    else:
        low, high = (group.given(end, index) for end in ("lower_bounds", "upper_bounds"))
    low = low if low is not None and low > -_NO_BOUND else -math.inf
    high = high if high is not None and high < _NO_BOUND else math.inf
    if distribution := _distribution(group, index, family):
        return _distributed(name, distribution, low, high, start)
    if ends_of_mass := _quantiles(group, index, family):
        low, high, whole = ends_of_mass
    if not math.isfinite(high - low):
        held = start if start is not None else min(max(0.0, low), high)
        off = Factor(
            name, held, held, kind="integer" if whole else "continuous", default=held, enabled=False
        )
        return off, "Without two bounds, so switched off"
    logarithmic = family == "loguniform"
    kind = "integer" if whole else "log" if logarithmic else "continuous"
    flattened = ends_of_mass or family in ("beta", "histogram_bin")
    remark = "Taken as uniform over their bounds, or their 5% to 95% quantiles" if flattened else ""
    return Factor(name, low, high, kind=kind, default=start, enabled=low != high), remark


def _distributed(
    name: str, distribution: Distribution, least: float, most: float, start: float | None
) -> tuple[Factor, str]:
    low, high = distribution.usual_range()
    if max(low, least) < min(high, most):
        low, high = max(low, least), min(high, most)
    else:
        low, high = least, most
    family = distribution.family
    centre = distribution.parameters[family == "triangular"]
    if start is None and family in ("normal", "triangular") and low <= centre <= high:
        start = centre
    kind: Kind = "log" if family == "lognormal" else "continuous"
    factor = Factor(name, low, high, kind=kind, default=start, distribution=str(distribution))
    return factor, "" if family == "triangular" else QUANTILE_NOTE


def _distribution(group: _Group, index: int, family: str) -> Distribution | None:
    def numbers(*names: str) -> tuple[float, ...]:
        return tuple(group.numbers(index, *names))

    match family:
        case "normal":
            return Distribution("normal", numbers("means", "std_deviations"))
        case "lognormal" if "lambdas" in group.lists:
            return Distribution("lognormal", numbers("lambdas", "zetas"))
        case "lognormal" if "error_factors" in group.lists:
            mean, ratio = numbers("means", "error_factors")
            zeta = math.log(ratio) / 1.645  # the ratio of the 95% quantile to the median
            return Distribution("lognormal", (math.log(mean) - zeta**2 / 2, zeta))
        case "lognormal":
            return lognormal_of(*numbers("means", "std_deviations"))
        case "triangular":
            return Distribution("triangular", numbers("lower_bounds", "modes", "upper_bounds"))
        case "weibull":
            return Distribution("weibull", numbers("alphas", "betas"))
        case "exponential":
            return Distribution("weibull", (1, *numbers("betas")))
    return None


def _quantiles(group: _Group, index: int, family: str) -> tuple[float, float, bool] | None:
    """The 5% and 95% quantiles of a distribution that no factor can have, and if they are whole."""
    trials, shape = ("num_trials", "probability_per_trial"), ("alphas", "betas")
    drawn = ("total_population", "selected_population", "num_drawn")
    forms: dict[str, tuple[str, tuple[str, ...], Any]] = {
        "gamma": ("gamma", shape, lambda alpha, beta: (alpha, 0, beta)),
        "gumbel": ("gumbel_r", shape, lambda alpha, beta: (beta, 1 / alpha)),
        "frechet": ("invweibull", shape, lambda alpha, beta: (alpha, 0, beta)),
        "poisson": ("poisson", ("lambdas",), None),
        "binomial": ("binom", trials, None),
        "negative_binomial": ("nbinom", trials, None),
        "geometric": ("nbinom", trials[1:], lambda chance: (1, chance)),  # the failures
        "hypergeometric": ("hypergeom", drawn, None),
    }
    if family not in forms:
        return None
    from scipy import stats

    law, names, arranged = forms[family]
    numbers = group.numbers(index, *names)
    ends = getattr(stats, law).ppf([0.05, 0.95], *(arranged(*numbers) if arranged else numbers))
    if not all(map(math.isfinite, ends)):
        raise InputError(f"its {listed(names)} are out of range")
    return float(f"{ends[0]:.12g}"), float(f"{ends[1]:.12g}"), names != shape
