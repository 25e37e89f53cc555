import csv
import importlib.util
import io
from pathlib import Path

import pytest

from screening_gui.cli import main
from screening_gui.errors import InputError
from screening_gui.files.tables.writing import guarded
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.proposals import range_of
from screening_gui.text.numerals import number_text
from tests.simulators.inputs.samples import NAMELIST, NETLIST, SAMPLES


@pytest.mark.parametrize("file_name", SAMPLES)
def test_finds_the_inputs_and_nothing_else(file_name):
    text, expected = SAMPLES[file_name]
    assert {number.name: number.value for number in Survey(text, file_name).numbers} == expected


@pytest.mark.parametrize(
    ("file_name", "name", "unit"),
    [
        ("a.ini", "Lead time", "h"),
        ("b.csv", "1.Length", "m"),
        ("a.cir", "R1", "kΩ"),
        ("sections.txt", "1.Service", "min"),
        ("a.idf", "7.Lighting Level", "W"),
        ("omnetpp.ini", "bitrate", "Mbps"),
        ("a.sub", "SUB_KM", "km2"),
        ("trailing.in", "TMax", "s"),
    ],
)
def test_units(file_name, name, unit):
    numbers = Survey(SAMPLES[file_name][0], file_name).numbers
    assert [number.unit for number in numbers if number.name == name] == [unit]


@pytest.mark.parametrize(
    ("text", "styles"),
    [
        ("NORTH         1250.0    0.0035\n", ["field10"] * 2),
        ("     1.5    22.5\n    10.5     2.5\n", ["field8"] * 4),
        ("       1.5                 2.5       3.5\n", ["field10"] * 3),  # and one that is blank
        ("NORTH     1250.0    0.35\nSOUTH     86.5      0.021\n", ["left10"] * 4),
        ("* (A4,F6.1,F8.3)\nWEST1250.5   0.035\n", ["packed6", "field8"]),
        ("-1.250E+01-2.500E+00\n", ["packed10"] * 2),
        ("a 1.5 2.25\nbb 10.5 3.5\n", [""] * 4),
        ("a\t1.5\t2.5\nb\t1.5\t2.5\n", [""] * 4),
    ],
)
def test_fixed_fields_are_told_from_free_ones(text, styles):
    assert [number.style for number in Survey(text).numbers] == styles


def test_a_template_with_fixed_fields_shows_its_columns_again():
    text = "A         {{a long name:field10}}    0.0035\nB              860.0    0.0021\n"
    found = [(text[n.start : n.end], n.style) for n in Survey(text).numbers]
    assert found == [("0.0035", "field10"), ("860.0", "field10"), ("0.0021", "field10")]


def test_a_value_that_dialects_read_differently_is_named():
    survey = Survey(NETLIST, "a.cir")
    with pytest.raises(InputError, match=r"R4 was left out.*write it as 2\.2k"):
        survey.number_at(NETLIST.index("2k2"))


def test_a_click_takes_any_number_but_never_a_repeat_count():
    text = "and so we run on until 25 with {{x1}}"
    survey = Survey(text)
    assert survey.number_at(text.index("25")).name == "until"
    assert survey.number_at(2) is None
    assert survey.number_at(text.index("1}")) is None
    assert Survey(NAMELIST).number_at(NAMELIST.index("3*4.0")).value == 4


def found(path, capsys, *options):
    assert main(["find", str(path), *options]) == 0
    printed = capsys.readouterr()
    return list(csv.DictReader(io.StringIO(printed.out))), printed.err


def test_find_prints_the_proposals_and_what_to_look_at(tmp_path, capsys):
    path = tmp_path / "in.txt"
    text = "\nservers = 2\nalbedo = 0.95\nrate = 0.95\nseed = 4\n       1.5    ! débit [m3/s]\n"
    path.write_text(text, encoding="utf-16", newline="\r\n")
    rows, said = found(path, capsys)
    assert [*rows[0]] == ["name", "value", "line", "placeholder", "low", "high", "kind", "unit"]
    assert [",".join(row.values()) for row in rows] == [
        "servers,2,2,{{servers}},1,3,integer,",
        "albedo,0.95,3,{{albedo}},0.855,1,continuous,",
        "rate,0.95,4,{{rate}},0.855,1.045,continuous,",
        "seed,4,5,{{seed}},,,seed,",
        "débit,1.5,6,{{débit:field10}},1.35,1.65,continuous,m3/s",
    ]
    assert "1 to 3: ± 50 % and not ± 10 %" in said


@pytest.mark.skipif(not importlib.util.find_spec("wntr"), reason="needs wntr")
def test_net3_gives_every_pipe_and_no_node(capsys):
    path = Path(importlib.util.find_spec("wntr").origin).with_name("library") / "networks/Net3.inp"
    lines = path.read_text().splitlines()
    rows = found(path, capsys)[0]
    first, last = lines.index("[PIPES]") + 2, lines.index("[PUMPS]") - 1
    assert last - first == 117
    for number, line in enumerate(lines[first:last], first + 1):
        pipe, _, _, *values = line.split()[:7]
        titles = ("Length", "Diameter", "Roughness", "MinorLoss")
        assert [(r["name"], float(r["value"])) for r in rows if int(r["line"]) == number] == [
            (f"{pipe}.{title}", float(value)) for title, value in zip(titles, values, strict=True)
        ]
    assert max(int(row["line"]) for row in rows) < lines.index("[COORDINATES]")


@pytest.mark.parametrize(("file_name", "gap"), [("a.csv", ","), ("a.csv", ";"), ("a.txt", "   ")])
def test_rows_that_sum_up_a_table_are_not_proposed(file_name, gap):
    def proposed(*rows):
        text = "".join(f"{name:<12}{gap}{area}\n" for name, area in [("Name", "Area"), *rows])
        return [number.value for number in Survey(text, file_name).numbers]

    parts = [("a", 1.5), ("b", 2.5), ("Subtotal", 4.0), ("c", 3.5), ("d", 5.5), ("Subtotal", 9.0)]
    assert proposed(*parts, ("TOTAL", 13.0)) == [1.5, 2.5, 3.5, 5.5]
    assert proposed(("a", 1.5), ("b", 2.5), ("total", 500.0)) == [1.5, 2.5, 500]


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Iн"), ("gbk", "雨"), ("cp949", "비")])
def test_a_guessed_encoding_is_told_and_can_be_named(tmp_path, capsys, encoding, name):
    path = tmp_path / "in.txt"
    path.write_text(f"{name} = 1.5\n", encoding=encoding)
    assert "was read as cp1252" in found(path, capsys)[1]
    rows, said = found(path, capsys, "--encoding", encoding)
    assert ([row["name"] for row in rows], said) == ([name], "")
    for wrong in ("utf-8", "utf-16", "base64", "unheard-of"):
        assert main(["find", str(path), "--encoding", wrong]) == 2


def test_full_width_numbers_are_named_and_never_read_in_part():
    survey = Survey("a = １２．５\nb = 1．5\n流量１ = 2.5  # ２ pumps\nc = －3\n")
    assert [(number.name, number.value) for number in survey.numbers] == [("流量１", 2.5)]
    assert [o.reason.rpartition(" ")[2] for o in survey.omissions] == ["12.5.", "1.5.", "-3."]


def test_find_quotes_names_and_gives_the_ranges_of_the_window(tmp_path, capsys):
    values = [0.0, -1.5e-7, 0.95, 99.0, 1 / 3, 1e11, 9.5e11, 2.5e15, 1e-320, 7, -1, 95]
    names = ["porosity", "percent", "=a", '"b, c"', "d"]
    path = tmp_path / "in.csv"
    path.write_text("name,value\n" + "".join(f"{n},{v}\n" for n in names for v in values))
    numbers = Survey(path.read_text(), path.name).numbers
    assert len(numbers) == len(names) * len(values)
    for row, number in zip(found(path, capsys)[0], numbers, strict=True):
        assert row["name"] == guarded(number.name)
        assert row["placeholder"] == f"{{{{{number.name}}}}}"
        assert [row["low"], row["high"]] == [number_text(end) for end in range_of(number, 0.1)]


def test_a_heading_may_be_typed_with_no_break_spaces():
    text = "* Channel reaches:\xa0name,\xa0length,\xa0slope\nUP 1250.0 0.003\nDOWN 900.0 0.002\n"
    assert Survey(text).numbers.names[:2] == ["UP.length", "UP.slope"]
