"""A clicked number is found again by its row's id, its column's heading and its unit."""

import json
import threading

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import Reader, read_response
from screening_gui.simulators.pointing.outputs import response_at
from screening_gui.simulators.pointing.wording import reader_words
from screening_gui.study.response import Response
from screening_gui.text.printed import ReadError


def click(text, number, **changes):
    return response_at("out", text, text.index(number) + 1).changed("", **changes)


def read(response, text):
    return read_response(response, {"out": text})


def report(spills, levels=(("41", 9.5), ("42", 8.5))):
    def part(title, rows):
        rule = "  " + "-" * 52
        table = [
            "  Amounts are for the whole storm.",
            rule,
            "                       Time of Max     Total    Mean",
            "                        Occurrence    Volume   Share",
            "  Basin        Type    days hr:min   1000 m3",
            rule,
            *(f"  {name:<12} POND       0  01:10{value:10.3f}    0.25" for name, value in rows),
        ]
        stars = "  " + "*" * len(title)
        return [stars, f"  {title}", stars, "", *(table if rows else ["  No basins spilled."]), ""]

    parts = [part("Level Summary", levels), part("Spill Summary", spills)]
    return "\n".join(
        [*parts[0], *parts[1], "  ****", "  Pumps", "  ****", "  Pump  Hours", "  41  3"]
    )


def test_a_reports_cell_is_read_by_title_row_and_heading():
    response = click(report([("41", 1.125), ("42", 0.375)]), "0.375")
    assert (response.name, response.unit) == ("42 Total Volume", "1000 m3")
    assert reader_words(response) == (
        "Column “Total Volume 1000 m3” in the row of Basin 42, under “Spill Summary”, in out."
    )
    assert read(response, report([("42", 7), ("41", 2), ("421", 3)])) == 7
    for absent in (report([("41", 2)]), report([])):
        with pytest.raises(InputError, match="no row Basin 42; if that means 0, edit"):
            read(response, absent)
        assert read(response.changed("", if_absent=0), absent) == 0


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: text.index("Spill")],
        lambda text: text[: text.rindex("storm.")],
        lambda text: text.replace("Volume", "Weight"),
        lambda text: text.replace("     0.375", "       NaN"),
        lambda text: text.replace("     0.375", " " * 10),
        lambda text: text.replace("POND       0  01:10     0.375    0.25", "diverged"),
        lambda text: text.replace("Spill Summary\n", "Spill Summary\n== Note ==\n"),
    ],
)
def test_a_damaged_report_is_not_taken_for_an_absent_row(damage):
    text = report([("41", 1.125), ("42", 0.375)])
    with pytest.raises(InputError):
        read(click(text, "0.375", if_absent=0), damage(text))


def rows_as(form, head="", tail="", between="\n"):
    return lambda rows: head + between.join(form.format(*row) for row in rows) + tail


def padded(rows):
    width = max(len(str(value)) for _, value in rows) + 2
    return rows_as(f"n{{:<6}} {{:>{width}}}   1.5", f"{'wait':>{width + 8}}  load\n")(rows)


LAYOUTS = {
    "csv": rows_as('"{}","7","{}"', '"a model"\n"x","y"\n"1","2"\n"[run number]","[step]","z"\n'),
    "two ids": rows_as("north;{0};0.5\nsouth;{0};{1}", "side;station;wait\n"),
    "ranked": rows_as("1\tn{}\t{}", "rank\twho\twait\n"),
    "bars": rows_as("| {} | {} |", "| queue | wait |\n|---|---|\n"),
    "blanks": rows_as("{} 0.5 {}", "node load wait\n"),
    "padded": padded,
    "boxed": rows_as("│ {} │ {} │", "│ queue │ wait │\n├──────┼──────┤\n"),
    "indexed": lambda rows: pd.DataFrame(rows, columns=["node", "wait"]).to_string(),
    "after a word": rows_as("REACH {:4}   1 {:12}", "       RCH MON         FLOW\n"),
    "keyed": rows_as("node: {}, wait: {}"),
    "sentences": rows_as("Station {} has a wait of {} today"),
    "bare ids": rows_as("counter {}: served = 12, wait = {}"),
    "parts": rows_as("Server {}\n  load: 0.5\n  wait: {}"),
    "titled tables": rows_as("Zone {} results\nwhat   mean\nwait   {}\nload   0.5\n"),
    "json": lambda rows: json.dumps({"all": [{"id": n, "s": {"wait": v}} for n, v in rows]}),
    "json lines": rows_as('{{"node": "{}", "wait": {}}}'),
    "xml": rows_as('<edge id="{}"><lane wait="{}"/></edge>', "<net>", "</net>"),
    "xml children": rows_as("<q><name>{}</name><wait>{}</wait></q>", "<net>", "</net>"),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("clicked", [(5, "3.25"), (16, "4.75"), (160, "6.125")])
def test_rows_may_move_and_vanish(layout, clicked):
    own, number = clicked
    response = click(layout([(5, 3.25), (16, 4.75), (160, 6.125)]), number)
    later = {160: -1.5, 7: 2.0, 5: 123456.789, 16: 0.001}
    assert read(response, layout(list(later.items()))) == later.pop(own)
    with pytest.raises(InputError):
        read(response, layout(list(later.items())))
    assert "\\" not in reader_words(response)


@given(st.permutations(range(1, 7)), st.floats(-9999, 99999), st.integers(1, 6))
def test_any_order_and_any_subset_of_rows(order, value, count):
    response = click(report([("3", 0.375), ("4", 2)]), "0.375", if_absent=0)
    rows = [(str(n), value if n == 3 else 1) for n in order[:count]]
    assert read(response, report(rows)) == (float(f"{value:.3f}") if 3 in order[:count] else 0)


@pytest.mark.parametrize(
    ("first", "later", "value"),
    [
        ("time,stock\n0,9\n1,4.75\n", "time,stock\n0,9\n1,8\n2,3\n", 3),
        ("it 1: loss = 9\nit 2: loss = 4.75", "it 2: loss = 8\nit 3: loss = 3", 3),
        ("time,stock\n0.5,9\n1.0,4.75\n1.5,2\n", "time,stock\n1,8\n2,3\n", 8),
        ("served,wait\n120,4.75\n", "served,wait\n98,3\n", 3),
        ("Car (12):\n t: 4.75\nBike (0):\n t: 0", "Bike (1):\n t: 2\nCar (9):\n t: 3", 3),
        ("gap =  4.7500-100", "gap =  2.5000-120", 2.5e-120),
        ("move 1.50-4.75", "move 1.50-2.25", -2.25),
        ("move 1.50-4.75", "move 1.50 2.25", 2.25),
        ("move 1.50 4.75 9.00", "move 1.50-2.25-8.00", -2.25),
        ("range 1.50-4.75", "range 1.50-2.25", 2.25),
        ("cost: 1,204.75", "cost: 12,000.50", 12000.5),
        ("lag = 4.75 ms", "lag = 1.2 s", 1200),
        ("lag = 4.75ms, n = 3", "lag = 300µs, n = 3", 0.3),
        ("took 4.75 s in all", "took 1 min 30 s in all", 90),
        ("rate: 4.75 [kB/s]", "rate: 2 [MB/s]", 2000),
        ("best 20 ms worst 4.75 s", "best 1.1 s worst 2 min", 120),
        ("job,lag\na,4.75 ms\nb,1 ms", "job,lag\nb,1 ms\na,2 s", 2000),
        ("job     lag\na   4.75 ms\nb      1 ms", "job     lag\na       2 s", 2000),
        ("what,value,unit\nlag,4.75,ms\nn,2,", "what,value,unit\nlag,2,s\nn,2,", 2000),
        ("x = 4.75 h = 2", "x = 3 h = 2", 3),
    ],
)  # fmt: skip
def test_a_later_run_is_read_as_it_is_meant(first, later, value):
    assert read(click(first, "4.75"), later) == value


@pytest.mark.parametrize("later", ["lag = 3 kg", "lag = 3", "lag = nan ms", "lag = 3 parsecs"])
def test_a_unit_that_cannot_be_converted_fails_the_run(later):
    with pytest.raises(InputError, match="could not be read"):
        read(click("lag = 950 ms", "950"), later)


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        (r"t50\s*=\s*(\S+)", "The number after “t50 =”"),
        (r"^(\S+) served", "The number before “served”"),
        (r"(?:a|b)+: (\d+)", "The number that a pattern of your own finds"),
    ],
)
def test_typed_patterns_in_words(pattern, words):
    assert reader_words(Response(name="y", pattern=pattern)).startswith(words)


@pytest.mark.parametrize("closing", ["Total,12", "SUM:,12", "Total wait,12\nAverage,4", ",12"])
def test_rows_that_sum_up_a_table_are_not_data(closing, tmp_path):
    outputs = {"stdout": f"desk,wait\na,2\nb,4\nc,6\n{closing}\n"}
    for pick, value in {"sum": 12, "mean": 4, "max": 6}.items():
        assert read_response(Response(name="y", column="wait", pick=pick), outputs) == value
    (doubt,) = Reader(Response(name="y", column="wait", pick="last"), tmp_path).doubts(outputs)
    assert "sums up" in doubt


def test_a_row_is_not_a_total_for_its_name_alone():
    outputs = {"stdout": "desk,wait\na,2\nb,4\nSystem,9\n"}
    assert read_response(Response(name="y", column="wait", pick="sum"), outputs) == 15


def test_a_guessed_decimal_mark_is_named_and_can_be_set(tmp_path):
    response, outputs = Response(name="y", column="y"), {"stdout": "t;y\n1;12.500\n"}
    assert "thousands" in Reader(response, tmp_path).doubts(outputs)[0]
    settled = Reader(response.changed("", decimal="comma"), tmp_path)
    assert (settled.read(outputs), settled.doubts(outputs)) == (12500, [])


def test_a_pattern_that_never_ends_obeys_the_time_out_and_stop(tmp_path):
    response, outputs = (
        Response(name="y", pattern=r"^(?:a|aa)+= (\S+)"),
        {"stdout": "a" * 99 + "!= 1"},
    )
    with pytest.raises(ReadError, match="pattern took too long"):
        Reader(response, tmp_path, timeout=0.05).read(outputs)
    stop = threading.Event()
    stop.set()
    with pytest.raises(ReadError, match="stopped"):
        Reader(response, tmp_path, timeout=1).read(outputs, stop.is_set)
