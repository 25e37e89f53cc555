"""Sheets that give a range by a distribution, by percentages or by formulas."""

import math

import pytest
from openpyxl import Workbook
from scipy import stats

from screening_gui.errors import InputError
from screening_gui.files.factors.layout import guess_layout
from screening_gui.files.factors.table import interpret, read_factors, write_factors
from screening_gui.files.tables.grid import parse_grid
from screening_gui.study.factor import Factor


def table(text):
    grid = parse_grid(text)
    return interpret(grid, guess_layout(grid))


def quantiles(law):
    return pytest.approx(tuple(law.ppf([0.05, 0.95])))


@pytest.mark.parametrize(
    "text",
    [
        "name,distribution,mean,sd,min,max\nx,Normal,20,2.5,,",
        "Parameter;PDF;Min / mean;Max / SD\nx;Gaussian;20;2,5",
        "name,dist,p1,p2\nx,normal,20,2.5",
        "name,type,nominal,std dev\nx,normal,20,12.5%",
        "name,distribution,mean,CV\nx,normal,20,0.125",
        "name,distribution,low,high\nx,normal,20,2.5",
        'name,distribution\nx,"N(20, 2.5)"',
        "name,mean,standard deviation\nx,20,2.5",
    ],
)
def test_a_normal_runs_between_its_quantiles(text):
    (factor,) = table(text).factors()
    assert (factor.low, factor.high) == quantiles(stats.norm(20, 2.5))
    assert factor.distribution == "normal(20, 2.5)"


def test_other_families():
    read = table(
        "name,distribution,a,b,c\nt,triangular,1,9,3\nu,tri,1,3,9\nw,weibull,2,7\n"
        "l,lognormal,10,4\ne,exponential,5\ng,log-uniform,1,100\nk,constant,4"
    )
    t, u, w, skewed, e, g, k = read.factors()
    assert (t.low, t.default, t.high) == (u.low, u.default, u.high) == (1, 3, 9)
    assert (w.low, w.high) == quantiles(stats.weibull_min(2, scale=7))
    assert (e.low, e.high) == quantiles(stats.expon(scale=5))
    law = stats.lognorm(math.sqrt(math.log(1.16)), scale=10 / math.sqrt(1.16))
    assert (law.mean(), law.std()) == pytest.approx((10, 4))
    assert (skewed.low, skewed.high) == quantiles(law)
    assert any("the quantity itself" in note for note in read.notes)
    assert (g.kind, k.enabled, k.default) == ("log", False, 4)


def test_a_rows_own_bounds_stay():
    a, b = table("name,distribution,mean,sd,min,max\na,normal,5,2,0,8\nb,beta,,,1,2").factors()
    assert (a.low, a.high, a.distribution, b) == (0, 8, "normal(5, 2)", Factor("b", 1, 2))
    assert "'mean'" in table("name,low,high,mean\na,0,1,0.3").notes[0]


@pytest.mark.parametrize(
    ("row", "message"), [("x,normal,5,", "standard deviation"), ("x,gamma,2,3", "not supported")]
)
def test_a_distribution_that_cannot_be_read_is_named(row, message):
    with pytest.raises(InputError, match=f"cell B2.*{message}"):
        table(f"name,distribution,min (or mean),max (or sd)\n{row}")


@pytest.mark.parametrize(
    ("row", "ends"),
    [
        ("0.05,-10%,+20%", (0.045, 0.06)),
        ("0.05,-10%,20%", (0.045, 0.06)),
        ("-4,−25%,+50%", (-5, -2)),
        ("200,+5%,+20%", (210, 240)),
        ("200,80%,150%", (160, 300)),
        ("0.05,0%,20%", (0, 0.2)),
        ("5%,-10%,+20%", (-0.1, 0.2)),
        ("0,-10%,+20%", (-0.1, 0.2)),
    ],
)
def test_percentages_beside_a_nominal_value(row, ends):
    (factor,) = table(f"name,nominal,low,high\nx,{row}").factors()
    assert (factor.low, factor.high) == ends


def test_a_signed_percentage_needs_its_nominal_value():
    with pytest.raises(InputError, match=r"cell B3: \+20% needs a nominal"):
        table("name,nominal,low,high\na,5,-10%,+20%\nb,,-10%,+20%")


def test_percentages_by_their_heading():
    (factor,) = table("name,nominal,low (%),high (%)\nx,5,-10,20").factors()
    assert (factor.low, factor.high) == (4.5, 6)


def test_salibs_distributions_are_its_own(tmp_path):
    util = pytest.importorskip("SALib.util")
    import numpy as np

    text = "a 8 0.25 NA triang\nb 2 5 NA weibull\nc 1 0.5 NA lognorm\nd 3 2 NA norm\n"
    factors = table(text).factors()
    write_factors(factors, path := tmp_path / "p.txt")
    assert path.read_text() == text
    with pytest.warns(DeprecationWarning):
        theirs = util.scale_samples(np.array([[0.05] * 4, [0.95] * 4]), util.read_param_file(path))
    assert [[f.low for f in factors[1:]], [f.high for f in factors[1:]]] == pytest.approx(
        theirs[:, 1:]
    )
    assert (factors[0].low, factors[0].default, factors[0].high) == (0, 2, 8)
    with pytest.raises(InputError, match="cannot hold normal"):
        write_factors([Factor("x", 0, 1, distribution="normal(0.5, 1)")], path)


def test_a_salib_group_is_said_to_differ():
    assert any("cancel" in note for note in table("a 0 1 g\nb 0 1 g").notes)
    assert not any(
        "cancel" in note for note in table("name,low,high,group\na,0,1,g\nb,0,1,g").notes
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["b", 1, "=B3*2"], "C3: the formula =B3.2 has not been calculated"),
        (["b", 1, 2, "=B3"], "D3: the formula"),
        (["#REF!"] * 3, "A3: it shows the error #REF!"),
        (["b", 1, "#DIV/0!"], "C3: it shows the error"),
    ],
)
def test_a_cell_with_no_value_is_named(tmp_path, row, message):
    book = Workbook()
    for cells in (["name", "low", "high", "default", "remark"], ["a", 0, 1, "#N/A", "=1"], row):
        book.active.append(cells)
    book.save(path := tmp_path / "f.xlsx")
    with pytest.raises(InputError, match=message):
        read_factors(path)
