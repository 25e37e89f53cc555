"""Whole paths through the window, by mouse and keyboard."""

import csv
import shutil
import socket

import pandas as pd
import pytest

from screening_gui.files.bundle.verifying import verify_bundle
from screening_gui.files.examples import example_named
from screening_gui.ui.pages.model.number_view import NumberView
from screening_gui.ui.widgets import theme
from tests.ui.pixels import count_pixels


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_ngspice_from_a_plain_netlist_to_an_exported_table(user, tmp_path):
    netlist = example_named("ngspice").folder / "line.cir"
    original = netlist.read_bytes()
    user.new_study("Sensor line")
    user.click("A program")
    user.type("Program", "ngspice")
    user.type("Arguments", "-b")

    def pick_all(dialog):
        user.click("Find all numbers")
        while dialog.table.listing.index(0, 0).data().startswith("Vstep"):  # the test signal
            dialog.table.selectRow(0)
            user.click("Remove")
        user.click("Use these")

    user.in_dialog(pick_all)
    user.click("Open an input file", netlist)
    user.click("Add it")
    assert len(user.study.factors) >= 100
    assert user.study.simulator.command == ("ngspice", "-b", "line.cir")
    assert netlist.read_bytes() == original

    user.click("Test run")
    user.wait_for_runs()

    def name_it(dialog):
        assert "this reads" in user.words()
        user.type("Name", "delay")
        user.type("Unit", "s")
        user.click("OK")

    user.in_dialog(name_it)
    user.click_text(user.field("stdout", NumberView), "t50")
    assert "Read: delay = " in user.words()

    user.click("Next: Factors")
    user.in_dialog("Import")
    user.click("Import…", netlist.with_name("factors.csv"))
    assert all(factor.direction != "?" for factor in user.study.factors)

    user.click("Next: Method")
    user.click("At the ends only")
    user.click("No, the same inputs")
    user.click("Each adds its own")
    user.click("Next")
    user.click("Run a pilot")
    user.wait_for_runs()
    assert "with no noise" in user.words()
    user.click("Next")
    assert "Recommended: Sequential bifurcation." in user.words()
    user.wait(lambda: "Forecast: " in user.words())
    user.click("Start screening")

    sizes, tree = set(), user.page.picture.plot

    def grown():
        if tree.view is not None:
            sizes.add(len(tree.view.found.trees[0].nodes))
        return not user.window.document.busy

    user.wait(grown)
    assert len(sizes) > 1
    assert count_pixels(tree, theme.LIGHT.important) > 50

    user.click("See the results")
    user.menu("Export", "Result table", tmp_path / "result.csv")
    table = pd.read_csv(tmp_path / "result.csv")
    found = table[table.verdict == "important"]
    assert list(found.factor) == user.result.important
    assert 1 <= len(found) <= 15
    assert (found.effect.abs() > user.study.plan.settings["threshold"]).all()
    assert user.result.runs == user.window.document.file.runs.count()  # the pilot counts


def test_the_depot_from_screening_to_bundle_opens_no_socket(user, tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "__init__", lambda *_, **__: pytest.fail("a socket"))
    user.open_example("Helicopter repair depot")
    user.step("Method")
    user.tab("Your model")
    user.click("At the ends only")  # this model is slow, and the wizard's tests run the check
    user.click("Start")
    user.wait_for_runs()
    user.click("See the results")
    important = user.result.important
    assert important

    user.in_dialog("Run")
    user.menu("Next steps", "Confirm")
    user.wait_for_runs()
    assert "On fresh seeds" in user.words()
    assert user.page.tabs.confirm.table.listing.rowCount() == len(important)

    def smaller(dialog):
        user.type("Runs to fit to", "40")
        user.type("Runs to choose by", "10")
        user.type("Runs to judge on", "15")
        assert "This takes about 65 runs" in user.words()
        user.click("Run")

    user.in_dialog(smaller)
    user.menu("Next steps", "Fit a metamodel")
    user.wait_for_runs()
    what_if = user.page.tabs.metamodel.what_if
    user.wait(lambda: "≈" in what_if.answer.text())
    before = what_if.answer.text()
    what_if.sliders[0].setValue(what_if.sliders[0].maximum())
    assert what_if.answer.text() != before

    def as_html(dialog):
        user.choose("Format", "One self-contained")
        user.type("Marking", "OFFICIAL")
        user.click("Save")

    user.in_dialog(as_html)
    user.menu("Export", "Report", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert report.count("OFFICIAL") == 2
    assert "Confirmation for" in report
    assert "Metamodel of" in report

    user.in_dialog("Save")
    user.menu("Export", "Bundle", tmp_path / "bundle.zip")
    assert verify_bundle(tmp_path / "bundle.zip").ok

    user.in_dialog("Open as a study")
    user.menu("File", "Open…", tmp_path / "bundle.zip")
    assert user.window.document.file.path.parent.name == "bundle"
    assert user.result.important == important

    user.in_dialog("Create")
    user.menu("Next steps", "New study")
    assert {f.group or f.name for f in user.study.factors if f.enabled} == set(important)


def test_an_offline_study_goes_out_and_comes_back(user, tmp_path):
    user.new_study()
    user.click("Run elsewhere")

    def name_it(dialog):
        user.type("Name", "y")
        user.click("OK")

    user.in_dialog(name_it)
    user.click("Add…")
    (tmp_path / "f.csv").write_text(
        "name,low,high,direction\n" + "".join(f"{n},0,1,+\n" for n in "abcd")
    )
    user.step("Factors")
    user.in_dialog("Import")
    user.click("Import…", tmp_path / "f.csv")
    user.step("Method")
    user.click("At the ends only")
    user.click("No, the same inputs")
    user.click("Next")
    user.type("Ignore changes", "1")
    user.click("Next")
    user.click("Start screening")
    user.wait_for_runs()
    path = user.window.document.file.path

    for round_ in range(10):
        if user.result.status.finished:
            break
        batch = tmp_path / f"batch{round_}.csv"
        user.in_dialog("OK")
        user.click("Export the next runs", batch)
        user.menu("File", "Close study")
        with batch.open() as file:
            rows = [row | {"y": 5 * float(row["c"])} for row in csv.DictReader(file)]
        pd.DataFrame(rows[::-1]).to_csv(batch, index=False)
        user.menu("File", "Open…", path)
        user.in_dialog("Import")
        user.click("Import results", batch)
        user.wait_for_runs()
    assert user.result.important == ["c"]
    assert round_ > 1
