"""The wizard's pilot: starting it, saying how it goes, and keeping what it found."""

from PySide6.QtCore import QObject, Signal, Slot

from screening_gui.engine.forecast.proposals import summaries_of
from screening_gui.engine.noise_seen import seen_in_pilot
from screening_gui.files.store.study_file import Screening
from screening_gui.methods.auxiliary.pilot import PILOT, PilotSummary
from screening_gui.study.curves.summarising import for_numbers_only
from screening_gui.study.study import Plan
from screening_gui.ui.shell.document import Document


class Piloting(QObject):
    news = Signal(str, str)  # a text, which may be empty, and its level
    ended = Signal()

    def __init__(self, page: QObject, document: Document) -> None:
        super().__init__(page)
        self._document = document
        pilots = [s.id for s in document.file.summaries() if s.method == PILOT.name]
        self._latest = document.file.screening(pilots[-1]) if pilots else None
        self._under_way = False
        document.activity_changed.connect(self._tell_progress)
        document.concluded.connect(self._take)

    def start(self) -> None:
        self._under_way = True
        study = self._document.study
        responses = for_numbers_only(study.responses)
        self._document.start(study.changed(plan=Plan(PILOT.name), responses=responses))

    @property
    def summaries(self) -> dict[str, PilotSummary]:
        pilot = self._latest
        if pilot is None or pilot.result is None:
            return {}
        return summaries_of(pilot.study, pilot.result, self._document.study)

    @Slot()
    def _tell_progress(self) -> None:
        document = self._document
        if self._under_way:
            runs = document.progress.result.runs if document.progress else 0
            self._under_way = document.busy or not document.refusal
            busy = f"The pilot is running: {runs} runs so far." * document.busy
            self.news.emit(busy or document.refusal, "info" if busy else "error")

    @Slot(object)
    def _take(self, screening: Screening) -> None:
        if screening.study.plan == Plan(PILOT.name) and screening.result:
            self._latest, self._under_way = screening, False
            seen = seen_in_pilot(screening.study, self.summaries, screening.fingerprint)
            self._document.observe(seen)
            self.ended.emit()
            self.news.emit("\n".join(screening.result.warnings), "warning")
