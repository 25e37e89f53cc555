"""What the runs' outputs showed that the user should know, beyond the responses' values."""

from collections.abc import Mapping

from screening_gui.engine.reading import Reading
from screening_gui.errors import listed
from screening_gui.study.curves.outputs import Outputs

_MOST_DOUBTS = 20


class Remarks:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._arrays: dict[str, None] = {}
        self._doubts: dict[str, None] = {}

    def take(self, outputs: Mapping[str, float]) -> None:
        if isinstance(outputs, Outputs):
            self._arrays |= dict.fromkeys((*outputs.curves, *outputs.faults))
            self._doubts |= dict.fromkeys(outputs.doubts)

    def warnings(self) -> list[str]:
        warnings = list(self._doubts)[:_MOST_DOUBTS]
        if names := [f"'{name}'" for name in sorted(self._arrays) if not self._reading.wants(name)]:
            warnings.append(
                f"The model also returned {'arrays' if names[1:] else 'an array'}, "
                f"{listed(names, 50)}, which this screening did not look at. A factor that is "
                "unimportant here may still matter there. To screen an array, name it as a "
                "response."
            )
        return warnings
