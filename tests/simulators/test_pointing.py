import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import read_response
from screening_gui.simulators.pointing.inputs import find_numbers, make_factors, number_at
from screening_gui.simulators.pointing.outputs import response_at

NETLIST = """Filter 1 2 3
V1 1 0 DC 5 PULSE(0 1
+ 2n)
R1 1 2 4.7k ; was 3
C1 2 0 100nF IC=0.5
* R2 1 2 3
R3 2 3 {{R3}}k
.subckt stage 1 2
R1 1 2 1MEG
.ends
Q1 1 2 3 2N2222
.model d1 D(level=1 n=1.5)
.tran 1u 1m
.control
let a = 3
.endc
.end
"""


@pytest.mark.parametrize(
    ("file_name", "text", "expected"),
    [
        (
            "a.ini",
            "# x = 1\n[pump]\nrate = 1.5 ; was 2\nday = 2020-01-02\nv = 1.2.3\n[valve]\nrate=-2\n"
            "Lead time (h): 10\nw = [1.0, {{w_2}}, 3e-2]\nlength 4.5\nat = 12:30\n",
            {"pump.rate": 1.5, "valve.rate": -2, "Lead time": 10, "w_1": 1, "w_3": 0.03,
             "length": 4.5},
        ),
        ("a.yaml", "a:\n  r: 1\nb:\n  r: 2 # 5\nurl: http://x:80/a\n", {"a.r": 1, "b.r": 2}),
        (
            "a.nml",
            "&phys dt=1.5D-3, n(2) = 4,\n x = 1.0,\n 2.0 ! c = 3\n/\n0.5  ! time step\n",
            {"dt": 0.0015, "n_2": 4, "x_1": 1, "x_2": 2, "time step": 0.5},
        ),
        (
            "a.json",
            '{"q": [{"name": "in", "mu": 1.5}, {"name": "out", "mu": 2}], "w": [1, 2], '
            '"s": "a 5", "z": {{z}}}',
            {"in.mu": 1.5, "out.mu": 2, "w_1": 1, "w_2": 2},
        ),
        (
            "a.xml",
            '<?xml version="1.0"?><r><!-- <a b="1"/> --><v id="car" a="2.6"/><v id="7" a="1"/>'
            '<p name="k" value="3"/><len>4.5</len></r>',
            {"car.a": 2.6, "v7.a": 1, "k": 3, "len": 4.5},
        ),
        ("a.csv", "name,value,max\nv,3.5,9\nload,2,\n", {"v": 3.5, "v.max": 9, "load": 2}),
        (
            "a.cir",
            NETLIST,
            {"V1": 5, "V1.initial": 0, "V1.pulsed": 1, "V1.delay": 2, "R1": 4.7, "C1": 100,
             "C1.IC": 0.5, "stage.R1": 1, "d1.n": 1.5},
        ),
    ],
)  # fmt: skip
def test_finds_the_inputs_and_nothing_else(file_name, text, expected):
    assert {number.name: number.value for number in find_numbers(text, file_name)} == expected


def test_a_spice_suffix_stays_in_the_file_and_goes_into_the_unit():
    text, (factor,) = make_factors(NETLIST, [number_at(NETLIST, NETLIST.index("4.7k") + 1)], 10)
    assert text == NETLIST.replace("4.7k", "{{R1}}k")
    assert (factor.low, factor.default, factor.high, factor.unit) == (4.23, 4.7, 5.17, "kΩ")


def test_ranges_of_zero_negative_and_whole_numbers_and_the_seed():
    text = "z = 0.0\nm = -2.0\nn = 1\nk = 50\noff = 0\nrandom_seed = 42\n"
    template, factors = make_factors(text, find_numbers(text), 10)
    assert [(f.low, f.high, f.kind[0]) for f in factors] == [
        (0, 0.1, "c"), (-2.2, -1.8, "c"), (1, 2, "i"), (45, 55, "i"), (0, 1, "i"),
    ]  # fmt: skip
    assert template.endswith("random_seed = {{seed}}\n")
    assert find_numbers(template) == []
    with pytest.raises(InputError, match="has changed"):
        make_factors(template, find_numbers(text))


def test_a_click_takes_any_number_under_a_free_name():
    text = "run until 25 with {{x1}}"
    assert number_at(text, 11, taken=["until"]).name == "until_2"
    assert number_at(text, 2) is None
    assert number_at(text, text.index("1}")) is None


@given(
    st.lists(st.sampled_from([*'aR=:,"<>/{}[] \n#*+-.1', "2.5", "{{a}}", "1e999", "é"])).map(
        "".join
    ),
    st.sampled_from(["a.txt", "a.json", "a.csv", "a.cir"]),
)
def test_any_text_gives_separate_numbers_with_distinct_names(text, file_name):
    numbers = find_numbers(text, file_name)
    template, factors = make_factors(text, numbers)
    assert len(factors) == len(numbers)
    for number in numbers:
        template = template.replace(f"{{{{{number.name}}}}}", text[number.start : number.end])
    assert template == text


@pytest.mark.parametrize(
    ("form", "name", "reader"),
    [
        ("t50   =   {y} targ=  {o} trig=  {o}\n", "t50", "pattern"),
        ("t50 = {o} targ= {y}\nt90 = {o} targ= {o}\n", "targ", "pattern"),
        ("max wait: {o}\nwait: {y}\n", "wait", "pattern"),
        ("Vehicles\n TimeLoss: {y}\nPedestrians\n TimeLoss: {o}\n", "TimeLoss", "pattern"),
        ("Mean wait (min): {y}ms, n={o}", "Mean wait", "pattern"),
        ("Total  {o}  {o}  {y}\n", "Total", "pattern"),
        ("The cost is {y}.\n", "The cost is", "pattern"),
        ("{y} customers served\n", "customers served", "pattern"),
        ("Final energy:\n\n  {y}\ndone\n", "Final energy", "pattern"),
        ("{o} {o}\n{o} {y}\n{o} {o}\n", "response", "pattern"),
        ("metric,value\nq,{o}\nwait,{y}\n", "wait", "column"),
        ("Report\nt,q\n{o},{o}\n{o},{y}\n", "q", "column"),
        ("t  q\n{o}  {y}\n{o}  {o}\n", "q", "column"),
        ('log\n{{"a": {{"b.c": [{o}, {y}, {o}]}}}}', "b.c", "key"),
        ('<r><s name="e" value="{o}"/><s name="d" value="{y}"/></r>', "d", "xpath"),
    ],
)
def test_a_clicked_number_is_found_again_in_other_runs(form, name, reader):
    text = form.format(y="12.5", o="3")
    response = response_at("out", text, text.index("12.5") + 1)
    assert response.name == name
    assert getattr(response, reader)
    assert read_response(response, {"out": form.format(y="-1.5e-07", o="-4.25e+03")}) == -1.5e-7
    with pytest.raises(InputError):
        read_response(response, {"out": form.format(y="NaN", o="3")})


def test_clicks_on_words_and_decimal_commas():
    assert response_at("stdout", "ok: true\n", 5).type == "binary"
    assert response_at("stdout", "y = 1", 4, taken=["y"]).name == "y_2"
    assert read_response(response_at("o", "a;b\n1,5;2,25", 9), {"o": "a;b\n1,5;2,75"}) == 2.75
    with pytest.raises(InputError, match="no number here"):
        response_at("stdout", "nothing", 3)


@given(st.text(max_size=8), st.text(max_size=8), st.booleans())
def test_any_label_can_anchor_a_response(first, second, as_json):
    text = json.dumps({first: {second: 712.5}}) if as_json else f"{first} = 712.5 {second}"
    response = response_at("out", text, text.index("712.5") + 2)
    assert read_response(response, {"out": text}) == 712.5
