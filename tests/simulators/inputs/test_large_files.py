import json
import random
import re
from itertools import islice
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from screening_gui.errors import InputError, ScreeningError
from screening_gui.simulators.pointing import inputs, naming
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts import precedents
from screening_gui.simulators.pointing.layouts.tables import blocks
from screening_gui.simulators.pointing.numbers import Numbers
from screening_gui.simulators.pointing.searching import Search, searched_apart
from tests.benchmarks.input_files import KINDS
from tests.simulators.inputs.samples import SAMPLES

# Here digits matter: in units, counts, dates and exponents.
TRAPS = {
    "traps.nml": "&g1\n k(1) = 1.5, 2.5\n a1 = 5m/s2\n d = 2020, 1, 2\n b = 3*1.5,\n 4.5\n/\n",
    "traps.ini": "[s1]\nv = 1.5 m2\nq1 [m2] = 1.5\nr = 1.5 # m2\ns = 1e300\nt = 1.5 # pipe 1 [m]\n",
    "traps.yaml": "top1:\n  - name: p1\n    a: 1.5\n    sub2:\n      c:\n        - 1.5\n",
    "traps.xml": '<r><a2 id="1" k1="1.5" unit="m2">1.5 2</a2><p name="q1" value="2.5"/></r>\n',
    "traps.json": '[\n{"u": 1.5, "name": "k1", "v1": [1, 2.5]},\n{"u": 1},\n{"id": 1, "w": 2},\n',
    "traps.dat": "P1 J1 400 1.5\n\nk1 1.5 m2\n\n1.5 2 ! a1, b2\n1.5 ! c1 (m2)\n\n1.5 1.0-100\n",
    "traps.cir": "title\nM1 1 2 3 4 n1 W=1u L2=2u\nR1 1 2 1.5k\nR2 1 2 4k7\nV1 1 0 PWL(0 1 2 3)\n",
    "nested.json": '[{"name": "abcd", "g": {"l": 1.5, "b": [1, 2]}}, {"g": {"l": 1.5}, "id": 1},\n',
    "keyed.json": '{"p": {"abc1": {"g": {"l": 1.5}, "n": 3},\n"abcd": 1.5,\n',
    "traps.idf": "Material,Layer 1,Rough,1.5,2;\nZone,Z1,1.5;\nTimestep,6;\n",
}
TELLING = ["seed", "node", "year", "rate"]
TEXTS = {name: text for name, (text, _) in SAMPLES.items()} | TRAPS


def read_in_full(text, file_name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(precedents, "_EXTREME", lambda line: True)
        patch.setattr(blocks, "_MOST_ABOVE", -1)
        return Survey(text, file_name)


@pytest.mark.parametrize("file_name", TEXTS)
@settings(max_examples=12, derandomize=True, deadline=None)
@given(draw=st.randoms(use_true_random=True), by_line=st.booleans())
def test_precedents_change_no_proposal(file_name, draw, by_line):
    def varied(text):
        text = re.sub(r"\b[a-z]{4}\b", lambda word: draw.choice([word[0]] * 9 + TELLING), text)
        return re.sub(r"\d", lambda digit: draw.choice(digit[0] * 9 + "01239"), text)

    text = TEXTS[file_name]
    parts = text.splitlines(keepends=True) if by_line else [text]
    text = "".join(varied(part) for part in parts for _ in range(6))
    quick, full = Survey(text, file_name), read_in_full(text, file_name)
    assert list(quick.numbers) == list(full.numbers)
    assert (quick.headings, quick.omissions) == (full.headings, full.omissions)


@pytest.mark.parametrize("kind", KINDS)
def test_most_of_a_large_file_follows_precedents(kind, monkeypatch):
    file_name, pieces = KINDS[kind]
    text, found = "".join(islice(pieces(), 3000)), []
    expected, gathered = list(read_in_full(text, file_name).numbers), inputs.gathered

    def noting(each, text):
        found.extend(each)
        return gathered(iter(found), text)

    monkeypatch.setattr(inputs, "gathered", noting)
    assert list(Survey(text, file_name).numbers) == expected
    if kind != "energyplus":  # it has few numbers for its size, and needs none
        assert sum(type(each) is not tuple for each in found) < len(expected) / 4


DECKS = {
    "headed": "* Format (A10,2F10.0): name, length, slope\nUP        ####.#    0.####\n"
    "DOWN       ###.#     0.0##\n",
    "bare": "Depths [m]\n     ##.##     ##.##\n      #.##     ##.##\n\n",
    "named": "Soil\n Depth [mm]:    ##.##   ###.#\n Clay [%]:       #.##    ##.#\nk = #.5\n",
    "keyed": "Nodes\nA# #.5 #.25\nB# #.5 #.75\n\n",
}


def filled(template, times):
    draw = random.Random(1)
    return re.sub("#", lambda _: draw.choice("123456789"), template * times)


@pytest.mark.parametrize("deck", DECKS)
def test_like_blocks_share_a_layout_and_keep_columns_of_their_own(deck, monkeypatch):
    text, made = filled(DECKS[deck], 60), Mock(wraps=blocks.Layout)
    full = read_in_full(text, "deck.dat")
    monkeypatch.setattr(blocks, "Layout", made)
    quick = Survey(text, "deck.dat")
    assert made.call_count < 30
    assert len(quick.numbers) >= 4 * 60
    assert (list(quick.numbers), quick.headings) == (list(full.numbers), full.headings)
    assert len(quick.column(quick.numbers[-2].column)) <= 4


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("\n#.5 ##.5\n#.25 #.5\n", "\n       1.5      22.5\n      11.5       2.5\n"),
        (
            "\n       #.5      ##.5\n      ##.5       #.5\n",
            "\n     1.5    22.5\n    11.5     2.5\n",
        ),
        (
            "* name y2020 y2021\nA #.5 #.5\nB #.5 #.5\n",
            "* name y2030 y2031\nA 1.5 1.5\nB 2.5 2.5\n",
        ),
        ("* (2F4.1)\n##.5##.5\n##.5##.5\n", "* (1F8.1)\n    11.5\n    11.5\n"),
    ],
)
def test_a_block_that_differs_from_many_before_it_is_read_by_itself(usual, odd):
    text = filled(usual, 40) + odd
    assert list(Survey(text).numbers) == list(read_in_full(text, "").numbers)


def test_many_like_names_are_counted_past_those_in_use():
    text = "k = 1.5\nk_3 = 2.5\nk = 3.5\nk = 4.5\nq = 5.5\nq = 6.5\n"
    assert Survey(text, taken={"q"}).numbers.names == [
        "k",
        "k_3",
        "k_2",
        "k_4",
        "q_2",
        "q_3",
    ]
    assert Survey(text[-16:], taken={"q"}).numbers.names == ["q_2", "q_3"]


def test_the_number_of_a_block_is_not_proposed():
    text = "BEGIN period 1\nEND period\nbegin_time = 5\nperiod = 12\n"
    assert Survey(text).numbers.names == ["begin_time", "period"]


@pytest.mark.parametrize(("opening", "closing"), [("&g k = 1,", "/"), ("k = [1,", "]")])
@pytest.mark.parametrize(("last", "kind"), [("7", "integer"), ("7.5D0", "continuous")])
def test_a_list_over_many_lines_is_counted_through(opening, closing, last, kind):
    numbers = Survey(f"{opening}\n 2, 3,\n 4, ! four\n\n 5 6,\n {last}{closing}\n").numbers
    values = [1, 2, 3, 4, 5, 6, float(last[:3])]
    assert [number[2:5] for number in numbers] == [(v, kind, f"k_{int(v)}") for v in values]


def test_a_search_in_another_process_gives_the_same_or_says_why_not(tmp_path):
    path = tmp_path / "in.txt"
    path.write_text("".join(f"débit_{n} = {n}.5\n" for n in range(6000)), "cp1252", newline="\r\n")
    search = Search(path, "", path.name, {"débit_1"})
    file, survey = searched_apart(search, lambda: False)
    assert file.to_bytes() == path.read_bytes()
    assert file.is_guess
    assert list(survey.numbers) == list(search.here()[1].numbers)
    with pytest.raises(InputError, match="not written in utf-8"):
        searched_apart(search._replace(encoding="utf-8"), lambda: False)
    with pytest.raises(ScreeningError, match="ended early"):
        searched_apart(search, lambda: True)


def test_a_name_that_is_passed_over_sets_no_precedent_for_others():
    names = ["volume", "length", "source", "height"]
    text = json.dumps([{"name": name, "value": 3} for name in names])
    assert [number.name for number in Survey(text).numbers] == ["volume", "length", "height"]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    keys=st.lists(st.sampled_from(["k", "k_1", "k_2", "k_3", "k_2_2", "q"]), max_size=12),
    taken=st.sets(st.sampled_from(["k", "k_2", "q_3"])),
)
def test_names_are_all_different_however_they_are_read(keys, taken):
    numbers = Survey("".join(f"{key} = 1.5\n" for key in keys), taken=taken).numbers
    names = numbers.names
    assert len(set(names) - taken) == len(keys)
    assert all(name.startswith(key) for name, key in zip(names, keys, strict=True))
    assert [n.name for n in numbers] == [numbers[at].name for at in range(len(keys))] == names
    assert Numbers.joined(list(numbers.batches(5))).names == names
    for name in names:
        assert name in numbers.names_near(name)


def test_ranks_tell_apart_hashes_that_differ_only_in_their_lowest_bits():
    assert naming._ranks(np.array([9, 8, 9, -3, 8, 9])).tolist() == [0, 0, 1, 0, 1, 2]
