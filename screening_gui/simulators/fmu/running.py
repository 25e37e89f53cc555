"""Simulates an FMU. It is imported in a host process, where the FMU's code may crash or hang."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_MESSAGES_SHOWN = 3


class FmuError(Exception):
    pass


@dataclass(frozen=True)
class Experiment:
    """Pickled, it becomes the loaded unit: unpacking then happens before any run's time-out."""

    path: str
    start_time: float
    stop_time: float
    interval: float | None
    recorded: tuple[str, ...]
    seed_parameter: str

    def __reduce__(self) -> tuple[Any, ...]:
        return LoadedUnit, (vars(self),)


class LoadedUnit:
    def __init__(self, experiment: Mapping[str, Any]) -> None:
        import fmpy

        self._experiment = Experiment(**experiment)
        self._folder = str(fmpy.extract(self._experiment.path, Path.cwd() / "unit"))
        self._description = fmpy.read_model_description(self._folder, validate=False)

    def __call__(self, values: Mapping[str, Any], seed: int) -> dict[str, Any]:
        import fmpy

        messages: list[str] = []

        def log(*record: Any) -> None:
            messages.append((record[-1] or b"").decode(errors="replace").strip())
            print(messages[-1])
            del messages[:-_MESSAGES_SHOWN]

        if name := self._experiment.seed_parameter:
            values = {**values, name: seed}
        # A fresh instance for each run, so that none depends on the one before it.
        instance = None
        try:
            instance = fmpy.instantiate_fmu(self._folder, self._description, logger=log)
            table = self._simulate(instance, values)
        except Exception as error:  # fmpy raises Exception itself
            raise FmuError(" ".join([str(error), *messages])) from None
        finally:
            with suppress(Exception):
                instance and instance.freeInstance()
        return {name: table[name] for name in table.dtype.names}

    def _simulate(self, instance: Any, values: Mapping[str, Any]) -> Any:
        import fmpy

        experiment, reached = self._experiment, [self._experiment.start_time]

        def advances(time: float, _: Any) -> bool:
            # fmpy would ask for ever for a step that the unit keeps discarding.
            if self._description.coSimulation and time <= reached[0]:
                raise FmuError(f"The FMU refused the step from time {time:g}.")
            reached[0] = time
            return True

        return fmpy.simulate_fmu(
            self._folder,
            start_time=experiment.start_time,
            stop_time=experiment.stop_time,
            output_interval=experiment.interval,
            record_events=False,  # so that every run has the same times
            start_values=dict(values),
            output=set(experiment.recorded),
            step_finished=advances,
            model_description=self._description,
            fmu_instance=instance,
        )
