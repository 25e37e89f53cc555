"""Whether a test run or a pilot has shown the model to be noisy, so that nobody need be asked."""

from collections.abc import Iterable, Mapping
from typing import Literal

from screening_gui.engine.tryout import SeedUse, Tryout
from screening_gui.methods.auxiliary.pilot import PilotSummary
from screening_gui.simulators.connect import connect
from screening_gui.study.spec import Spec
from screening_gui.study.study import Study

_SELDOM_EQUAL = 1000  # two random counts this large agree about once in a hundred times


class NoiseSeen(Spec):
    noisy: bool
    by: Literal["test run", "pilot"]
    fingerprint: str  # of the model that was seen

    def holds_for(self, edited: Study, before: Study) -> bool:
        """Not once the user has overruled it, or has changed what is run or what is read."""
        read, read_before = ({r.name for r in each.screened} for each in (edited, before))
        same_model = edited.simulator == before.simulator and read <= read_before
        return same_model and edited.deterministic != self.noisy


def seen_in_test(tryout: Tryout, fingerprint: str) -> NoiseSeen | None:
    if tryout.seed_use in (SeedUse.HONOURED, SeedUse.NOT_REPEATABLE):
        return NoiseSeen(noisy=True, by="test run", fingerprint=fingerprint)
    values = [tryout.readings[r.name] for r in tryout.responses if r.screen]
    if tryout.seed_use == SeedUse.IGNORED and _beyond_chance(values):
        return NoiseSeen(noisy=False, by="test run", fingerprint=fingerprint)
    return None


def seen_in_pilot(
    study: Study, pilot_summaries: Mapping[str, PilotSummary], fingerprint: str
) -> NoiseSeen | None:
    if study.deterministic or len(pilot_summaries) < len(study.screened):
        return None  # its repeats were not made, or failed
    if any(seen.noise for seen in pilot_summaries.values()):
        return NoiseSeen(noisy=True, by="pilot", fingerprint=fingerprint)
    if _beyond_chance(seen.least for seen in pilot_summaries.values()):
        return NoiseSeen(noisy=False, by="pilot", fingerprint=fingerprint)
    return None


def _beyond_chance(repeated: Iterable[float]) -> bool:
    """A noisy model can give a small whole number, such as no failures, on two seeds running."""
    values = list(repeated)
    return bool(values) and all(value % 1 > 0 or abs(value) >= _SELDOM_EQUAL for value in values)


def noisy_if_changed(study: Study, seen: NoiseSeen | None) -> Study:
    """A model that was seen to have no noise may have gained some when its files were edited."""
    if seen and not seen.noisy and connect(study).fingerprint() != seen.fingerprint:
        return study.changed(deterministic=False)
    return study
