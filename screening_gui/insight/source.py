"""Everything that one screening's stored runs can tell, each part worked out when first asked."""

import threading

from screening_gui.engine.supply import Control
from screening_gui.errors import ScreeningError
from screening_gui.files.store.study_file import Screening, StudyFile
from screening_gui.insight.explanation import Check, Explanation, important_units
from screening_gui.insight.failures import Failures
from screening_gui.insight.fits.curved import Curves
from screening_gui.insight.fits.lines import StraightLines
from screening_gui.insight.over_time import RunCurves
from screening_gui.insight.overview import Spread
from screening_gui.insight.sample import Sample, read_sample
from screening_gui.insight.settling import Settling, replay_settling
from screening_gui.insight.shapes import Profile
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response

_KEPT = 8  # explanations


def _checker(control: Control) -> Check:
    def check() -> None:
        if control.request:
            raise ScreeningError("The work was stopped.")

    return check


class Insight:
    """Its methods can take seconds. They raise ScreeningError once `control` asks for a stop."""

    def __init__(self, file: StudyFile, screening: Screening) -> None:
        self._file, self.screening = file, screening
        self._fitting = threading.Lock()  # two tabs may want the same fit at once
        self._sample: Sample | None = None
        self._curves: RunCurves | None = None
        self._settlings: dict[str, Settling] | None = None
        self._explanations: dict[tuple[str, bytes], Explanation] = {}

    def sample(self) -> Sample:
        if self._sample is None:
            self._sample = read_sample(self._file, self.screening)
        return self._sample

    def spread(self, response: str) -> Spread | None:
        return Spread.of(self.sample(), response)

    def curves(self, response: Response) -> RunCurves:
        if (read := self._curves) is None or read.response != response:
            read = self._curves = RunCurves.of(self.sample(), self.screening.study, response)
        return read

    def failures(self) -> Failures | None:
        return Failures.of(self.sample())

    def explanation(self, found: Findings, control: Control) -> Explanation:
        """`found` may have other verdicts than those stored, if its thresholds were moved."""
        key = found.response, important_units(found).tobytes()
        with self._fitting:
            return self._explanation(found, key, control)

    def _explanation(
        self, found: Findings, key: tuple[str, bytes], control: Control
    ) -> Explanation:
        if (made := self._explanations.get(key)) is None:
            sample, responses = self.sample(), self.screening.study.responses
            chance = any(r.name == key[0] and r.screened_type == "binary" for r in responses)
            if sample.reaches_inside(found.response):
                made = Curves(sample, found, _checker(control), chance=chance)
            else:
                made = StraightLines(sample, found, chance=chance)
            self._explanations = dict([*self._explanations.items(), (key, made)][-_KEPT:])
        return made

    def profile(self, found: Findings, unit: int, control: Control) -> Profile:
        return self.explanation(found, control).profile(unit, _checker(control))

    def settling(self, response: str, control: Control) -> Settling | None:
        if self._settlings is None:
            replayed = replay_settling(self._file, self.screening, control)
            _checker(control)()
            self._settlings = replayed
        return self._settlings.get(response)
