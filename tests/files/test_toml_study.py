import pytest

from screening_gui import Factor, InputError
from screening_gui.files.toml_study import read_study, write_study
from screening_gui.methods.registry import DEFAULT_METHOD
from screening_gui.study.study import Plan

FULL = """
name = "Filtre é"
seed = 7
deterministic = true

[[factors]]
name = "R1"
low = 900
high = 1100
direction = "+"

[simulator]
kind = "command"
command = ["ngspice", "-b", "filter.cir"]
templates = { "filter.cir" = "filter.tpl" }
timeout = 60

[[responses]]
name = "delay"
pattern = 't50\\s*=\\s*(\\S+)'
delta1 = 9

[[responses]]
name = "gain"
column = "g"

[method]
name = "csb"
delta0 = 2
delta1 = 4

[execution]
workers = 2
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "s.toml").write_bytes(text.encode(encoding))
        return read_study(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_full_study(read, tmp_path, encoding):
    study = read(FULL.replace("\n", "\r\n"), encoding)
    assert (study.name, study.seed, study.deterministic) == ("Filtre é", 7, True)
    assert study.factors == (Factor("R1", 900, 1100, direction="+"),)
    assert study.plan == Plan("csb", {"delta0": 2, "delta1": {"delay": 9, "gain": 4}})
    assert (study.simulator.timeout, study.execution.workers, study.folder) == (60, 2, tmp_path)


def test_a_study_written_elsewhere_still_finds_its_model(read, tmp_path):
    study = read(FULL)
    (tmp_path / "copy").mkdir()
    write_study(study, path := tmp_path / "copy" / "t.toml")
    assert (read_study(path), read_study(path).folder) == (study, tmp_path)


def test_an_optional_threshold_for_one_response_only(read, tmp_path):
    study = read(
        '[method]\nname="sb"\n[[responses]]\nname="a"\nthreshold=1\n[[responses]]\nname="b"'
    )
    assert study.plan.settings == {"threshold": {"a": 1, "b": None}}
    write_study(study, path := tmp_path / "t.toml")
    assert read_study(path) == study


def test_defaults(read):
    study = read('[simulator]\nkind = "builtin"\nmodel = "weinberg-24"')
    assert (study.name, len(study.factors), study.plan) == ("s", 24, Plan(DEFAULT_METHOD))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seed =", "sede =", "'sede' is not a key"),
        ("timeout", "time_out", "'time_out'"),
        ("delta0", "delta", "'delta' is not a key of the method 'csb'"),
        ("column", "colour", "'colour'"),
        ("workers", "threads", "'threads'"),
        ("direction", "sign", "'sign'"),
        ("low = 900", "", "'R1' has no 'low'"),
        ("low = 900", "low = [1]", "low is"),
        ("low = 900", "low = 900\nlevels = 3", "levels must be a list"),
        ("seed = 7", 'seed = "7"', "whole number"),
        ("[method]", "[[method]]", "must be a table"),
        ("[[factors]]", "[factors]", "list of tables"),
        ('"csb"', '"best"', "no method 'best'"),
        ("filter.tpl", "C:\\Users\\me", "single quotes"),
        ("seed = 7", "seed = ", "not valid TOML.*line 3"),
        ("seed = 7", "seed = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_mistakes_are_named(read, old, new, message):
    with pytest.raises(InputError, match=rf"'s\.toml'.*{message}"):
        read(FULL.replace(old, new))
