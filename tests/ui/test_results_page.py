import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel

from screening_gui.engine.cautions import CUT_AFTER_DATA
from screening_gui.study.response import Response
from screening_gui.study.study import Plan
from screening_gui.ui.plots.heat_map import HeatMap
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.text import OUTDATED
from tests.ui.pixels import count_pixels
from tests.ui.studies import AWKWARD, awkward_study, known_study


def screened(user, tmp_path, study):
    user.open_study(study, tmp_path / "s.screening")
    user.run()
    user.step("Results")
    user.tab("Effects")
    user.wait_for_plots()
    return user.page


def test_dragging_a_threshold_changes_verdicts_without_a_run(user, tmp_path):
    page = screened(
        user, tmp_path, known_study("adaptive", settings={"delta0": 240, "delta1": 280})
    )
    assert user.result.important == ["x20", "x17"]
    runs = user.window.document.file.runs.count()
    user.drag(page.tabs.effects.ranked, (240, 5), (100, 5))
    user.drag(page.tabs.effects.ranked, (280, 5), (125, 5))
    found = page.shown.result.findings[0]
    assert (found.delta0, found.delta1) == pytest.approx((100, 125), abs=3)
    assert {"x24", "x21", "x22"} <= set(page.shown.result.important)
    assert CUT_AFTER_DATA in user.words()
    assert user.window.document.file.runs.count() == runs
    user.click("Restore")
    assert page.shown.result.important == ["x20", "x17"]
    assert CUT_AFTER_DATA not in user.words()


def test_run_until_decided_adds_only_the_missing_runs(user, tmp_path):
    screened(user, tmp_path, known_study("adaptive", settings={"max_runs": 30}))
    user.type("Ignore changes", "150")
    user.type("Find changes", "165")
    user.click("Run until decided")
    user.wait_for_runs()
    assert user.result.runs == user.window.document.file.runs.count() > 30
    assert set(user.result.important) == {"x17", "x18", "x20", "x21", "x22", "x24"}
    assert CUT_AFTER_DATA in user.result.warnings


def test_morris_carries_its_signs_into_a_bifurcation_and_the_two_compare(user, tmp_path):
    study = known_study("morris", "sanchez-sparse", settings={"trajectories": 4, "delta0": 3.5})
    page = screened(user, tmp_path, study)
    user.menu("Next steps", "Continue with bifurcation")
    assert {factor.direction for factor in user.study.factors} == {"+", "-"}
    user.tab("Method and settings")
    user.type("Ignore changes", "2")
    user.type("Find changes", "4")
    user.click("Start screening")
    user.wait_for_runs()
    found = user.result.table.query("verdict == 'important'")
    assert user.result.method == "csb"
    assert (found.effect > 0).sum() == (found.effect < 0).sum() > 5
    user.step("Results")
    user.tab("Compare")
    titles = [column.title for column in page.tabs.compare.table.listing.columns]
    assert [title.split()[1] for title in titles if "runs" in title] == ["morris", "csb"]
    user.choose("Screening", "1. morris")
    assert page.shown.result.method == "morris"


def test_several_responses_get_a_heat_map(user, tmp_path):
    responses = (Response(name="y"), Response(name="half", expression="-y / 2"))
    plan = Plan("adaptive", {"delta0": {"y": 240, "half": 50}, "delta1": {"y": 280, "half": 60}})
    page = screened(user, tmp_path, known_study(responses=responses, plan=plan))
    user.choose("Response", "Response: half")
    assert page.tabs.effects.table.listing.index(0, 7).data().startswith("-17")
    user.tab("Pictures")
    user.choose("Picture", HeatMap.title)
    assert page.tabs.pictures.plot.hit(1.5, 0).text.startswith("half\nx20")


def test_users_text_is_shown_as_typed(user, tmp_path):
    page = screened(user, tmp_path, awkward_study())
    table = page.tabs.effects.table.listing
    assert tuple(table.index(row, 0).data() for row in range(4)) == AWKWARD
    assert "&lt;b&gt;x" in table.index(1, 0).data(Qt.ItemDataRole.ToolTipRole)
    assert (
        page.tabs.effects.ranked.axes["bottom"].label.toPlainText().strip() == "Effect on a<b (m&s)"
    )
    for step in ("Model", "Factors", "Method", "Run", "Results"):
        user.step(step)
        assert {label.textFormat() for label in user.visible(QLabel)} == {Qt.TextFormat.PlainText}
    assert all(name in user.words() for name in AWKWARD)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_plot_is_saved_on_white_whatever_the_scheme(user, tmp_path, suffix, start):
    screened(user, tmp_path, known_study())
    user.menu("View", "Dark")
    user.menu("Plot", "Save", path := tmp_path / f"plot.{suffix}")
    assert path.read_bytes().startswith(start)
    user.menu("Plot", "Copy")
    for image in [QGuiApplication.clipboard().image(), *[QImage(str(path))] * (suffix != "pdf")]:
        assert count_pixels(image, "#ffffff") > image.width() * image.height() / 3
        assert count_pixels(image, theme.LIGHT.important) > 50


def test_a_result_says_when_the_study_has_changed_under_it(user, tmp_path):
    screened(user, tmp_path, known_study())
    user.window.document.sheet.edit("edit", {0: {"high": "9"}})
    for step in ("Run", "Results"):
        user.step(step)
        assert OUTDATED in user.words()
    user.window.document.sheet.history.undo()
    user.step("Run")
    assert OUTDATED not in user.words()


def test_shares_from_the_ends_do_not_pass_for_the_whole_variation(user, tmp_path):
    user.open_study(known_study("csb"), tmp_path / "s.screening")
    user.run()
    user.step("Results")
    user.wait_for_plots()
    assert "leave to the others was not measured" in user.page.tabs.overview.pareto.story


def test_a_heading_on_two_lines_is_found_as_it_reads(user, tmp_path):
    study = known_study(responses=(Response(name="response", unit="m"),))
    page = screened(user, tmp_path, study)
    table = page.tabs.effects.table
    table.setFocus()
    QTest.keyClick(table, Qt.Key.Key_F, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(user.field("Find in this table"), "Effect (m)")
    user.wait(lambda: table.currentIndex().column() > 1 or "No match" in user.words())
    assert table.listing.columns[table.currentIndex().column()].title == "Effect\n(m)"
