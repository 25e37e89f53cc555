from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from openpyxl import Workbook

from screening_gui import Factor, InputError
from screening_gui.errors import FactorError
from screening_gui.files.factors.cells import FIELDS, factor_from_cells, factor_to_cells
from screening_gui.files.factors.layout import guess_layout
from screening_gui.files.factors.ranges import DecimalMarkError
from screening_gui.files.factors.table import factor_rows, interpret, read_factors, write_factors
from screening_gui.files.tables.grid import parse_grid
from screening_gui.files.tables.writing import table_text
from tests.studies import any_factor

CLEAN = (Factor("débit", 0.5, 1250.75), Factor("NA", -2, 0.1), Factor("001", 5, 1))
AWKWARD = (
    *(
        Factor(name, -1, 0.1 + 0.2)
        for name in ("=1+1", "<b>x</b>", 'a"b', "温度", "-x", "@a", "001")
    ),
    Factor("'=q", 1.234, 1e-300, direction="-", unit="°C", default=1.0, prior=-2.5),
    Factor("# of servers", 2, 9, kind="integer", direction="+", levels=(2, 3, 9), group="NA"),
    Factor("rate", 1e-3, 10, kind="log", enabled=False, group="-g"),
    Factor("switch", True, False, kind="boolean", default=False),
    Factor("rule", "a;b", 2, kind="categorical", levels=("a;b", "1", "001", 1.5, "x, y", 2)),
    Factor("mode", "1", "true", kind="categorical", default="=z"),
)


def table(text):
    grid = parse_grid(text)
    return interpret(grid, guess_layout(grid))


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_every_field_survives_a_file(tmp_path, suffix):
    write_factors(AWKWARD, path := tmp_path / f"mes facteurs é{suffix}")
    assert repr(read_factors(path).factors()) == repr(AWKWARD)


@given(any_factor())
def test_any_factor_survives_the_editors_cells(factor):
    assert factor_from_cells(factor_to_cells(factor)) == factor


@given(
    st.lists(any_factor(), min_size=1, max_size=4, unique_by=lambda f: f.name),
    st.sampled_from(",\t"),
)
def test_any_table_survives_the_clipboard(listed, delimiter):
    assume(not {factor.name for factor in listed} & {factor.group for factor in listed})
    assert table(table_text(factor_rows(listed), delimiter)).factors() == tuple(listed)


@given(
    st.lists(
        st.sampled_from(
            [
                *[
                    "name",
                    "low",
                    "high",
                    "1",
                    "0,5",
                    "±",
                    "%",
                    '"',
                    "#",
                    "x",
                    "NA",
                    "norm",
                    "levels",
                ],
                *",;\t\n ",
            ]
        )
    )
)
def test_any_text_gives_factors_or_a_message(pieces):
    try:
        assert table("".join(pieces)).factors()
    except InputError as error:
        assert ";" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "name,low,high\ndébit,0.5,1250.75\nNA,-2,0.1\n001,5,1\n",
        "Parameter;Min;Max\r\ndébit;0,5;1.250,75\r\nNA;−2;10 %\r\n001;5;1",
        'Study, 2020\nv2, final\n\n,FACTOR NAME , Lower bound,Upper_Bound\n, débit ,.5,"1,250.75"'
        "\n,,,\n,NA,-2,1e-1\n,001,5,1\n\nSource: a report",
        "sep=;\nMax (SI);Notes;Variable;Min (SI)\n1 250,75;a, b;débit;0,5\n0,1;;NA;-2\n1;;001;5",
        "débit\t0,5\t1250,75\rNA\t-2\t0,1\r001\t5\t1\r",
        "# name low high\n#old 0 1\ndébit  0.5\t1250.75 # why\nNA -2 0.1\n  001 5 1",
        "|name|range|\n|---|---|\n| débit | 0.5 to 1250.75 |\n| NA | [-2, 0.1] |\n| 001 | 5–1 |",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_untidy_files_read_like_the_clean_one(tmp_path, text, encoding):
    (path := tmp_path / "f.csv").write_bytes(text.encode(encoding))
    assert read_factors(path).factors() == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Größe µ", "cp1252"), ("температура воздуха", "cp1251"), ("冷却水の温度", "cp932")],
)
def test_a_code_page_is_guessed_and_said(tmp_path, name, encoding):
    (path := tmp_path / "f.csv").write_bytes(f"name,low,high\n{name},0,1\n".encode(encoding))
    read = read_factors(path)
    assert read.factors()[0].name == name
    assert encoding in read.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "name,nominal,± %\na,200,10",
        "name,nominal,tolerance\na,200,±10%",
        "name,baseline,+/-\na,200,20",
        "name,value\na,200 ± 10 %",
        "name,nominal,low,high\na,200,-10%,+10%",
    ],
)
def test_a_nominal_value_and_its_spread(text):
    assert table(text).factors() == (Factor("a", 180, 220, default=200),)


def test_an_ambiguous_number_is_a_question():
    grid = parse_grid("name\tlow\thigh\na\t1\t1,234")
    with pytest.raises(DecimalMarkError, match=r"cell C2: '1,234' could be 1\.234 or 1234"):
        interpret(grid, layout := guess_layout(grid))
    highs = [interpret(grid, replace(layout, decimal=mark)).factors()[0].high for mark in ".,"]
    assert highs == [1234, 1.234]


def test_the_user_can_say_what_columns_mean():
    grid = parse_grid("what,a,b\nx,0,1")
    with pytest.raises(InputError, match="no column is headed name, low and high"):
        interpret(grid, layout := guess_layout(grid))
    chosen = replace(layout, columns=("name", "high", "low"))
    assert interpret(grid, chosen).factors() == (Factor("x", 1, 0),)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,0,1\nb,1O,2", "cell B3: Factor 'b': low is '1O'"),
        ("a,0,1\nb", "cell B3: Factor 'b': low is empty"),
        ("a,0,1\n\na,0,2", "cell A4: Row 2 is also named 'a'"),
        ("a,0,5,1,5\nb,0,1", "row 2 has more cells"),
        ('a,0,1,"\nb,0,1', "row 2: a quotation mark is never closed"),
        ('a,0,1,"\nb,0,1,"', "cell D2 runs over several lines"),
        ("a,nan,inf", "cell B2"),
        ("", "holds no factors"),
    ],
)
def test_a_fault_is_named_by_its_cell(rows, message):
    with pytest.raises(InputError, match=message):
        table(f"name,low,high,unit\n{rows}").factors()


@pytest.mark.parametrize(
    ("field", "text"),
    [
        *((field, "x y") for field in FIELDS if field not in ("name", "unit", "group")),
        ("name", " "),
    ],
)
def test_the_editor_learns_which_cell_is_wrong(field, text):
    cells = factor_to_cells(Factor("a", 0, 1))
    cells[FIELDS.index(field)] = text
    with pytest.raises(FactorError) as caught:
        factor_from_cells(cells)
    assert caught.value.field == field


def test_two_columns_with_one_meaning():
    read = table("Factor,Parameter,Min,Max\na,b,0,1")
    assert (read.factors()[0].name, read.notes) == (
        "a",
        ["Columns that were not used: 'Parameter'."],
    )
    with pytest.raises(InputError, match="columns B and C both mean 'low'"):
        table("name,min,lower,max\na,0,1,2")


def test_words_show_the_kind():
    read = table("name,low,high,note\nlid,No,Yes,x\nrule,fifo,lifo,")
    assert [factor.kind for factor in read.factors()] == ["boolean", "categorical"]
    assert read.notes[0] == "Columns that were not used: 'note'."


def test_a_workbook_with_a_cover_sheet_and_percent_cells(tmp_path):
    book = Workbook()
    book.active["A1"] = "Cover"
    sheet = book.create_sheet("Inputs")
    for row in [["Inputs"], [], ["Name", "Nominal", "±"], ["a", 1.234, 0.5], ["b", "2,5", 1]]:
        sheet.append(row)
    sheet["C4"].number_format = "0%"
    book.save(path := tmp_path / "f.xlsx")
    assert [(f.low, f.high) for f in read_factors(path).factors()] == [(0.617, 1.851), (1.5, 3.5)]


@pytest.mark.parametrize(
    "data", [b"PK\3\4broken", b"\xd0\xcf\x11\xe0", b"\x89PNG\r\n\x1a\n\0\0\0\r"]
)
def test_other_files_are_refused_by_name(tmp_path, data):
    (path := tmp_path / "odd.xlsx").write_bytes(data)
    with pytest.raises(InputError, match=r"'odd\.xlsx' is"):
        read_factors(path)


def test_salib_distributions():
    read = table("a 0 1 NA unif\nb 1 100 g logunif\nc 10 2 g norm\nd 0 1 d lognorm")
    a, b, c, d = read.factors()
    assert (a, b) == (Factor("a", 0, 1), Factor("b", 1, 100, kind="log", group="g"))
    assert (c.low, c.high) == pytest.approx((6.7103, 13.2897), abs=1e-4)
    assert (d.low, d.high, d.kind) == (pytest.approx(0.19304, 1e-4), pytest.approx(5.18025), "log")
    assert any("95% quantile" in note for note in read.notes)
    with pytest.raises(InputError, match="cell E1: The distribution 'cauchy'"):
        table("a 0 1 NA cauchy")


@pytest.mark.parametrize("name", ["rate", "arrival rate"])
def test_salib_reads_what_is_written_for_it(tmp_path, name):
    util = pytest.importorskip("SALib.util")
    written = (Factor(name, -0.5, 2), Factor("k", 1e-3, 1, kind="log", group="g"))
    write_factors((*written, Factor("off", 0, 1, enabled=False)), path := tmp_path / "p.txt")
    problem = util.read_param_file(str(path))
    assert (problem["names"], problem["bounds"]) == ([name, "k"], [[-0.5, 2], [1e-3, 1]])
    assert (problem["groups"], problem["dists"]) == ([name, "g"], ["unif", "logunif"])
    assert read_factors(path).factors() == written


def test_captions_above_and_a_total_below_are_not_factors():
    read = table("Inputs,Values\nname,low,high\na,0,1\nb,1,2.5\nTotal,1,3.5")
    assert [factor.name for factor in read.factors()] == ["a", "b"]
    assert "row 5 ('Total')" in read.notes[0]
    assert len(table("name,low,high\na,0,1\nb,1,2.5\ntotal,1,9").factors()) == 3


def test_a_stray_byte_does_not_garble_the_other_accents(tmp_path):
    (path := tmp_path / "f.csv").write_bytes("name,low,high\nGröße,0,1\n".encode() + b"\xff,0,1")
    with pytest.raises(InputError, match="line 3"):
        read_factors(path)
