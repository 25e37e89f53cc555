import re

import pytest

from screening_gui.methods.registry import screening_methods
from screening_gui.methods.settings import INTERNAL
from screening_gui.study.response import Response
from screening_gui.study.study import Plan
from screening_gui.ui.widgets import theme
from screening_gui.ui.widgets.settings_form import SettingsForm
from tests.ui.pixels import count_pixels
from tests.ui.studies import known_study, python_study


@pytest.fixture
def wizard(user, tmp_path):
    user.open_study(known_study(plan=None), tmp_path / "s.screening")
    return user.page


def test_a_user_who_knows_nothing_can_press_start(user, wizard):
    user.wait(lambda: re.search(r"At most \d+ runs go inside the ranges", user.words()))
    assert user.study.plan == Plan("adaptive")
    user.click("Start screening")
    user.wait_for_runs()
    assert user.result.findings[0].totals.shares == (0.01, 0.05)
    assert count_pixels(user.field("Bifurcation tree"), theme.LIGHT.important) > 50


def test_shares_changes_and_the_ends_alone_make_one_plan_at_a_time(user, wizard):
    user.click("Next")
    user.type("Budget", "300")
    assert user.study.plan.settings == {"shares": [0.01, 0.05], "max_runs": 300}
    user.type("Budget", "")
    user.type("Find shares", "10")
    assert user.study.plan.settings == {"shares": [0.01, 0.1]}
    user.click("By change")
    user.wait(lambda: "Still needed" in user.words())
    user.type("Ignore changes", "150")
    user.type("Find changes", "165")
    changes = {"delta0": 150, "delta1": 165}
    assert user.study.plan.settings == changes
    user.click("By share")
    user.step("Factors")
    user.step("Method")
    assert user.study.plan.settings == {"shares": [0.01, 0.1]}
    user.click("Back")
    user.click("At the ends only")
    assert user.study.plan == Plan("adaptive", changes | {"whole_range": False})
    user.tab("Method and settings")
    user.click("Check inside the ranges")
    user.tab("Your model")
    assert wizard.questions.answers.whole_range and user.study.plan.settings == changes


def test_the_plan_follows_the_answers_until_the_user_chooses(user, wizard):
    assert user.study.plan.method == "adaptive"
    user.click("At the ends only")
    user.click("Proven error rates")
    user.click("Next")
    user.type("Ignore changes", "150")
    user.type("Find changes", "1.65e2")
    assert user.study.plan == Plan("csb", {"delta0": 150, "delta1": 165, "interactions": True})
    user.click("Next")
    user.pick("Methods", "Cheng")
    user.tab("Your model")
    user.click("Each adds its own")
    assert user.study.plan == Plan("cheng", {"threshold": 150, "indifference": 15})
    user.tab("Method and settings")
    user.click("Use it")
    assert user.study.plan == Plan("csb", {"delta0": 150, "delta1": 165})


def test_visiting_the_wizard_leaves_a_saved_plan_alone(user, tmp_path):
    plan = Plan(
        "csb", {"delta0": 150, "delta1": 165, "n0": 7, "test": "two-stage", "min_batch": 12}
    )
    user.open_study(known_study(plan=plan), tmp_path / "s.screening")
    user.step("Method")
    user.wait(lambda: "Forecast" in user.words())
    assert user.study.plan == plan
    user.type("Risk of a false", "0,01")
    assert user.study.plan == Plan("csb", {**plan.settings, "alpha": 0.01})


def test_a_pilot_proposes_thresholds_with_their_costs_and_counts(user, wizard):
    user.click("At the ends only")
    user.click("Proven error rates")
    user.click("Next")
    user.click("Run a pilot")
    user.wait_for_runs()
    proposed = user.study.plan.settings["delta1"]
    user.wait(wizard.aims.pilot.choices.isVisible)
    costs = wizard.aims.pilot.choices.listing.columns[-1]
    coarse, _, _, tight = (int(costs.text(at).split()[-1].replace(",", "")) for at in range(4))
    assert tight > coarse
    wizard.aims.pilot.choices.selectRow(2)
    assert user.study.plan.settings["delta1"] == proposed / 2
    user.run()
    assert user.result.runs == user.window.document.file.runs.count()


def after_a_test_run(user, tmp_path, body):
    user.open_study(python_study(tmp_path, body), tmp_path / "s.screening")
    user.window.document.trusted = True
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    user.step("Method")
    user.tab("Your model")


@pytest.mark.parametrize(
    ("body", "says", "deterministic"),
    [
        ("return values['a']", "The test run saw no noise", True),
        ("return values['a'] + seed / 1e9", "The test run saw noise", False),
        ("return 0", "Is the output noisy?", False),  # a rare event would look just so
    ],
)
def test_noise_is_not_asked_about_once_it_has_been_seen(user, tmp_path, body, says, deterministic):
    after_a_test_run(user, tmp_path, body)
    assert says in user.words()
    assert ("Is the output noisy?" in user.words()) == says.endswith("?")
    assert user.study.deterministic == deterministic
    user.wait(lambda: "on 1 worker" in user.words())


def test_no_noise_is_forgotten_if_overruled_or_if_the_model_is_edited(user, tmp_path):
    after_a_test_run(user, tmp_path, "return values['a']")
    user.click("It is random all the same")
    assert not user.study.deterministic and "Is the output noisy?" in user.words()
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    assert user.study.deterministic
    python_study(tmp_path, "return values['a'] + seed / 1e12")
    user.run()
    assert not user.window.document.shown.study.deterministic and not user.study.deterministic


def test_a_pilot_leaves_a_screening_by_share_as_it_is(user, wizard):
    user.click("Next")
    user.click("Run a pilot")
    user.wait_for_runs()
    assert user.study.plan == Plan("adaptive")


def test_fewer_rounds_shows_in_the_estimate(user, wizard):
    def rounds():
        wizard.outlook.say("")
        user.wait(lambda: "Forecast" in wizard.outlook.text())
        return int(wizard.outlook.text().split(" in ")[1].split()[0])

    user.click("Next")
    user.type("Ignore changes", "150")
    user.type("Find changes", "165")
    many = rounds()
    user.choose("Rounds", "Fewest")
    assert rounds() < many


@pytest.mark.parametrize("method", screening_methods(), ids=lambda method: method.name)
def test_every_setting_has_an_editor_with_a_name_and_a_tooltip(qtbot, method):
    form = SettingsForm()
    qtbot.addWidget(form)
    form.present(method.settings, {}, {"a": "m", "b": "s"})
    offered = {
        n for n, field in method.settings.model_fields.items() if INTERNAL not in field.metadata
    }
    assert {name for name, _ in form.editors} == offered
    assert all(e.accessibleName() and len(e.toolTip()) > 30 for e in form.editors.values())
    assert form.values() == {}


def test_methods_can_be_tried_on_a_model_with_known_answers(user):
    user.click("Try on a model")
    user.choose("Model", "Jacoby")
    user.choose("Method", "Sequential bifurcation")
    user.type("Repeats", "2")
    user.click("Run the trials")
    page = user.window.trials
    user.wait(page.run.isEnabled)
    row = {column.title: column.text(0) for column in page.table.listing.columns}
    assert (row["Runs"], row["False finds"], row["Found"]) == ("16", "0.000", "1.000")


def test_a_test_run_and_a_new_response_leave_a_finished_study_its_runs(user, tmp_path):
    study = python_study(tmp_path, "return {'y': 9.5 * values['a'], 'z': 9.5 * values['b']}")
    y, z = Response(name="y"), Response(name="z")
    user.open_study(study.changed(responses=(y,)), tmp_path / "s.screening")
    user.window.document.trusted = True
    user.run()
    user.step("Model")
    user.click("Test run")
    user.wait_for_runs()
    assert "the model is deterministic" in user.words()
    assert not user.study.deterministic
    user.window.document.edit(responses=(y, z))
    user.step("Results")
    assert "This result leaves out 'z'" in user.words()
