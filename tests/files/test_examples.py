import pytest

from screening_gui.engine.driver import checked_settings
from screening_gui.engine.tryout import SeedUse, try_out
from screening_gui.errors import InputError
from screening_gui.files.examples import Example, example_named, examples
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.simulators.builtin.catalog import WEINBERG
from screening_gui.simulators.pointing.inputs import Survey
from screening_gui.simulators.pointing.outputs import response_at
from screening_gui.simulators.pointing.picks import Picks
from screening_gui.workflow import conduct


def screened(study):
    with StudyFile.create(study.folder / "a.screening", study) as file:
        return conduct(file).result


def test_every_folder_is_listed():
    folders = {path.name for path in examples()[0].folder.parent.iterdir() if path.is_dir()}
    assert folders == {example.name for example in examples()}


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_a_copy_passes_its_test_run(example, tmp_path):
    study = read_study(example.copy_to(tmp_path / "é 1"))
    checked_settings(study)
    assert study.name == example.title
    if not example.ready:
        pytest.skip(example.install)
    tryout = try_out(study, check_seed=True)
    assert tryout.outcome.failure == ""
    assert tryout.seed_use == (SeedUse.IGNORED if study.deterministic else SeedUse.HONOURED)


def test_a_changed_copy_is_not_replaced(tmp_path):
    example = example_named("weinberg")
    assert example.copy_to(tmp_path) == example.copy_to(tmp_path)
    (tmp_path / "study.toml").write_text("mine")
    with pytest.raises(InputError, match="new folder"):
        example.copy_to(tmp_path)
    assert (tmp_path / "study.toml").read_text() == "mine"


def test_missing_software_is_noticed():
    assert Example("", "", "", package="simpy").ready
    assert not Example("", "", "", package="no_such_package").ready
    assert not Example("", "", "", program="no-such-program").ready


def test_weinberg_gives_the_true_set(tmp_path):
    study = read_study(example_named("weinberg").copy_to(tmp_path))
    result = screened(study.changed(simulator=study.simulator.changed("", seconds_per_run=0)))
    assert set(result.important) == {f"x{n}" for n, b in enumerate(WEINBERG, 1) if b > 165}


@pytest.mark.skipif(not example_named("ngspice").ready, reason="needs ngspice")
def test_ngspice_can_be_connected_by_pointing(tmp_path):
    shipped = read_study(example_named("ngspice").copy_to(tmp_path))
    netlist = (tmp_path / "line.cir").read_text()
    picks = Picks(Survey(netlist, "line.cir"))
    picks.add(number for number in picks.survey.numbers if number.name[0] in "RC")
    template, factors = picks.made(0.1)
    assert template == (tmp_path / "line.tpl").read_text()
    study = shipped.changed(factors=tuple(factors), responses=())
    output = try_out(study).outcome.transcript.outputs["stdout"]
    delay = response_at("stdout", output, output.index("e-04", output.index("t50")))
    result = screened(study.changed(responses=(delay,)))
    # In the Elmore delay, only these five of the 106 components carry more than 1 %.
    assert set(result.important) == {"Rdriver", "R17", "Rfilter", "C38", "Cfilter"}
