import pytest

from screening_gui.errors import InputError
from screening_gui.simulators.command.dakota_driver import DakotaDriver
from screening_gui.simulators.formats import dakota
from screening_gui.simulators.formats.pest import Instructions
from screening_gui.simulators.formats.pest_fields import pest_remarks
from screening_gui.simulators.formats.templates import Templates
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.factor import Factor
from screening_gui.text.printed import ReadError

FACTORS = [Factor("rule", "a", "b", kind="categorical"), Factor("n", 1, 5, kind="integer")]
FACTORS.append(Factor("x", 0, 1))
VALUES = {"rule": "a", "n": 2, "x": 0.5}


def written(run="R00000000000001", **options):
    driver = DakotaDriver(CommandSpec(protocol="dakota", **options), FACTORS)
    text = driver.parameters(VALUES, ["y"], 77, run)["params.in"].decode()
    return driver, [" ".join(line.split()) for line in text.splitlines()]


def test_a_driver_is_called_as_before_unless_told_otherwise():
    driver, lines = written()
    assert (lines[1], lines[-2], driver.definition()) == ("a rule", "77 eval_id", [])
    assert ["eval_id" in remark for remark in driver.remarks()] == [True, False]
    settled, same = written(eval_id="seed", variable_order="table")
    assert (same, settled.definition(), settled.remarks()) == (lines, [], [])


def test_dakotas_order_and_an_id_for_each_run():
    driver, lines = written(eval_id="run", variable_order="dakota")
    assert [line.split()[1] for line in lines[1:4]] == ["x", "n", "rule"]
    assert "3 DVV_1:x" not in lines
    assert lines[-2] != written("R00000000000002", eval_id="run")[1][-2]
    assert driver.definition()


def test_aprepro():
    lines = written(aprepro=True)[1]
    assert lines[:4] == [
        "{ DAKOTA_VARS = 3 }", '{ rule = "a" }', "{ n = 2 }", "{ x = 5.000000000000000e-01 }",
    ]  # fmt: skip
    assert "{ DAKOTA_EVAL_ID = 77 }" in lines


def test_a_word_after_a_value_is_its_label():
    assert dakota.results("3 yes\n4 NO 5 inf", ["a", "NO", "inf"]) == {"a": 3, "NO": 4, "inf": 5}
    assert dakota.results("3\nb\n4\na\n", ["a", "b"]) == {"a": 4, "b": 3}
    with pytest.raises(ReadError, match="labelled 'b', where 'a' is due"):
        dakota.results("3 b\n4 c", ["a", "b"])


def test_surplus_values_are_named_unless_labels_settle_them():
    assert "more values" in dakota.doubts("12\n3.5\n", ["cost"])[0]
    assert dakota.doubts("12 steps\n3.5 cost\n", ["cost"]) == dakota.doubts("1\n2", []) == []


@pytest.mark.parametrize("step", ["[q]{0}:{1}", "({q}){1}:{1}", "t{2} !q!"])
@pytest.mark.parametrize("width", [len("µ³ é°"), len("µ³ é°".encode())])
def test_columns_after_text_that_is_not_ascii(step, width):
    words = step.format(width + 1, width + 8, width, q="q")
    assert float(Instructions(f"pif ~\nl1 {words}", "i").read("µ³ é° 2345.25")["q"]) == 2345.25


def test_columns_that_could_be_either_are_refused():
    with pytest.raises(ReadError, match="bytes"):
        Instructions("pif ~\nl1 [q]7:10", "i").read("µ³1111222233334444")


def remarks_on(folder, field, factor):
    (folder / "t").write_text(f"ptf ~\n{field}\n")
    return pest_remarks(Templates([factor], folder, {"in": "t"}), [factor])


def test_a_narrow_field_is_refused_or_named(tmp_path):
    with pytest.raises(InputError, match=r"'k' is too narrow.*1\.e-7 to 3\.e-7"):
        remarks_on(tmp_path, "~ k ~", Factor("k", 1.4e-7, 2.6e-7))
    assert "rounded" in remarks_on(tmp_path, "~ k ~", Factor("k", 1e-7, 3e-7))[0]
    assert remarks_on(tmp_path, "~ k     ~", Factor("k", 1e-7, 3e-2, kind="log")) == []
    assert "decimal point" in remarks_on(tmp_path, "~ k ~", Factor("k", 1, 9, kind="integer"))[0]
