"""Adaptive screening over whole ranges, through `screen`, on ordinary and awkward models."""

import math
import random
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from screening_gui import Factor, InputError, screen
from screening_gui.files.store.study_file import StudyFile
from screening_gui.methods.adaptive import AdaptiveSettings, reclassify
from screening_gui.methods.adaptive.whole_range.corners.runs import CornerRuns
from screening_gui.methods.adaptive.whole_range.evidence import Evidence
from screening_gui.methods.adaptive.whole_range.levels import Levels
from screening_gui.methods.adaptive.whole_range.standing import judge
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.result import Status
from screening_gui.study.space import Space

CUTS = {"delta0": 2, "delta1": 4}


def plain(count):
    return [Factor(f"x{number}", 0, 1) for number in range(count)]


def ishigami(values, seed):
    a, b, c = (math.pi * (2 * values[name] - 1) for name in ("x0", "x1", "x2"))
    return math.sin(a) * (1 + 0.1 * c**4) + 7 * math.sin(b) ** 2


def noise(values, seed):
    """Of size 1. Like a real simulation's, it is not cancelled by a shared seed."""
    return random.Random(zlib.crc32(repr((values, seed)).encode())).gauss(0, 1)


def by_factor(result):
    return result.table.set_index("factor")


def warned(result, words):
    return [warning for warning in result.warnings if words in warning]


@pytest.fixture(scope="module")
def waves():
    return screen(ishigami, plain(60))


def test_with_no_settings_it_finds_what_the_ends_hide(waves):
    table = by_factor(waves)
    assert (waves.important, waves.status, waves.warnings) == (["x0", "x1", "x2"], Status.DONE, [])
    assert set(table["checked"]) == {"whole range"} and "undecided" not in set(table["verdict"])
    assert table["share"][:3].tolist() == pytest.approx([0.558, 0.442, 0.244], abs=0.04)
    assert table["effect"].abs().max() < 1e-3
    truth = np.sqrt(12 * np.array([7.72, 6.125, 3.374]))
    assert (table["total_lower"][:3] <= truth).all() and (truth <= table["total_upper"][:3]).all()
    assert waves.remainder["response"][1] <= 0.03
    assert "the other 57 factors loses at most" in waves.remainder_sentence(waves.findings[0])
    assert screen(ishigami, plain(60), whole_range=False, **CUTS).important == []


def test_two_bounds_that_cross_by_chance_still_decide():
    settings, evidence = AdaptiveSettings(), Evidence(1)
    evidence.lower = lambda risk, credible: np.array([0.501])
    evidence.upper = lambda risk, lenient=False: np.array([0.5])
    standing = judge(
        settings,
        evidence,
        Levels(Space(plain(1))),
        CornerRuns(np.array([False])),
        estimate=np.array([0.5]),
        variance=(1, 0),
        spreads=np.array([1 / 12]),
        scale=1,
        cleared_by=np.array([np.inf]),
    )
    assert standing.important[0] and standing.lower[0] <= standing.upper[0]


def test_the_findings_survive_their_record_and_have_a_tree(waves):
    (found,) = waves.findings
    assert Findings.from_record(found.to_record()).to_record() == found.to_record()
    leaves = [node for node in found.trees[0].nodes if node.stop - node.start == 1]
    assert [node.start for node in leaves if node.verdict == Verdict.IMPORTANT] == [0, 1, 2]


def test_moving_the_thresholds_goes_by_the_total_effects(waves):
    moved = reclassify(waves.findings[0], 7, 7.5)  # they are 9.6, 8.6 and 6.4
    assert moved.verdicts[0] == Verdict.IMPORTANT != moved.verdicts[2]
    assert moved.totals.remainder.upper >= 0.244


def test_a_straight_line_has_its_effect_as_its_total_effect_on_any_scale():
    factors = [
        Factor("even", 10, 0),
        Factor("log", 1, 100, kind="log"),
        Factor("whole", 1, 4, kind="integer"),
        Factor("switch", False, True, kind="boolean"),
        Factor("bell", 0, 1, distribution="normal(0.5, 0.2)"),
        *plain(3),
    ]

    def model(v, seed):
        return (
            v["even"] + 4 * math.log10(v["log"]) + 3 * v["whole"] + 5 * v["switch"] + 12 * v["bell"]
        )

    table = by_factor(screen(model, factors)).loc[[factor.name for factor in factors[:5]]]
    assert table["effect"].tolist() == pytest.approx([-10, 8, 9, 5, 12], rel=1e-3)
    assert table["total"].tolist() == pytest.approx([10, 8, 9, 5, 12], rel=1e-2)


def test_what_no_polynomial_follows_is_hunted_down():
    def model(v, seed):
        return v["x3"] + math.sin(200 * v["x17"]) * math.sin(150 * v["x30"])

    result = screen(model, plain(40))
    assert set(result.important) == {"x3", "x17", "x30"}
    assert len(result.findings[0].trees) == 2


@pytest.mark.parametrize("cuts", [CUTS, {}])
def test_a_middle_category_is_found_and_every_category_is_run(cuts):
    policies, sites, seen = tuple("abcde"), tuple(f"site {n}" for n in range(25)), set()

    def model(values, seed):
        seen.add(values["site"])
        return 9 * (values["policy"] == "c") + 8 * values["x0"]

    factors = [
        Factor(name, levels[0], levels[-1], kind="categorical", levels=levels)
        for name, levels in (("policy", policies), ("site", sites))
    ]
    result = screen(model, factors + plain(4), **cuts)
    assert set(result.important) == {"policy", "x0"} and seen == set(sites)


def test_a_gap_between_categories_counts_though_their_total_effect_is_small():
    levels = tuple("abcdefghij")  # a total effect of 1.8
    factors = [Factor("kind", "a", "j", kind="categorical", levels=levels), *plain(3)]
    result = screen(lambda v, seed: {"c": 2, "f": -2}.get(v["kind"], 0), factors, **CUTS)
    assert result.important == ["kind"]


@pytest.mark.parametrize(
    ("kind", "draw", "cuts"),
    [
        ("binary", lambda rng, mean: float(rng.random() < 0.1 + 0.8 * mean), (0.2, 0.5)),
        ("count", lambda rng, mean: float(rng.poisson(1 + 8 * mean)), (2, 5)),
    ],
)
def test_a_hump_in_a_chance_or_a_count_is_found(kind, draw, cuts):
    def model(values, seed):
        return draw(np.random.default_rng(seed), 4 * values["x2"] * (1 - values["x2"]))

    result = screen(model, plain(6), response_type=kind, delta0=cuts[0], delta1=cuts[1])
    assert result.important == ["x2"]


def test_several_responses_share_their_runs():
    def model(values, seed):
        return {"wave": math.sin(2 * math.pi * values["x1"]), "kink": abs(values["x5"] - 0.5)}

    result = screen(model, plain(20))
    found = result.table.query("verdict == 'important'")
    assert found[["response", "factor"]].to_numpy().tolist() == [["wave", "x1"], ["kink", "x5"]]
    assert result.runs < 1.5 * screen(lambda v, seed: model(v, seed)["kink"], plain(20)).runs


def test_many_small_effects_add_up_and_it_says_which_to_keep():
    slopes = np.r_[10, np.ones(30), np.zeros(9)]
    result = screen(lambda x, seeds: x @ slopes, plain(40), vectorized=True)
    estimate, upper = result.remainder["response"]
    assert result.important == ["x0"] and warned(result, "small effects add up")
    assert estimate == pytest.approx(30 / 130, abs=0.02) and 30 / 130 <= upper < 60 / 130
    rest = result.findings[0].totals.remainder
    assert (30 - slopes[list(rest.keep)].sum()) / 130 <= rest.upper_if_kept <= 0.05


def test_at_the_cap_the_answer_stands_and_a_larger_cap_reuses_the_runs(tmp_path):
    def model(values, seed):
        return 10 * values["x0"] + 3 * noise(values, seed)

    first = screen(model, plain(8), max_check_runs=60, path=tmp_path / "s.screening", **CUTS)
    table = by_factor(first)
    assert (first.status, first.important) == (Status.DONE, ["x0"])
    assert set(table["checked"][1:]) == {"ends"} and set(table["verdict"][1:]) == {"unimportant"}
    assert warned(first, "its cap of 60 runs") and first.findings[0].totals.runs <= 60
    longer = screen(model, plain(8), max_check_runs=160, path=tmp_path / "s.screening", **CUTS)
    with StudyFile.open(tmp_path / "s.screening") as file:
        assert longer.runs <= file.runs.count() <= longer.runs + 4
    assert by_factor(longer)["total_upper"][1:].max() < table["total_upper"][1:].max()


@pytest.mark.parametrize("budget", [1, 9, 25, 61])
@pytest.mark.parametrize("more", [{}, CUTS, {"shares": (0.01, 0.05)}])
def test_a_budget_is_kept_and_nothing_unchecked_is_marked_as_checked(budget, more):
    result = screen(ishigami, plain(30), max_runs=budget, **more)
    assert result.status.finished and result.runs <= budget
    missed = by_factor(result).loc[["x0", "x1", "x2"]].query("verdict != 'important'")
    assert set(missed["checked"]) <= {"ends"}
    assert more == {} or missed.empty or warned(result, "budget")


def test_a_budget_alone_spends_a_part_inside_and_calls_nothing_unimportant():
    result = screen(
        lambda v, seed: (v["x1"] - 0.5) ** 2 + noise(v, seed) / 50, plain(10), max_runs=180
    )
    assert (result.important, result.runs) == (["x1"], 180)
    assert "unimportant" not in set(result.table["verdict"])


@pytest.mark.parametrize("cuts", [CUTS, {}, {"min_batch": 50, **CUTS}])
def test_a_model_that_fails_everywhere_inside_keeps_the_answer_of_its_ends(cuts):
    def model(values, seed):
        if values["x3"] not in (0, 1):
            raise ValueError("x3 must be a whole number")
        return 10 * values["x0"] + noise(values, seed) / 10

    result = screen(model, plain(8), **cuts)
    assert (result.status, result.important) == (Status.DONE, ["x0"])
    assert set(result.table["checked"]) == {"ends"} and warned(result, "Most runs failed between")
    assert result.remainder == {}


@pytest.mark.parametrize("whole_range", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_corner_that_always_fails_does_not_make_a_factor_unimportant(whole_range, seed):
    def model(values, seed):
        if values["x0"] > 0.5 and values["x1"] > 0.5:
            raise ValueError("no such operating point")
        return 10 * values["x0"] + 20 * values["x1"] + noise(values, seed) / 2

    result = screen(model, plain(6), seed=seed, whole_range=whole_range, **CUTS)
    allowed = {"important"} if whole_range else {"important", "undecided"}
    assert by_factor(result)["verdict"]["x0"] in allowed and warned(result, "fail")


def test_a_factor_whose_middle_makes_runs_fail_is_named_and_not_cleared():
    result = screen(lambda v, seed: math.nan if 0.3 < v["x2"] < 0.7 else v["x0"], plain(6))
    assert by_factor(result)["verdict"]["x2"] == "undecided" and warned(result, "values of 'x2'")


def test_noise_from_a_seed_fixed_inside_the_model_is_not_taken_for_effects():
    result = screen(lambda v, seed: 10 * v["x0"] + noise(v, 0) / 2, plain(8))
    assert result.important == ["x0"]
    assert result.findings[0].totals.noise == pytest.approx(0.5, rel=0.4)


def test_a_rare_event_that_was_seen_is_not_explained_away():
    def model(values, seed):
        return float(all(values[f"x{n}"] < 0.45 for n in range(4)))

    for seed in range(3):
        table = by_factor(screen(model, plain(8), seed=seed, max_check_runs=250))
        assert "unimportant" not in set(table["verdict"][["x0", "x1", "x2", "x3"]])


def test_a_constant_response_ends_and_is_reported():
    result = screen(lambda v, seed: 3.0, plain(5))
    assert result.important == [] and result.runs < 150 and warned(result, "never changed")


@pytest.mark.parametrize(("offset", "unit"), [(1e9, 1), (0, 1e-200), (-1e200, 1e195)])
def test_offset_and_unit_do_not_matter(offset, unit):
    result = screen(lambda v, seed: offset + unit * (v["x1"] - 0.5) ** 2, plain(5))
    assert result.important == ["x1"]
    assert result.table["total"][0] / unit == pytest.approx((12 / 180) ** 0.5, rel=0.02)


def test_the_answer_is_the_same_on_any_number_of_workers():
    def model(values, seed):
        return (values["x1"] - 0.5) ** 2 + values["x2"] * values["x3"]

    assert screen(model, plain(8), workers=3).table.equals(screen(model, plain(8)).table)


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"shares": (0.05, 0.01)}, "smaller first"),
        ({"shares": (1, 5)}, "fractions below 1"),
        ({"shares": (0.01, 0.05), **CUTS}, "one or the other"),
        ({"shares": (0.01, 0.05), "whole_range": False}, "leave whole_range on"),
        ({"max_check_runs": 0}, "max_check_runs"),
    ],
)
def test_settings_that_clash_are_refused(wrong, words):
    with pytest.raises(InputError, match=words):
        screen(ishigami, plain(3), **wrong)


KINDS = [
    {"low": 0, "high": 1},
    {"low": 1, "high": 3, "kind": "integer"},
    {"low": False, "high": True, "kind": "boolean"},
    {"low": 0, "high": 2, "kind": "categorical", "levels": (0, 1, 2)},
    {"low": 0.1, "high": 9, "distribution": "lognormal(0, 1)"},
]
SHAPES = [sum, max, math.prod, lambda x: round(x[0]), lambda x: 1e300 * (x[0] > 0.9), lambda x: 0]


@settings(max_examples=25)
@given(
    st.lists(st.sampled_from(KINDS), min_size=1, max_size=4),
    st.sampled_from(SHAPES),
    st.sampled_from([0, 1e-9, 1]),
    st.sampled_from([{}, CUTS, {"max_runs": 70}, {"deterministic": True}]),
)
def test_any_small_model_ends_with_figures_in_order(kinds, shape, size, more):
    factors = [Factor(f"x{number}", **kind) for number, kind in enumerate(kinds)]

    def model(values, seed):
        return shape([float(value) for value in values.values()]) + size * noise(values, seed)

    result = screen(model, factors, max_check_runs=90, **more)
    table = result.table.dropna(subset="total")
    assert result.status.finished and table["share"].between(0, 1).all()
    assert (table["total_lower"] <= table["total"]).all()
    assert (table["total"] <= table["total_upper"]).all()
    assert all(0 <= estimate <= upper <= 1 for estimate, upper in result.remainder.values())


@pytest.mark.parametrize("seed", range(3))
def test_a_response_that_a_few_runs_swamp_gives_no_wrong_verdict(seed):
    def model(x, seeds):
        return (1 + 5 * x[:, :4].sum(axis=1)) ** -6.0

    table = by_factor(screen(model, plain(12), vectorized=True, seed=seed, max_check_runs=200))
    verdicts = table["verdict"][[f"x{number}" for number in range(12)]].tolist()
    assert "unimportant" not in verdicts[:4] and "important" not in verdicts[4:]


def test_in_heavy_noise_most_runs_are_still_inside_the_ranges():
    at_corners = []

    def model(values, seed):
        at_corners.append(set(values.values()) <= {0, 1})
        return 3 * values["x0"] + 2.5 * noise(values, seed)

    screen(model, plain(12), max_check_runs=240)
    assert sum(at_corners) < len(at_corners) / 3
