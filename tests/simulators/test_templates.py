import pytest
from hypothesis import given
from hypothesis import strategies as st

from screening_gui.errors import InputError
from screening_gui.simulators.connect import connect
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.simulators.offline import input_templates
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.factor import Factor
from screening_gui.study.study import Study
from screening_gui.text.printed import parse_number, written

FACTORS = (
    Factor("débit", 0.5, 2),
    Factor("n", 1, 9, kind="integer"),
    Factor("x:y", False, True, kind="boolean"),
)
VALUES = {"débit": 2 / 3, "n": 4, "x:y": True}
finite = st.floats(allow_nan=False, allow_infinity=False)


def offline(folder, data, target="in.txt", factors=FACTORS):
    (folder / "t").write_bytes(data)
    return Study(factors=factors, simulator=OfflineSpec(templates={target: "t"}), folder=folder)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_only_the_placeholders_change(tmp_path, encoding):
    text = "é {{débit:.3f}}\r\n{{{n}}} {{ x:y }} {{x:y:d}}\n{{1, 2}} {{seed}}\r"
    expected = "é 0.667\r\n{4} true 1\n{{1, 2}} 77\r"
    study = offline(tmp_path, text.encode(encoding))
    assert input_templates(study).files(VALUES, 77) == {"in.txt": expected.encode(encoding)}


@given(st.binary(max_size=200) | st.text().map(lambda text: text.encode("utf-16")))
def test_any_file_comes_back_byte_for_byte(data):
    file = TextFile.from_bytes(data)
    assert file.to_bytes() == data
    assert "\r" not in file.text


def test_an_edited_file_keeps_its_encoding_and_line_ends(tmp_path):
    path = tmp_path / "in.txt"
    path.write_bytes("température = 1\r\n".encode("cp1252"))
    file = TextFile.read(path)
    file.with_text(file.text + "b = 2\n").write(path)
    assert path.read_bytes() == "température = 1\r\nb = 2\r\n".encode("cp1252")
    with pytest.raises(InputError, match="UTF-8"):
        file.with_text("温度").write(path)


@given(finite)
def test_a_written_number_reads_back_exactly(number):
    assert parse_number(written(number)) == number
    assert not written(number).endswith(".0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{{debit}}", "is it 'débit'"),
        ("{{débit:q}}", "does not suit"),
        ("{{n:.0e}} {{débit:99999999}}", "names no factor"),
        ("ptf ~\n~n ~ ~n", "Line 2.*unpaired"),
        ("ptf ~\n~seed~", "widen the field"),
    ],
)
def test_placeholder_errors_come_before_any_run(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        connect(offline(tmp_path, text.encode()))


def test_a_format_may_not_hide_the_range(tmp_path):
    with pytest.raises(InputError, match="same text"):
        connect(offline(tmp_path, b"{{a:.1f}}", factors=(Factor("a", 0.01, 0.02),)))


@pytest.mark.parametrize("target", ["../x", "a/../../x", "/x", "C:x", "a\\..\\..\\x", "", "."])
def test_a_target_may_not_leave_the_folder(tmp_path, target):
    with pytest.raises(InputError, match="not inside"):
        connect(offline(tmp_path, b"", target))


def test_pest_fields_keep_their_width_and_share_a_precision(tmp_path):
    study = offline(tmp_path, "ptf ~\r\n|~DÉBIT     ~|~débit~|~n ~|{{n}}\r\n".encode())
    filled = input_templates(study).files(VALUES, 1)["in.txt"]
    assert filled == b"|     .666667|.666667|   4|{{n}}\r\n"


@given(st.floats(-1e300, 1e300, allow_subnormal=False), st.integers(12, 30))
def test_a_pest_field_holds_any_number(tmp_path, number, width):
    study = offline(tmp_path, f"ptf #\n#{'débit':{width - 2}}#".encode())
    text = input_templates(study).files({**VALUES, "débit": number}, 1)["in.txt"].decode()
    assert len(text) == width
    assert "." in text
    assert float(text) == pytest.approx(number, rel=10.0 ** (9 - min(width, 23)), abs=0)


def test_offline_fingerprint_follows_the_templates(tmp_path):
    prints = [connect(offline(tmp_path, data)).fingerprint() for data in (b"1", b"2", b"1")]
    assert prints[0] == prints[2] != prints[1]
