import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest

from screening_gui.study.coupling import CommandSpec
from screening_gui.ui.pages.model.forms import join_arguments, split_arguments
from screening_gui.ui.pages.model.number_view import FindBox, NumberView
from tests.ui.studies import python_study

PROGRAM = """
import sys
given = dict(line.split(" = ") for line in open(sys.argv[1], encoding="utf-8") if " = " in line)
print("🚁 loss: 0\\r")
print("loss:", 10 * float(given["rate"]))
print("loss:", 2)
"""


@given(st.lists(st.text("ab -\\'\"é#"), max_size=4))
def test_arguments_survive_being_shown_and_read(arguments):
    assert split_arguments(join_arguments(tuple(arguments))) == arguments


def test_a_placeholder_with_spaces_is_one_argument():
    assert split_arguments(r"-r={{arrival rate}} C:\in.txt") == [
        "-r={{arrival rate}}",
        r"C:\in.txt",
    ]


def test_clicked_numbers_become_a_factor_and_a_response(user, tmp_path):
    (tmp_path / "my sim.py").write_text(PROGRAM, encoding="utf-8")
    (tmp_path / "entrée.txt").write_text("# 🚁\nrate = 0.5\nservers = 3\n", encoding="utf-8")
    user.new_study()
    user.click("A program")
    user.click("Browse for Program", sys.executable)
    user.type("Arguments", f'"{tmp_path / "my sim.py"}"')

    def pick(dialog):
        user.click_text(dialog.view, "servers")
        user.click_text(dialog.view, "rate")
        user.click_text(dialog.view, "servers")  # and not that one after all
        user.type("Range", "20")
        user.click("Use these")

    user.in_dialog(pick)
    user.click("Open an input file", tmp_path / "entrée.txt")
    assert len(user.study.simulator.command) == 2  # nothing is added unasked
    user.click("Add it")
    ((name, low, high),) = [(f.name, f.low, f.high) for f in user.study.factors]
    assert (name, low, high) == ("rate", pytest.approx(0.4), pytest.approx(0.6))

    user.click("Test run")
    user.wait_for_runs()

    def total(dialog):
        assert "reads 5" in user.words()
        user.click("OK")

    user.in_dialog(total)
    user.click_text(user.field("stdout", NumberView), "0\nloss:")

    def derive(dialog):
        user.type("Name", "small")
        user.choose("Kind", "Yes or no")
        user.choose("It is", "A formula")
        user.type("Found by", "__import__('os')")
        user.click("OK")
        assert "cannot be read" in user.words()
        user.type("Found by", "loss < 6")
        user.click("OK")

    user.in_dialog(derive)
    user.click("Add…")
    user.click("Test run")
    user.wait_for_runs()
    assert "Read: loss = 5; small = 1" in user.words()
    assert "deterministic" in user.words()


def test_a_python_file_is_connected_and_names_its_responses(user, tmp_path):
    factors = python_study(tmp_path, "return {'cost': values['a'] + seed % 7, 'time': 2}").factors
    user.new_study()
    user.window.document.sheet.replace("", factors)
    user.window.take_file(tmp_path / "model.py")
    assert user.study.simulator.function.endswith("model.py:simulate")
    user.click("Test run")
    user.wait_for_runs()
    assert [response.name for response in user.study.responses] == ["cost", "time"]
    assert "The seed is honoured" in user.words()


def test_a_missing_program_is_named(user):
    user.new_study()
    user.click("A program")
    user.type("Program", "no-such-simulator")
    user.click("Test run")
    user.wait_for_runs()
    assert "no-such-simulator" in user.words()


def test_a_test_models_coefficients_and_noise_can_be_edited(user):
    user.new_study()
    user.click("A test model")
    table = user.field("Coefficients").listing
    table.setData(table.index(0, 1), "1000")
    user.type("Noise", "0.5")
    assert user.study.simulator.noise == 0.5
    user.step("Method")
    user.click("Next")
    user.type("Ignore changes", "400")
    user.type("Find changes", "800")
    user.run()
    assert user.result.important == ["x1"]


def test_looking_at_another_kind_of_model_loses_nothing(user):
    user.new_study()
    user.click("A program")
    user.type("Program", "solver")
    user.click("A Python function")
    path = user.window.document.file.path
    user.menu("File", "Close study")
    user.menu("File", "Open…", path)
    user.click("A program")
    assert user.study.simulator.command == ("solver",)


def test_a_first_test_run_names_a_missing_script_is_searched_and_gives_the_time(user, tmp_path):
    (tmp_path / "sim.py").write_text("print('filler\\n' * 300 + 'Flooding: 7.5')")
    user.new_study()
    user.step("Factors")
    user.click("Add")
    command = (sys.executable, "sim.py", "{{" + user.study.factors[0].name + "}}")
    user.window.document.edit(simulator=CommandSpec(command=command))
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    assert "no 'sim.py'. If the model reads it, add it to the supporting files" in user.words()

    simulator = CommandSpec(command=command, files=(str(tmp_path / "sim.py"),))
    user.window.document.edit(simulator=simulator)
    user.step("Factors")
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    view = user.field("stdout", NumberView)
    for _ in range(3):  # Qt hands a shared key to each of its owners in turn
        view.setFocus()
        QTest.keySequence(view, QKeySequence.StandardKey.Find)
        assert isinstance(user.window.focusWidget(), FindBox)
    QTest.keyClicks(user.window.focusWidget(), "flood")
    assert view.textCursor().selectedText() == "Flood"

    user.in_dialog(lambda _: user.click("OK"))
    user.click_text(view, "Flooding: ")
    user.step("Method")
    user.wait(lambda: "Forecast: " in user.words() and " runs" in user.words())
    assert "A test run adds the time" not in user.words()
