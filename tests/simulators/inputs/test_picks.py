import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.formats.rewriting import Rewriter
from screening_gui.simulators.formats.templates import Templates
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.layouts.base import numeral
from screening_gui.simulators.pointing.picks import Picks
from screening_gui.simulators.pointing.words import word_at
from screening_gui.text.printed import NUMBER
from tests.simulators.inputs.samples import NETLIST, SAMPLES

PIPES = """[JUNCTIONS]
[PIPES]
;ID  Node1  Node2  Length  Diameter  Roughness  MinorLoss  Status
 1   10     11     500     150       110        0          Open
 2   11     12     250.5   100       90         0          CV
[OPTIONS]
 Headloss  H-W
"""


def filled(folder, file, picks, **values):
    template, factors = picks.made(0.1)
    file.with_text(template).write(folder / "t")
    values = {factor.name: factor.default for factor in factors} | values
    return Templates(factors, folder, {"in": "t"}).files(values, 1)["in"]


def assert_alike(original, written, numbers):
    """Byte for byte outside the numbers; these are equal, and fixed ones keep their columns."""
    pattern, position = "", 0
    for number in numbers:
        between = original[position : number.start]
        pattern += re.escape(between) + rf"({NUMBER}|[-\d,]+)"
        position = number.end
    if not any(number.style for number in numbers):
        match = re.fullmatch(pattern + re.escape(original[position:]), written)
        assert [numeral(token)[0] for token in match.groups()] == [n.value for n in numbers]
        return
    rest = written
    for number in reversed(numbers):  # each line keeps its words
        original = original[: number.start] + " " + original[number.end :]
    assert re.sub(r"[-+.,\deEdD ]", "", rest) == re.sub(r"[-+.,\deEdD ]", "", original)


def values_of(numbers):
    return [number.value for number in numbers if number.kind != "seed"]


@given(
    st.sampled_from(sorted(SAMPLES)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n"]),
    st.randoms(use_true_random=False),
)
def test_untouched_values_give_the_file_back(tmp_path, name, encoding, line_end, random):
    text = re.sub(r"\{\{\w+\}\}", "1", SAMPLES[name][0]) + "\né"
    file = TextFile.from_bytes(text.replace("\n", line_end).encode(encoding))
    picks = Picks(Survey(file.text, name))
    numbers = [number for number in picks.survey.numbers if number.kind != "seed"]
    chosen = [number for number in numbers if random.random() < 0.7]
    picks.add(chosen)
    if column := [n for n in picks.survey.column(random.choice(numbers).column) if n.value]:
        picks.multiply(column)
        picks.allow_fractions(picks.coarse(0.1))
    back = TextFile.from_bytes(filled(tmp_path, file, picks))
    assert (back.encoding, back.mark, back.line_ends) == (file.encoding, file.mark, file.line_ends)
    assert_alike(file.text, back.text, sorted({*chosen, *column}))
    assert values_of(Survey(back.text, name).numbers) == values_of(numbers)


@given(
    st.lists(st.lists(st.integers(-99_999, 999_999), min_size=3, max_size=3), min_size=2),
    st.sampled_from([10, 12, 16]),
    st.sampled_from([".1f", ".3f", ".2E"]),
    st.floats(0.9, 1.1),
)
def test_a_deck_reads_by_its_columns_whatever_the_values(tmp_path, rows, width, style, scale):
    def read(text):
        lines = text.splitlines()
        assert {len(line) for line in lines} == {4 * width}
        return [float(line[at * width :][:width]) for line in lines for at in (1, 2, 3)]

    text = "".join(
        f"R{at:<{width - 1}}{''.join(format(n / 1000, f'{width}{style}') for n in row)}\n"
        for at, row in enumerate(rows)
    )
    picks = Picks(Survey(text))
    picks.add(picks.survey.numbers)
    assert read(filled(tmp_path, TextFile(text), picks).decode()) == read(text)
    scaled = {number.name: number.value * scale for number in picks.all}
    written = filled(tmp_path, TextFile(text), picks, **scaled).decode()
    assert read(written) == pytest.approx([value * scale for value in read(text)], rel=1e-3)


@given(
    st.lists(
        st.sampled_from([*'aR=:,;"<>/{}[]()|!&# \t\n*+-.1', "2.5", "    ", "{{a}}", "1e999", "é"])
    ).map("".join),
    st.sampled_from(["a.txt", "a.json", "a.csv", "a.cir", "a.idf"]),
    st.sampled_from(["", "&a\n", "<a>", "[JUNCTIONS]\n[PIPES]\n", "# id  b  c\n", "(3F4.1)\n"]),
)
def test_any_text_gives_separate_numbers_with_distinct_names(text, file_name, start):
    text = start + text
    picks = Picks(Survey(text, file_name))
    picks.add(picks.survey.numbers)
    assert len(picks.made(0.1)[1]) == len(picks.survey.numbers)
    for number in picks.survey.numbers:
        assert numeral(text[number.start : number.end].replace(",", "."))[0] == number.value
    for position in range(len(text)):
        word_at(picks.survey, position)


def test_a_spice_suffix_stays_in_the_file_and_goes_into_the_unit():
    picks = Picks(Survey(NETLIST))
    picks.add([picks.survey.number_at(NETLIST.index("4.7k") + 1)])
    text, (factor,) = picks.made(0.1)
    assert text == NETLIST.replace("4.7k", "{{R1}}k")
    assert (factor.low, factor.default, factor.high, factor.unit) == (4.23, 4.7, 5.17, "kΩ")


def test_ranges_of_zero_negative_whole_and_bounded_numbers():
    picks = Picks(Survey("z = 0.0\nm = -2.0\nn = 2\nk = 50\noff = 0\npercent = 95.0\nseed = 42\n"))
    picks.add(picks.survey.numbers)
    template, factors = picks.made(0.1)
    assert [(f.low, f.high, f.kind[0]) for f in factors] == [
        (0, 0.1, "c"), (-2.2, -1.8, "c"), (1, 3, "i"), (45, 55, "i"), (0, 1, "i"), (85.5, 100, "c"),
    ]  # fmt: skip
    assert template.endswith("seed = {{seed}}\n")
    assert not Survey(template).numbers
    assert "'n' is the whole number 2" in picks.warning(0.1)
    picks.allow_fractions(picks.coarse(0.1))
    assert (picks.made(0.1)[1][2].low, picks.warning(0.1)) == (1.8, "")


def test_a_heading_gives_a_factor_for_each_row_or_one_multiplier(tmp_path):
    picks = Picks(Survey(PIPES))
    column = picks.toggle_column(picks.survey.heading_at(PIPES.index("Length") + 2))
    assert [factor.name for factor in picks.made(0.1)[1]] == ["1.Length", "2.Length"]
    picks.multiply(column)
    picks.rename(picks.all[0], "k")
    written = filled(tmp_path, TextFile(PIPES), picks, k=2.0).decode()
    assert written == PIPES.replace("500", "1000").replace("250.5", "501")
    with pytest.raises(InputError, match="No quantities were found under Node1"):
        picks.toggle_column(picks.survey.heading_at(PIPES.index("Node1")))
    with pytest.raises(InputError, match="would change nothing"):
        picks.multiply(picks.survey.column("MinorLoss in PIPES"))


@pytest.mark.parametrize(
    ("text", "word", "name", "others"),
    [
        (PIPES, "Open", "1.Status", ("Closed", "CV")),
        (PIPES, "H-W", "Headloss", ()),
        ('a.queue = "fifo"\n[b]\na.queue = "lifo"\n', "fifo", "a.queue", ("lifo",)),
        ("&a wet = .TRUE. /", "TRUE", "wet", (".FALSE.",)),
    ],
)
def test_a_word_becomes_a_category(tmp_path, text, word, name, others):
    picks = Picks(Survey(text))
    found = word_at(picks.survey, text.index(word) + 1)
    assert (found.name, found.others) == (name, others)
    picks.put(found.with_choices("x; y"))
    assert picks.made(0.1)[1][0].levels == (found.text, "x", "y")
    written = filled(tmp_path, TextFile(text), picks, **{name: "y"}).decode()
    assert written == text.replace(found.text, "y", 1)


def test_a_number_follows_a_formula_through_a_new_name(tmp_path):
    text = "least = 2.0\nmost = 4.0\n"
    picks = Picks(Survey(text))
    picks.add(picks.survey.numbers)
    with pytest.raises(InputError, match="'most'"):
        picks.derive(picks.all[1], "most + 1")
    picks.derive(picks.all[1], "2 * least")
    picks.rename(picks.all[0], "a b")
    assert filled(tmp_path, TextFile(text), picks, **{"a b": 3.0}) == b"least = 3\nmost = 6\n"


def test_placeholders_follow_their_factors():
    change = Rewriter({"a", "b", "c", "d"}, {"a": "b", "b": "x y"}, {"c": -2.0})
    assert (
        change.template("{{a}} {{b:.1f}} {{c:field6}} {{c**2 + a}} {{c * c}} {{ d }} {{e}}")
        == "{{b}} {{x y:.1f}}   -2.0 {{(-2.0)**2 + b}} 4 {{ d }} {{e}}"
    )
    assert change.template("ptf ~\n~A   ~,~c   ~") == "ptf ~\n~b   ~,  -2.0"
    with pytest.raises(InputError, match="up to 2 characters"):
        change.template("ptf ~\n~b ~")
    assert change.constraints(["a < b", "c < 0", "c < d"]) == ("b < `x y`", "(-2.0) < d")


def test_only_equal_numbers_may_share_a_name(tmp_path):
    text = "stage = 21.0\ncond = 800.0\ntop = 21.0\n"
    picks = Picks(Survey(text))
    picks.add(picks.survey.numbers)
    with pytest.raises(InputError, match=r"'cond' would name both 800\.0 and 21\.0"):
        picks.rename(picks.all[0], "cond")
    picks.rename(picks.all[2], "stage")
    written = filled(tmp_path, TextFile(text), picks, stage=20.5, cond=700.5)
    assert written == b"stage = 20.5\ncond = 700.5\ntop = 20.5\n"


def test_a_name_that_a_later_pick_brings_again_is_refused():
    picks = Picks(Survey("stage = 21.0\ncond = 800.0\n"))
    picks.add(picks.survey.numbers[:1])
    picks.rename(picks.all[0], "cond")
    picks.add(picks.survey.numbers)
    with pytest.raises(InputError, match="would name both"):
        picks.made(0.1)
