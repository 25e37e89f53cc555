import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import count_matches, read_response
from screening_gui.simulators.formats import dakota
from screening_gui.simulators.formats.pest import Instructions
from screening_gui.study.response import Response
from screening_gui.text.printed import ReadError

PATTERN = {"pattern": r"y = (\S+)"}
XML = '<r xmlns="urn:x"><t id="a" d="1"/><t id="b" d="3"/><s><v> 7 </v></s></r>'


def read(text, **fields):
    return read_response(Response(name="y", **fields), {"stdout": text})


@pytest.mark.parametrize(
    ("token", "number"),
    {
        "1.5D+03": 1500, "1e-4": 1e-4, "0.15-101": 1.5e-102, "−2": -2, "TRUE": 1, "no": 0,
        "+.5": 0.5, "3.": 3, "2.5,": 2.5, "1,5": 1.5, "1,234.5": 1234.5, "1.234,5": 1234.5,
    }.items(),
)  # fmt: skip
def test_numbers_as_simulators_print_them(token, number):
    assert read(f"y = {token}\n", **PATTERN) == number


@pytest.mark.parametrize("token", ["NaN", "-inf", "*****", "1e999", "1_0", "1,234", "-1.#IND"])
def test_what_is_not_a_number_never_becomes_one(token):
    with pytest.raises(InputError, match="'y' could not be read"):
        read(f"y = 1\ny = {token}\n", pick="last", **PATTERN)
    with pytest.raises(InputError):
        read(f"y = 1\ny = {token}\n", pick="max", **PATTERN)


@pytest.mark.parametrize(
    ("pick", "number"),
    {"first": 4, "last": 1, "nth": 7, "mean": 4, "sum": 12, "min": 1, "max": 7}.items(),
)
def test_picks(pick, number):
    assert read("y = 4\ny = 7\ny = 1\n", pick=pick, nth=2, **PATTERN) == number


def test_different_matches_are_an_error_until_one_is_picked():
    assert read("y = 4\ny = 4.0", **PATTERN) == 4
    with pytest.raises(InputError, match=r"2 times.*4 and 0.*first"):
        read("y = 4\ny = 0", **PATTERN)
    assert count_matches(Response(name="y", **PATTERN), {"stdout": "y = 4\ny = 0"}) == 2


@pytest.mark.parametrize(
    "text",
    [
        "t,wait\n1,2.5\n2,3.5\n",
        "Mean wait\nwait\n\nt;Wait \n1;2,500\n\n2;3,5\n",
        '"t"\t"wait"\n1\t2.5\n2\t3.5',
        "# t  wait\n  1   2.5\n  2   3.5\n",
        "wait\n2.5\n3.5\n",
        "t,wait\n-,[min]\n1,2.5\n2,3.5\n",
        "max wait,wait,\n9,2.5,\n9,3.5,\n",
    ],
)
def test_columns(text):
    assert read(text, column="wait", pick="sum") == 6


@pytest.mark.parametrize(
    ("text", "fields", "number"),
    [
        ('{"a": {"b": [1, 2]}}', {"key": "a.b[1]"}, 2),
        ('{"a": {"b": [1, 2]}}', {"key": "a.b.0"}, 1),
        ('{"a.b": true}', {"key": "a.b"}, 1),
        ('{"r": [{"d": 1}, {"d": "4"}]}', {"key": "$.r[*].d", "pick": "sum"}, 5),
        ('[INFO] go\n{"d": 1}\n{"d": 2}\n', {"key": "d", "pick": "last"}, 2),
        (XML, {"xpath": "/r/t/@d", "pick": "mean"}, 2),
        (XML, {"xpath": "t[@id='b']/@d"}, 3),
        (XML, {"xpath": "//v"}, 7),
        (XML, {"xpath": "r/s/v/text()"}, 7),
        ('<r d="5"/>', {"xpath": "@d"}, 5),
        (" 12.5\n", {}, 12.5),
    ],
)
def test_keys_and_paths(text, fields, number):
    assert read(text, **fields) == number


@pytest.mark.parametrize(
    ("text", "fields", "message"),
    [
        ("", PATTERN, "empty"),
        ("y = 1", {"source": "out.txt"}, "no such file"),
        ("y = 1", {"source": "../out.txt"}, "not inside"),
        ("y = 1", {**PATTERN, "pick": "nth", "nth": 2}, "only 1"),
        ("t,q\n1,2\n2,\n", {"column": "q", "pick": "last"}, "not a number"),
        ("t,q\n1,2,5\n", {"column": "q"}, "line up"),
        ("q,q\n1,2\n", {"column": "q"}, "two columns"),
        ('{"d": null}', {"key": "d"}, "not a number"),
        ('{"d": 1}\n{"d": 2', {"key": "d", "pick": "last"}, "broken"),
        pytest.param("[" * 100_000, {"key": "d"}, "nested", id="deep"),
        ("<r><t d='1'/>", {"xpath": "t/@d"}, "not whole XML"),
        ('<!DOCTYPE r [<!ENTITY e "1">]><r>&e;</r>', {"xpath": "/r"}, "entities"),
        (XML, {"xpath": "t[@"}, "write it like"),
    ],
)
def test_bad_output_is_explained(text, fields, message):
    with pytest.raises(InputError, match=message):
        read(text, **fields)


@given(
    st.text('<>/@[]{}",;:=.* \n\t#0a1\0', max_size=30),
    st.sampled_from(["column", "key", "xpath"]),
    st.text("/@[]\".*:=()a0' ", min_size=1, max_size=8),
)
def test_any_text_gives_a_number_or_a_message(text, way, path):
    with suppress(InputError):
        assert math.isfinite(read(text, **{way: path}))


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_survives_json(number):
    assert read(json.dumps({"a": [number]}), key="a") == number


def test_pest_instructions(tmp_path):
    output = "HEADS\nHEADS at day 2\n 12.534.75  well-9  1.5D2,7;end\n  x   88.25\n"
    (tmp_path / "o.ins").write_text(
        "pif @\n@HEADS@ @day@ !Day!\nl1 [a]1:5 [b]6:10 w !dum!\n& !c! @,@ !d! @;@\nl1 t3 (e)8:9\n"
    )
    for name, number in {"day": 2, "A": 12.5, "b": 34.75, "c": 150, "d": 7, "e": 88.25}.items():
        response = Response(name=name, instructions="o.ins")
        assert read_response(response, {"stdout": output}, tmp_path) == number
    with pytest.raises(InputError, match="does not follow line 3"):
        read_response(response, {"stdout": "HEADS day 2\n"}, tmp_path)
    with pytest.raises(InputError, match="no observation 'z'"):
        read_response(Response(name="z", instructions="o.ins"), {}, tmp_path)


@given(st.lists(st.sampled_from([*"w&\n~", "l1", "t2", "~1~", "!a!", "[b]1:2", "(c)2:3", "?"])))
def test_any_instructions_read_or_explain(words):
    with suppress(InputError, ReadError):
        instructions = Instructions("pif ~\n" + " ".join(words), "o.ins")
        assert instructions.read("1 2 3\n" * 5).keys() == set(instructions.observations)


def test_dakota_results_go_by_order_or_by_label():
    assert dakota.results("1.5 f1\n2D0\n[ 3 4 ]", ["a", "b"]) == {"a": 1.5, "b": 2}
    assert dakota.results("1 b\n2 a\n", ["a", "b"]) == {"a": 2, "b": 1}
    assert dakota.results("1 cost\n2\n", []) == {"cost": 1, "response_fn_2": 2}
    for text in (" FAIL", "1", "1\nnan\n3", "1\n-1.#IND\n3"):
        with pytest.raises(ReadError):
            dakota.results(text, ["a", "b"])


@pytest.mark.parametrize("gap", [",", ";", "\t", "     "])
@pytest.mark.parametrize("error", ["#DIV/0!", "#N/A", "#WERT!"])
@pytest.mark.parametrize("section", ["", "Results"])
def test_a_spreadsheets_error_at_the_start_of_a_row_is_no_comment(gap, error, section):
    def table(last):
        rows = [("ratio", "flow"), ("1.5", "10"), ("2.5", "20"), (last, "60")]
        return "Results\n" + "".join(f"{a:<7}{gap}{b}\n" for a, b in rows)

    assert read(table(error), column="flow", pick="mean", section=section) == 30
    for pick in ("last", "mean"):
        with pytest.raises(InputError, match="not a number"):
            read(table(error), column="ratio", pick=pick, section=section)
    assert read(table("# 3.5"), column="flow", pick="mean") == 15
