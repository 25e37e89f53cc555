"""An FMU as a simulator: factors are its parameters, and its outputs are curves."""

import difflib
import os
import pickle
from collections.abc import Mapping
from pathlib import Path

from screening_gui.errors import InputError, listed
from screening_gui.simulators.base import Simulator, Worker, fingerprint_of
from screening_gui.simulators.fmu.description import Description, Variable, describe
from screening_gui.simulators.fmu.running import Experiment
from screening_gui.simulators.model_files import content_digest
from screening_gui.simulators.python.hosted import HostedModel, HostedWorker
from screening_gui.study.coupling import FmuSpec
from screening_gui.study.curves import MAX_POINTS
from screening_gui.study.factor import Factor
from screening_gui.study.study import Study

MAX_SPARE_OUTPUTS = 50  # recorded beside the responses, so that screening one later costs no run


class FmuSimulator(Simulator):
    def __init__(self, spec: FmuSpec, study: Study) -> None:
        if not spec.file.strip():
            raise InputError("The simulator has no FMU; give its file.")
        path = Path(os.path.abspath(study.folder / spec.file))
        unit = describe(path)
        if not study.execution.remote:
            unit.require_binary(path)
        for factor in study.factors:
            _check_factor(factor, _variable(factor.name, unit.settable, "parameter", unit))
        if spec.seed_parameter:
            _variable(spec.seed_parameter, unit.settable, "parameter", unit)
            if any(factor.name == spec.seed_parameter for factor in study.factors):
                raise InputError(f"'{spec.seed_parameter}' takes the seed; remove it as a factor.")
        times = _times(spec, unit)
        recorded = _recorded(study, unit)
        experiment = Experiment(str(path), *times, spec.interval, recorded, spec.seed_parameter)
        self._model = HostedModel(
            path.name,
            [str(Path(__file__).parents[3])],
            pickled=pickle.dumps(experiment),
            timeout=spec.timeout,
        )
        self._fingerprint = fingerprint_of(
            "fmu", content_digest(path), times, spec.interval, spec.seed_parameter
        )

    def fingerprint(self) -> str:
        return self._fingerprint

    def worker(self, *, transcript: bool = False) -> Worker:
        return HostedWorker(self._model, transcript)


def _times(spec: FmuSpec, unit: Description) -> tuple[float, float]:
    start, stop = unit.start_time, unit.stop_time if spec.stop_time is None else spec.stop_time
    if stop is None:
        raise InputError(f"The FMU '{unit.name}' has no stop time of its own; give stop_time.")
    if stop <= start:
        raise InputError(f"The stop time is {stop:g}; give one after the FMU's start, {start:g}.")
    if spec.interval and not 1 <= (stop - start) / spec.interval < MAX_POINTS:
        raise InputError(
            f"The interval is {spec.interval:g}; give one that makes from 1 to {MAX_POINTS:,} "
            f"steps between {start:g} and {stop:g}."
        )
    return start, stop


def _recorded(study: Study, unit: Description) -> tuple[str, ...]:
    named = [response.name for response in study.responses if not response.derived]
    for name in named:
        _variable(name, unit.readable, "output", unit)
    if not named and not 0 < len(unit.outputs) <= MAX_SPARE_OUTPUTS:
        raise InputError(
            f"The FMU '{unit.name}' has {len(unit.outputs):,} outputs; name the variables to "
            "screen as responses."
        )
    return tuple(dict.fromkeys([*named, *unit.outputs[:MAX_SPARE_OUTPUTS]]))


def _variable(name: str, among: Mapping[str, Variable], role: str, unit: Description) -> Variable:
    if name in unit.left_out:
        raise InputError(
            f"'{name}' is an array or text in the FMU '{unit.name}', and only single numbers can "
            "be set or read; remove it, or export its elements as variables of their own."
        )
    if name not in among:
        near = difflib.get_close_matches(name, among, 3) or list(among)
        remedy = f"it has {listed([repr(other) for other in near])}" if near else "it has none"
        raise InputError(f"The FMU '{unit.name}' has no {role} '{name}'; {remedy}.")
    return among[name]


def _check_factor(factor: Factor, variable: Variable) -> None:
    """An FMU would cut 2.7 to 2, or take a value beyond its limits, without a word."""
    subject = f"Factor '{factor.name}'"
    values = [factor.low, factor.high, *factor.levels, *filter(None, [factor.default])]
    numbers = [value for value in values if not isinstance(value, str)]
    if len(numbers) < len(values):
        raise InputError(f"{subject} has text for a value, but the FMU takes a number for it.")
    stepped = factor.kind not in ("continuous", "log") or bool(factor.levels)
    if variable.kind != "continuous" and not (stepped and all(n == int(n) for n in numbers)):
        raise InputError(f"{subject} is {variable.kind} in the FMU; give it that kind.")
    least, most = (0, 1) if variable.kind == "boolean" else (variable.least, variable.most)
    if least is not None and min(numbers) < least:
        raise InputError(f"{subject} goes below {least:g}, the FMU's minimum; narrow its range.")
    if most is not None and max(numbers) > most:
        raise InputError(f"{subject} goes above {most:g}, the FMU's maximum; narrow its range.")
