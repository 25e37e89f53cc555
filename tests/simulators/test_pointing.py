import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.command.readers import read_response
from screening_gui.simulators.pointing.outputs import response_at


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
