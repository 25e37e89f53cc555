"""What the Results page and the report show from the stored runs."""

import math
import shutil
import subprocess
from dataclasses import replace

import docx
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from screening_gui import Factor, screen
from screening_gui.cli import main
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.insight.source import Insight
from screening_gui.report.blocks import Figure
from screening_gui.report.content import compose
from screening_gui.report.gathering import gather
from screening_gui.study.study import Plan
from screening_gui.ui.report import write_report
from screening_gui.ui.report.artist import PlotArtist
from screening_gui.workflow import conduct, latest_screening
from tests.ui.studies import AWKWARD, awkward_study, known_study, python_study

HUMP = "return 8 * values['a'] + 40 * values['b'] * (1 - values['b'])"


def ishigami(x, seed):
    return math.sin(x["x1"]) * (1 + 0.1 * x["x3"] ** 4) + 7 * math.sin(x["x2"]) ** 2


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("ishigami") / "ishigami.screening"
    screen(ishigami, [Factor(f"x{n}", -math.pi, math.pi) for n in range(1, 101)], path=path)
    return path


@pytest.fixture
def page(user, original, tmp_path):
    user.menu("File", "Open…", shutil.copy(original, tmp_path))
    user.wait_for_plots()
    return user.page


def look(user, tab):
    user.tab(tab)
    user.wait_for_plots()


def cells(table, row):
    titles = [column.title for column in table.listing.columns]
    return {title: table.listing.index(row, at).data() for at, title in enumerate(titles)}


def test_ishigami_is_explained_without_a_further_run(user, page, tmp_path):
    assert "Fixing the other 97 factors loses at most" in user.words()
    assert "inside the ranges, the response was typically" in user.words()
    pareto = page.tabs.overview.pareto.plot
    user.click_plot(pareto, 10, [*map(pareto.name, range(3))].index("x2"))
    user.wait_for_plots()
    assert (
        "As x2 goes from -3.142 to 3.142, the response goes up and down in a wave" in user.words()
    )
    user.click("Close")
    assert page.tabs.overview.histogram.isVisible()

    look(user, "Effects")
    shares, row = 100 * user.result.findings[0].totals.share, user.result.important.index("x3")
    shown = cells(page.tabs.effects.table, row)
    assert (shown["Factor"], shown["Checked"]) == ("x3", "whole range")
    assert float(shown["Share (%)"]) == pytest.approx(shares[2], abs=0.05)
    assert page.tabs.effects.ranked.value[:3] == pytest.approx(sorted(shares[:3], reverse=True))
    assert not page.tabs.effects.edits[
        0
    ].isVisible()  # shares have no thresholds in the response's unit
    page.tabs.effects.table.selectRow(row)
    user.wait_for_plots()
    assert "It acts only with x1." in user.words()

    look(user, "Shapes")
    page.tabs.shapes.pairs.selectRow(0)
    user.wait_for_plots()
    assert "What x3 does depends on x1." in user.words()
    user.menu("Plot", "Export its data", path := tmp_path / "pair.csv")
    heading, *rows = read_grid(path).rows
    assert list(heading[:3]) == ["x1", "x3", "response"]
    x1, x3, fitted = map(float, rows[-5][:3])
    assert fitted == pytest.approx(ishigami({"x1": x1, "x2": 0, "x3": x3}, 0) + 3.5, abs=1.5)

    look(user, "What if")
    before = page.tabs.what_if.answer.text()
    user.field("x2").setValue(45)  # at pi / 2
    predicted = float(page.tabs.what_if.answer.text().split("about ")[1].split(",")[0])
    assert predicted == pytest.approx(7, abs=1)
    assert "that were left out of it" in user.words()
    user.click("Reset")
    assert page.tabs.what_if.answer.text() == before

    look(user, "Runs")
    assert "Every factor was decided." in user.words()
    assert user.window.document.file.runs.count() == user.result.runs + user.result.runs_ahead


def test_ctrl_f_goes_from_match_to_match(user, page):
    look(user, "Effects")
    table = page.tabs.effects.table
    QTest.keyClick(user.window, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    field, found = QApplication.focusWidget(), []
    field.insert("X10")
    for _ in range(3):
        user.wait(lambda: table.selected_items() not in ([], found[-1:]))
        found.extend(table.selected_items())
        QTest.keyClick(field, Qt.Key.Key_Return)
    assert (sorted(found[:2]), found[2]) == ([9, 99], found[0])
    field.insert("z")
    user.wait(lambda: "No match" in user.words())
    QTest.keyClick(field, Qt.Key.Key_Escape)
    assert table.hasFocus()
    assert not field.isVisible()


def test_a_hump_that_the_ends_miss_is_found_by_checking_inside(user, tmp_path):
    plan = Plan("adaptive", {"delta0": 1, "delta1": 2, "whole_range": False})
    user.open_study(python_study(tmp_path, HUMP).changed(plan=plan), tmp_path / "s.screening")
    user.in_dialog("Trust and run")  # it came in someone else's study
    user.run()
    user.step("Results")
    ends = user.result
    assert ends.important == ["a"]
    assert "Only the two ends of each range were run" in user.words()
    user.click("Check inside the ranges")
    user.wait_for_runs()
    assert set(user.result.important) == {"a", "b"}
    assert (
        user.window.document.file.runs.count()
        < user.result.runs + user.result.runs_ahead + ends.runs
    )
    user.step("Results")
    look(user, "Effects")
    assert user.page.tabs.effects.ranked.name(0) == "b"  # though its effect from end to end is zero
    assert "Only the two ends" not in user.words()


def test_a_capped_check_is_extended_with_one_click(user, tmp_path):
    settings = {"delta0": 240, "delta1": 280, "max_check_runs": 4}
    user.open_study(known_study("adaptive", settings=settings), tmp_path / "s.screening")
    user.run()
    user.step("Results")
    (before,) = user.result.findings
    assert before.totals.capped
    user.click("Extend the check")
    user.wait_for_runs()
    assert before.totals.runs < user.result.findings[0].totals.runs <= before.totals.runs + 50
    assert user.window.document.file.runs.count() == user.result.runs + user.result.runs_ahead


def test_the_overview_leads_to_where_runs_failed(user, tmp_path):
    body = "return values['a'] / (values['c'] < 0.7)"
    study = python_study(tmp_path, body).changed(plan=Plan("morris", {"trajectories": 10}))
    user.open_study(study, tmp_path / "s.screening")
    user.in_dialog("Trust and run")
    user.run()
    user.step("Results")
    user.click("See where runs failed")
    user.wait_for_plots()
    assert user.page.tabs.runs.failures.story.startswith("Runs fail most where c is ")
    user.page.tabs.runs.failures.copy_data()
    heading, *rows = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    assert heading[0] == "c"
    assert {(float(row[0]) >= 0.7, row[-1]) for row in rows} == {(True, "true"), (False, "false")}


def gathered_report(path):
    with StudyFile.open(path, writable=False) as file:
        screening = latest_screening(file)
        return screening, gather(Insight(file, screening), screening.result)


def test_every_figure_of_a_report_has_data_of_its_own(original):
    screening, gathered = gathered_report(original)
    figures = [b for b in compose(screening, [], "", gathered).blocks if isinstance(b, Figure)]
    with PlotArtist() as artist:
        tables = {f.chart: [tuple(row) for row in artist.plot(f).data()] for f in figures}
    assert len({table[0] for table in tables.values()}) == len(tables) >= 7
    assert all(len(table) > 1 == len({len(row) for row in table}) for table in tables.values())


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
def test_the_first_page_holds_the_whole_decision_however_long_the_names(original, tmp_path):
    screening, gathered = gathered_report(original)
    long = replace(screening.result, warnings=["Take care. " * 80, "Another."])
    study = screening.study.changed(name="A long title " * 30)
    write_report(
        replace(screening, study=study, result=long), tmp_path / "r.pdf", gathered=gathered
    )
    first, second, *_ = subprocess.check_output(
        ["pdftotext", tmp_path / "r.pdf", "-"], text=True
    ).split("\f")
    first = " ".join(first.split())
    for words in (
        "The question",
        "3 of 100 factors matter",
        "wave",
        "x4 at 0",
        "not checked",
        "to keep",
    ):
        assert words in first
    assert second.startswith("Warnings")


def test_a_word_report_keeps_users_text_and_has_the_pictures(tmp_path):
    study = awkward_study().changed(name="A \x07 bell & <b>")
    with StudyFile.create(path := tmp_path / "s.screening", study) as file:
        result = conduct(file).result
    assert (
        main(["export", str(path), "--report", str(tmp_path / "r.docx"), "--marking", "<X>"]) == 0
    )
    document = docx.Document(tmp_path / "r.docx")
    texts = [paragraph.text for paragraph in document.paragraphs]
    assert texts[0] == "A \ufffd bell & <b>"
    assert result.sentence in texts
    assert tuple(row.cells[0].text for row in document.tables[0].rows[1:]) == AWKWARD
    assert len(document.inline_shapes) >= 2 + len(AWKWARD)
    section = document.sections[0]
    assert section.header.paragraphs[0].text == section.footer.paragraphs[0].text == "<X>"
