import re
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest

from screening_gui.errors import InputError
from screening_gui.simulators.connect import connect
from screening_gui.simulators.fmu.choosing import factor_of, with_ticked
from screening_gui.simulators.fmu.description import Variable, describe
from screening_gui.study.coupling import FmuSpec
from screening_gui.study.curves.outputs import curves_in
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Study
from tests.simulators.models import outcomes_at

fmpy = pytest.importorskip("fmpy")

DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="3.0" modelName="Lag" instantiationToken="1">
  <{interface} modelIdentifier="lag" canHandleVariableCommunicationStepSize="true"/>
  <TypeDefinitions><Float64Type name="Length" unit="m" min="0"/></TypeDefinitions>
  <DefaultExperiment startTime="0" stopTime="3" tolerance="1e-8"/>
  <ModelVariables>
    <Float64 name="time" valueReference="0" causality="independent"/>
    <Float64 name="k" valueReference="1" causality="parameter" variability="fixed" start="2"
      declaredType="Length" description="Final level"/>
    <Float64 name="tau" valueReference="2" causality="parameter" variability="fixed" start="1"/>
    <Float64 name="x" valueReference="3" causality="output" initial="exact" start="0" unit="m"/>
    <Float64 name="der(x)" valueReference="4" causality="local" derivative="3"/>
    <Int32 name="mode" valueReference="5" causality="parameter" variability="fixed" start="0"/>
    <Float64 name="table" valueReference="6" causality="parameter" variability="fixed" start="1 2">
      <Dimension start="2"/></Float64>
  </ModelVariables>
  <ModelStructure><Output valueReference="3"/><ContinuousStateDerivative valueReference="4"/>
  </ModelStructure>
</fmiModelDescription>"""
K = Factor("k", 1, 3)
HERE = f"{fmpy.platform_tuple}/lag{fmpy.sharedLibraryExtension}"


@pytest.fixture(scope="module")
def binary(tmp_path_factory):
    if not shutil.which("cc"):
        pytest.skip("needs a C compiler")
    library = tmp_path_factory.mktemp("lag") / "lag.so"
    code = Path(__file__).with_name("lag.c").read_text()
    # The standard wants every function exported, even those that only report an error.
    header = (Path(fmpy.__file__).parent / "c-code/fmi3Functions.h").read_text()
    unused = {*re.findall(r"fmi3FullName\((fmi3\w+)\)", header)} - {*re.findall(r"\w+", code)}
    source = library.with_suffix(".c")
    source.write_text(code + "".join(f"int {name}() {{ return 3; }}\n" for name in unused))
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-lm"], check=True)
    return library.read_bytes()


def lag(folder, binary=b"", interface="CoSimulation", place=HERE, factors=(K,), **spec):
    with zipfile.ZipFile(folder / "lag.fmu", "w") as archive:
        archive.writestr("modelDescription.xml", DESCRIPTION.format(interface=interface))
        archive.writestr(f"binaries/{place}", binary)
    return Study(factors=factors, simulator=FmuSpec(file="lag.fmu", **spec), folder=folder)


@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_outputs_are_the_curves_of_the_equation(tmp_path, binary, interface):
    study = lag(tmp_path, binary, interface, stop_time=2, interval=0.5)
    study = study.changed(responses=(Response(name="der(x)", type="curve"),))
    for k, outcome in zip((3, 1), outcomes_at(study, 1, 0), strict=True):
        assert outcome.failure == ""
        x, rate = map(curves_in(outcome.outputs).get, ("x", "der(x)"))
        assert x.times.tolist() == [0, 0.5, 1, 1.5, 2]
        assert x.values == pytest.approx(k * (1 - np.exp(-x.times)), abs=1e-5)
        assert rate.values == pytest.approx(k * np.exp(-x.times), abs=1e-5)


def test_a_unit_that_fails_crashes_or_hangs_loses_only_that_run(tmp_path, binary):
    study = lag(tmp_path, binary, factors=(Factor("mode", 0, 4, kind="integer"),), timeout=2)
    fails, crashes, hangs, early, good = outcomes_at(study, 0.25, 0.5, 0.75, 1, 0)
    assert "The valve is stuck." in fails.failure
    assert "exit code" in crashes.failure
    assert "timed out" in hangs.failure
    ends = [curves_in(outcome.outputs)["x"].times[-1] for outcome in (early, good)]
    assert ends == pytest.approx([1, 3], abs=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"place": "riscv64-plan9/lag.so"}, "'lag.fmu' has no binary.*only for riscv64-plan9"),
        ({"interface": "ScheduledExecution"}, "scheduled execution"),
        ({"interface": "<"}, "description in 'lag.fmu' cannot be read"),
        ({"factors": (Factor("tao", 1, 2),)}, "no parameter 'tao'; it has 'tau'"),
        ({"factors": (Factor("table", 1, 2),)}, "is an array"),
        ({"factors": (Factor("mode", 0, 2),)}, "is integer in the FMU"),
        ({"factors": (Factor("k", -1, 2),)}, "below 0"),
        ({"stop_time": 0}, "after the FMU's start"),
        ({"interval": 1e-9}, "1,000,000 steps"),
        ({"seed_parameter": "k"}, "takes the seed"),
    ],
)
def test_what_cannot_run_is_refused_before_any_run(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        connect(lag(tmp_path, **changes))


def test_another_file_is_not_an_fmu(tmp_path):
    study = lag(tmp_path)
    (tmp_path / "lag.fmu").write_text("model Lag")
    with pytest.raises(InputError, match="is not an FMU"):
        connect(study)


def test_the_fingerprint_has_the_unit_and_its_times_but_not_the_responses(tmp_path):
    study = lag(tmp_path)
    first = connect(study).fingerprint()
    assert connect(study.changed(responses=(Response(name="der(x)"),))).fingerprint() == first
    assert (
        connect(study.changed(simulator=FmuSpec(file="lag.fmu", stop_time=4))).fingerprint()
        != first
    )
    assert connect(lag(tmp_path, b"rebuilt")).fingerprint() != first


def test_ticking_keeps_what_was_set_and_guards_formulas(tmp_path):
    study = lag(tmp_path)
    unit = describe(tmp_path / "lag.fmu")
    assert (unit.settable["k"].unit, unit.settable["k"].description) == ("m", "Final level")
    study = with_ticked(study, unit, ["k", "tau"], ["x"], 20)
    assert study.factors == (K, Factor("tau", 0.8, 1.2, default=1))
    assert study.responses == (Response(name="x", type="curve", unit="m"),)
    study = study.changed(responses=(*study.responses, Response(name="p", expression="peak(x)")))
    with pytest.raises(InputError, match="used by 'p'"):
        with_ticked(study, unit, ["k"], ["der(x)"], 20)


@pytest.mark.parametrize(
    ("kind", "start", "limits", "ends"),
    [
        ("continuous", -5, (None, -4.8), (-5.5, -4.8)),
        ("continuous", 0, (-2, 3), (-2, 3)),
        ("continuous", 0, (-1.7e308, 1.7e308), (0, 1)),
        ("integer", 1, (1, None), (1, 2)),
        ("boolean", 1, (None, None), (False, True)),
    ],
)
def test_a_proposed_range_moves_and_stays_inside_the_limits(kind, start, limits, ends):
    factor = factor_of(Variable("p", kind, "parameter", "", "", start, *limits), 10)
    assert (factor.low, factor.high) == ends
