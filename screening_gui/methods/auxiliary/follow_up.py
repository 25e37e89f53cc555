"""What the studies that come after a screening have in common."""

from typing import Annotated

import numpy as np

from screening_gui.errors import InputError, listed
from screening_gui.methods.settings import INTERNAL, Settings
from screening_gui.study.space import Ints, Space


class FollowUpSettings(Settings):
    factors: Annotated[tuple[str, ...], INTERNAL]
    of: Annotated[int, INTERNAL] = 0  # the screening that it follows

    def units(self, space: Space) -> Ints:
        position = {name: unit for unit, name in enumerate(space.units)}
        if strangers := [name for name in self.factors if name not in position]:
            raise InputError(
                f"The study does not screen {listed(strangers)}; choose other factors."
            )
        if not self.factors:
            raise InputError("No factor is chosen; choose at least one.")
        return np.array([position[name] for name in dict.fromkeys(self.factors)], dtype=np.int64)
