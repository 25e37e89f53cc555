"""The factor lists and whole studies of PEST, Dakota and SWAT-CUP."""

import math
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from screening_gui.engine.ledger import Ledger
from screening_gui.engine.tryout import try_out
from screening_gui.errors import InputError
from screening_gui.files.factors.table import read_factors
from screening_gui.files.foreign.dakota_input import blocks_of
from screening_gui.files.foreign.dakota_variables import variable_factors
from screening_gui.files.foreign.pest_control import ControlFile
from screening_gui.files.foreign.pest_parameters import parameter_factors, parameter_records
from screening_gui.files.foreign.recognising import foreign_study, is_foreign_study
from screening_gui.simulators.connect import connect
from screening_gui.study.factor import Factor
from tests.files.foreign.studies import CONTROL, dakota_folder, pest_folder


def factors_in(tmp_path, text, name="f.txt", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return read_factors(tmp_path / name).factors()


def tried(study):
    tryout = try_out(study, connect(study), Ledger(), check_seed=False)
    assert not tryout.outcome.failure
    return tryout


PEST_FACTORS = (
    Factor("Kx", 0.1, 10, kind="log", default=2, group="Kx"),
    Factor("kz", 0.025, 2.5, kind="log", default=0.5, group="Kx"),
    Factor("draw", 90, 60, default=80),
    Factor("depth", 1, 9, default=3, enabled=False),
)


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_a_control_files_parameters(tmp_path, encoding):
    assert factors_in(tmp_path, CONTROL.replace("\n", "\r\n"), encoding=encoding) == PEST_FACTORS


def test_version_2_and_its_external_table(tmp_path):
    table = (
        "PARNME;partrans;parval1;parlbnd;parubnd;pargp;scale;offset;partied\n"
        "Kx;log;2;0,1;10;g;1;0;\nkz;tied;0,5;0;1;g;1;0;kx\n"
        "draw;none;2;1;4;g;-10;100;\ndepth;fixed;3;1;9;g;1;0;\n"
    )
    assert factors_in(tmp_path, table, "Pars.csv") == PEST_FACTORS
    control = "pcf version=2\n* control data keyword\nnoptmax 0\n* parameter data external\n"
    assert factors_in(tmp_path, control + ".\\pars.csv sep=;\n") == PEST_FACTORS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2.0D0", "two", "line 7: PARVAL1 is 'two'"),
        ("LOG", "logs", "line 7: PARTRANS"),
        ("KZ kx", "KZ ky", "line 8: 'kz' must be tied"),
        ("4 2 1", "9 2 1", "cut short"),
        ("depth ", "draw ", "Two factors"),
    ],
)
def test_a_control_files_faults_are_placed(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        factors_in(tmp_path, CONTROL.replace(old, new))


def test_a_control_file_runs_as_a_study(tmp_path):
    study = foreign_study(pest_folder(tmp_path), [])
    assert study.simulator.files == ("model.py", "offset.txt")
    assert tried(study).readings == {"Head": pytest.approx(2 + 0.5 + 1000), "flux": 80 * 3}
    (tmp_path / "s.screening").touch()
    assert foreign_study(tmp_path / "case.pst", []) == study
    (tmp_path / "in.tpl").unlink()
    with pytest.raises(InputError, match=r"'IN\.tpl', which is not there"):
        foreign_study(tmp_path / "case.pst", [])


def test_many_observations_are_screened_as_pests_objective_function(tmp_path):
    path, names = pest_folder(tmp_path), [f"o{n}" for n in range(120)]
    observations = "".join(f"{name} -1 2 g\n" for name in names)
    path.write_text(path.read_text().replace("Head 1 1 g\nflux 2 0 g\n", observations))
    (tmp_path / "out.ins").write_text("pif ~\n" + "".join(f"l1 !{name}!\n" for name in names))
    (tmp_path / "model.py").write_text("print(*range(120), sep='\\n', file=open('out.txt', 'w'))")
    study = foreign_study(path, [])
    assert [response.name for response in study.responses if response.screen] == ["phi"]
    assert tried(study).readings["phi"] == sum((2 * (n + 1)) ** 2 for n in range(120))


def test_par_inf(tmp_path):
    text = (
        "3\t: Number of Parameters (the first 4)\n50 : runs\n\nr__A(1).sol____1,3-5 -0.1 0.3\n"
        "v__B{1, 2}.mgt\t2\t8  ! days\n\na__C.gw 1 1\n\nv__spare.bsn 0 1\n---- examples ----\n"
    )
    assert factors_in(tmp_path, text) == (
        Factor("r__A(1).sol____1,3-5", -0.1, 0.3, default=0),
        Factor("v__B{1, 2}.mgt", 2, 8),
        Factor("a__C.gw", 1, 1, enabled=False),
    )
    with pytest.raises(InputError, match="counts 9 parameters"):
        factors_in(tmp_path, "9" + text[1:])


def test_dakotas_variables_come_in_its_order(tmp_path):
    text = """method, sampling samples = 5  # variables
variables,
  continuous_state 1 initial_state 4 lower_bounds 0 upper_bounds 9 descriptors 'held'
  uniform_uncertain = 2, uuv_lower_bounds = 2*-1. upper_bounds 1, 2
  discrete_design_set
    string 2 elements_per_variable 2 3 elements 'a' "b c" 'x' 'y' 'z' descriptor = 's#1' 't'
    integer = 1 set_values 2:2:6 initial_point 4
  Continuous_Design = 2 \\
    lower 0 -inf upper_bounds 1 inf initial_point .5 7 descriptors 'w' 'free'
responses nonlinear_inequality_constraints 1 upper_bounds 5"""
    assert factors_in(tmp_path, text) == (
        Factor("w", 0, 1, default=0.5),
        Factor("free", 7, 7, default=7, enabled=False),
        Factor("ddsiv_1", 2, 6, kind="integer", levels=(2, 4, 6), default=4),
        Factor("s#1", "a", "b c", kind="categorical", levels=("a", "b c")),
        Factor("t", "x", "z", kind="categorical", levels=("x", "y", "z")),
        Factor("uuv_1", -1, 1),
        Factor("uuv_2", -1, 2),
        Factor("held", 0, 9, default=4, enabled=False),
    )


ZETA = math.log(3) / 1.645


@pytest.mark.parametrize(
    ("words", "law"),
    [
        ("normal_uncertain 1 means 5 std_deviations 2 upper_bounds 1e9", stats.norm(5, 2)),
        ("lognormal_uncertain 1 lambdas 1 zetas .5", stats.lognorm(0.5, scale=math.e)),
        ("lognormal_uncertain 1 means 2 error_factors 3",
         stats.lognorm(ZETA, scale=2 / math.exp(ZETA**2 / 2))),
        ("weibull_uncertain 1 alphas 2 betas 30", stats.weibull_min(2, scale=30)),
        ("exponential_uncertain 1 betas 4", stats.expon(scale=4)),
        ("gamma_uncertain 1 alphas 3 betas 2", stats.gamma(3, scale=2)),
        ("gumbel_uncertain 1 alphas 4 betas 1", stats.gumbel_r(1, 0.25)),
        ("poisson_uncertain 1 lambdas 6", stats.poisson(6)),
    ],
)  # fmt: skip
def test_dakotas_distributions(tmp_path, words, law):
    (factor,) = factors_in(tmp_path, f"variables\n{words}")
    assert [factor.low, factor.high] == pytest.approx(law.ppf([0.05, 0.95]))


def test_a_miscounted_list_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*2 variables but 1 lower_bounds"):
        factors_in(tmp_path, "variables\ncontinuous_design 2 lower_bounds 0 upper_bounds 1 1")


@pytest.mark.parametrize(
    "interface",
    [
        "file_tag",
        "aprepro parameters_file 'x.in' results_file = 'x.out'",
        "work_directory named 'w' copy_files 'driver.py' 'data/*'",
        pytest.param(
            f"input_filter '{sys.executable} -c pass'",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="its quotes are a shell's"),
        ),
    ],
)
def test_a_dakota_input_runs_as_a_study(tmp_path, interface):
    path = dakota_folder(tmp_path, interface)
    assert is_foreign_study(path)
    tryout = tried(foreign_study(path, []))
    assert tryout.readings == {"mass": 1.5 * 4 + 1000, "NO": 1.5}
    assert tryout.outcome.transcript.sent[-1].isdigit() == ("file_tag" in interface)
    assert ("{ DAKOTA_VARS" in "".join(tryout.outcome.transcript.inputs.values())) == (
        "aprepro" in interface
    )


def test_a_table_that_mentions_variables_is_no_dakota_input(tmp_path):
    text = "variables\nname,low,high\ncontinuous_flow,1,2\ndiscrete_steps,3,4\n"
    assert [f.name for f in factors_in(tmp_path, text)] == ["continuous_flow", "discrete_steps"]


DAKOTA_WORDS = """continuous_design discrete_design_set string real normal_uncertain means
lognormal_uncertain std_deviations error_factors lower_bounds upper_bounds elements descriptors
poisson_uncertain lambdas num_set_values initial_point 1 1 1 2 0 -1 inf 1e308 'a' 2* 1:3"""


@given(st.lists(st.sampled_from(DAKOTA_WORDS.split())))
def test_any_variables_block_is_read_or_explained(words):
    with suppress(InputError):
        blocks = blocks_of(" ".join(["variables", *words]), "it")["variables"]
        assert all(factor.name for factor in variable_factors(blocks, "it", []))


@given(st.data())
def test_any_damaged_control_file_is_read_or_explained(data):
    words = CONTROL.split(" ")
    for at in data.draw(st.lists(st.integers(0, len(words) - 1), max_size=3)):
        words[at] = data.draw(st.sampled_from(["", "0", "-1", "x", "\n", "tied", "1e308"]))
    with suppress(InputError):
        assert parameter_factors(parameter_records(ControlFile(" ".join(words), Path("a"))), [])
