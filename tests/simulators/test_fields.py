import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.formats.fields import LARGEST_SEED
from screening_gui.simulators.formats.templates import Templates
from screening_gui.study.factor import Factor

FACTORS = [
    Factor("least", 1, 2),
    Factor("S1.%Imperv", 10, 20),
    Factor("12.Length", 1e6, 4e6),
    Factor("n", 1, 90_000, kind="integer"),
    Factor("shape", "round", "square", kind="categorical"),
]
VALUES = {"least": 4 / 3, "S1.%Imperv": 12.5, "12.Length": 1234567.891, "n": 7, "shape": "round"}


def filled(folder, text, factors=FACTORS, values=VALUES, seed=5):
    (folder / "t").write_text(text)
    return Templates(factors, folder, {"in": "t"}).files(values, seed)["in"].decode()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{{3*least + S1.%Imperv}}", "16.5"),
        ("{{ 2 * 12.Length - `12.Length` - n:.2f }}", "1234560.89"),
        ("{{min(100, 8.4 * S1.%Imperv)}} {{round(3 * least):field5}}", "100     4"),
        ("{{n + 1:field6}}{{n / 7:field8}}", "     8     1.0"),
        ("|{{least:field8}}|{{least:left8}}|{{least:packed8}}|", "| 1.33333|1.33333 |1.333333|"),
        ("{{12.Length:10.4f}} {{least:10}}", "1234567.89 1.33333333"),
        ("x = {{12.Length:6.1f}} run{{n:01d}} {{1 + 2}}", "x = 1234567.9 run7 {{1 + 2}}"),
    ],
)
def test_formulas_and_widths(tmp_path, text, expected):
    assert filled(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{2 * leest}}", "add 'leest'.*is it 'least'"),
        ("{{least +}}", "cannot be read"),
        ("{{sqrt(least - 1.5)}}", "no value at least = 1"),
        ("{{0 * least + n}}", "'least' are written as the same"),
        ("{{2 * shape}}", "is a category"),
        ("{{n:field5}}", "90000 of 'n' does not fit its field of 5"),
        ("{{seed:packed8}}", "does not fit"),
        ("{{least:field4}}", "'least' is 4 columns wide"),
        ("{{12.Length:10.4f}}{{least:10.4f}}", "does not fit its 10 columns.*packed10"),
    ],
)
def test_what_cannot_be_written_is_refused_before_any_run(tmp_path, text, message):
    (tmp_path / "t").write_text(text)
    with pytest.raises(InputError, match=message):
        Templates(FACTORS, tmp_path, {"in": "t"})


def test_a_factor_in_a_formula_counts_as_placed(tmp_path):
    Templates(FACTORS[:2], tmp_path, {}, ["{{least + S1.%Imperv}}"]).require_every_factor()
    with pytest.raises(InputError, match="'least'"):
        Templates(FACTORS[:2], tmp_path, {}, ["{{2 * S1.%Imperv}}"]).require_every_factor()


@given(st.floats(-1e99, 1e99).filter(lambda x: x == 0 or abs(x) > 1e-99), st.integers(12, 25))
def test_a_fixed_field_keeps_its_width_a_blank_and_a_point(tmp_path, number, width):
    text = filled(tmp_path, f"{{{{least:field{width}}}}}", values={"least": number})
    assert (len(text), text[0], "." in text) == (width, " ", True)
    assert float(text) == pytest.approx(number, rel=10.0 ** (9 - min(width, 23)), abs=0)


@given(st.integers(1, LARGEST_SEED))
def test_further_seeds_differ_and_stay_in_range(tmp_path, seed):
    seeds = [*map(int, filled(tmp_path, "{{seed}} {{seed#2}} {{seed#3}}", seed=seed).split())]
    assert seeds[0] == seed
    assert len(set(seeds)) == 3
    assert all(1 <= each <= LARGEST_SEED for each in seeds)
