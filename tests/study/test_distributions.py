import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from screening_gui import Factor
from screening_gui.errors import FactorError
from screening_gui.files.factors.table import factor_rows, read_factors, write_factors
from screening_gui.files.toml_study import read_study
from screening_gui.study.space import Space
from screening_gui.study.study import factors_from_record, factors_to_record

KNOWN = [
    ("normal(12, 1.5)", 10, 20, stats.norm(12, 1.5)),
    ("normal(0, 1)", 40, -40, stats.norm()),
    ("lognormal(1, 0.5)", 0, 9, stats.lognorm(0.5, scale=np.e)),
    ("triangular(2, 5, 14)", 2, 14, stats.triang(0.25, 2, 12)),
    ("triangular(0, 0, 1)", 1, 0.2, stats.triang(0)),
    ("triangular(0, 1, 1)", 0, 1, stats.triang(1)),
    ("weibull(2, 10)", 3, 17, stats.weibull_min(2, scale=10)),
    ("weibull(0.7, 2, 5)", 5, 30, stats.weibull_min(0.7, 5, 2)),
]
MIXED = Space(
    [
        Factor("plain", 3, -1),
        Factor("off", 0, 1, enabled=False),
        Factor("log", 1, 100, kind="log"),
        Factor("switch", False, True, kind="boolean"),
        Factor("rule", "a", "d", kind="categorical", levels=list("abcd"), default="z"),
        Factor("coarse", 0, 2, kind="integer", group="tied"),
        Factor("count", 7, 3, kind="integer"),
        Factor("uneven", 1, 100, levels=[1, 2, 100]),
        Factor("decades", 1, 1000, kind="log", levels=[1, 10, 1000]),
        Factor("fine", 0, 5, kind="integer", group="tied"),
        Factor("bell", -5, 5, distribution="normal(0, 1)"),
        Factor("crew", 1, 9, kind="integer", distribution="normal(5, 2)"),
    ]
)
EVEN = np.repeat((np.arange(6000)[:, None] + 0.5) / 6000, len(MIXED), axis=1)


@pytest.mark.parametrize(("text", "low", "high", "known"), KNOWN)
def test_a_coded_value_is_a_quantile_of_the_cut_distribution(text, low, high, known):
    coded = np.linspace(0, 1, 21)
    real = Space([Factor("a", low, high, distribution=text)]).numeric(coded[:, None])[:, 0]
    chances = known.cdf(low) + coded * (known.cdf(high) - known.cdf(low))
    assert real[1:-1] == pytest.approx(known.ppf(chances[1:-1]), abs=1e-7)
    assert (real[0], real[-1]) == (low, high)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("normal(1)", {}, "mean, standard deviation"),
        ("normal", {}, "mean, standard deviation"),
        ("normal(1, nan)", {}, "with numbers"),
        ("normal(1, 0)", {}, "above zero"),
        ("gamma(1, 2)", {}, "use one of normal"),
        ("triangular(1, 5, 2)", {}, "mode must lie"),
        ("triangular(1.5, 2, 3)", {}, "never reaches 1"),
        ("lognormal(12, 1.5)", {}, "mean of the logarithm"),
        ("normal(1, 1)", {"levels": (1, 2)}, "equally likely"),
        (stats.norm(), {}, "as text"),
    ],
)
def test_a_wrong_distribution_is_refused_with_its_cause(text, options, cause):
    with pytest.raises(FactorError, match=cause) as caught:
        Factor("a", 1, 2, distribution=text, **options)
    assert caught.value.field == "distribution"


@given(st.text("normaltigweibu(),;.-e0129 ") | st.from_regex(r"normal\(\d,-?\de\d{1,3}\)"))
def test_any_text_is_refused_or_written_so_that_it_reads_the_same(text):
    try:
        factor = Factor("a", 1, 2, distribution=text)
    except FactorError:
        return
    assert Factor("a", 1, 2, distribution=factor.distribution) == factor


def test_it_survives_records_tables_and_toml_and_is_absent_where_unused(tmp_path):
    factors = (Factor("a", 9, 15, distribution=" Norm(12; 1,5)"), Factor("b", 0, 1))
    assert factors[0].distribution == "normal(12, 1.5)"
    assert factors_from_record(json.loads(json.dumps(factors_to_record(factors)))) == factors
    write_factors(factors, tmp_path / "f.csv")
    assert read_factors(tmp_path / "f.csv").factors() == factors
    toml = '[[factors]]\nname = "a"\nlow = 9\nhigh = 15\ndistribution = "normal(12, 1.5)"'
    (tmp_path / "s.toml").write_text(toml)
    assert read_study(tmp_path / "s.toml").factors == factors[:1]
    assert "distribution" not in [*factors_to_record(factors[1:]), *next(factor_rows(factors[1:]))]


def test_a_table_without_ends_takes_them_from_the_distribution(tmp_path):
    (tmp_path / "f.csv").write_text('name,distribution\na,"normal(12, 1.5)"\n')
    (factor,) = read_factors(tmp_path / "f.csv").factors()
    assert (factor.low, factor.high) == pytest.approx(stats.norm(12, 1.5).ppf([0.05, 0.95]))


def test_draws_take_levels_alike_and_give_one_coded_value_to_one_real_value():
    counts = dict(zip(MIXED.units, MIXED.level_counts, strict=True))
    assert list(counts.values()) == [0, 0, 2, 4, 6, 5, 3, 3, 0, 0]
    assert np.array(MIXED.units)[MIXED.unordered].tolist() == ["rule"]
    coded = MIXED.draw(EVEN)
    real = dict(zip(MIXED.names, MIXED.numeric(coded).T, strict=True))
    real["tied"] = real["fine"]
    assert set(real["coarse"]) == {0, 1, 2}
    for unit, column in zip(MIXED.units, coded.T, strict=True):
        times = np.unique(real[unit], return_counts=True)[1]
        assert len(set(column)) == len(times)
        assert not counts[unit] or times.tolist() == [6000 // counts[unit]] * counts[unit]
    rounded = np.diff(stats.norm(5, 2).cdf(np.arange(0.5, 10)))
    seen = np.unique(real["crew"], return_counts=True)[1] / 6000
    assert seen == pytest.approx(rounded / rounded.sum(), abs=1e-3)


def test_positions_are_real_places_and_their_variances_are_those_of_the_draws():
    middle = MIXED.positions(np.full((1, len(MIXED)), 0.5))[0]
    assert middle[[1, 6, 7]] == pytest.approx([0.5, 1 / 99, 1 / 3])
    drawn = MIXED.positions(MIXED.draw(EVEN)).var(axis=0)
    expected = np.where(MIXED.unordered, 1 / 4, drawn)
    assert MIXED.position_variances[:-1] == pytest.approx(expected[:-1], rel=0.01)
    assert MIXED.position_variances[-1] == pytest.approx(expected[-1], rel=0.03)  # it has steps
    assert MIXED.position_variances[[0, 2, 8]] == pytest.approx([1 / 12, 1 / 4, 0.01], rel=1e-3)
    beyond = np.repeat([[np.nan], [1.5]], len(MIXED), axis=1)
    np.testing.assert_array_equal(MIXED.positions(beyond), beyond)
