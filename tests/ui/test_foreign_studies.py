from tests.files.foreign.studies import dakota_folder, pest_folder


def test_a_control_file_opens_as_a_study_that_asks_before_it_runs(user, tmp_path):
    user.in_dialog("OK")
    user.in_dialog("Create")
    user.menu("File", "Open…", pest_folder(tmp_path))
    assert "Tied" in user.messages[0]
    user.step("Model")
    user.in_dialog("Trust and run")
    user.click("Test run")
    user.wait_for_runs()
    assert "model.py" in user.messages[1]
    assert "flux = 240" in user.words()


def test_the_factors_page_takes_only_a_dakota_inputs_factors(user, tmp_path):
    user.new_study()
    user.step("Factors")
    user.in_dialog("Import")
    user.window.take_file(dakota_folder(tmp_path))
    assert [factor.name for factor in user.study.factors] == ["width", "bolts"]
    assert user.study.name == "Mine"


def test_a_drivers_options(user):
    user.new_study()
    user.click("A program")
    user.click("Dakota driver")

    def choose(dialog):
        user.choose("Its format", "APREPRO")
        user.type("Results file", "../r")
        user.click("OK")
        assert "not inside the run's folder" in user.words()
        user.type("Results file", "r")
        user.click("OK")

    user.in_dialog(choose)
    user.click("Options…")
    spec = user.study.simulator
    assert (spec.aprepro, spec.results_file, spec.eval_id) == (True, "r", "seed")
