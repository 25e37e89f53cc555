"""The Metamodel tab: the fit, its plots, and sliders for what-if questions."""

import numpy as np
from PySide6.QtCore import Qt, Slot
from PySide6.QtWidgets import QLabel, QSlider, QWidget

from screening_gui.files.store.study_file import Screening
from screening_gui.methods.auxiliary.metamodel.models import Predictor
from screening_gui.methods.auxiliary.metamodel.procedure import (
    MAX_MODELLED,
    METAMODEL,
    Fit,
    MetamodelSettings,
    refit,
)
from screening_gui.methods.auxiliary.metamodel.sample import level_counts
from screening_gui.report.columns import View
from screening_gui.report.follow_ups import metamodel_story, score_columns
from screening_gui.report.text import number
from screening_gui.ui.pages.results.follow_up_tab import FollowUpTab
from screening_gui.ui.plots.follow_ups import PredictedAgainstActual, SobolIndices
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.tasks import Task
from screening_gui.ui.widgets.parts import Form, card, column, label, panel, scrolling, side_by_side
from screening_gui.ui.widgets.tables import Listing

_STEPS = 100


class WhatIf(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.answer, self._form = label(role="strong"), Form()
        self.sliders: list[QSlider] = []
        self._readouts: list[QLabel] = []
        self._predict: Predictor | None = None
        self._shown: tuple[int, str] | None = None
        self._fitting = Task(self)
        self._fitting.succeeded.connect(self._take_predictor)
        self.setLayout(column(card(self.answer, scrolling(column(self._form, None)))))

    def present(self, later: Screening, view: View, fit: Fit) -> None:
        if self._shown == (later.id, view.found.response):
            return
        self._shown, self._predict = (later.id, view.found.response), None
        self._space, self._view, self._fit = later.study.space, view, fit
        self._form.clear()
        self.sliders, self._readouts = [], []
        for unit, count in zip(fit.units, level_counts(self._space, fit.units), strict=True):
            steps = int(count) - 1 if 0 < count <= 10 * _STEPS else _STEPS
            slider = QSlider(Qt.Orientation.Horizontal)
            slider.setMaximum(steps)
            slider.setValue(steps // 2)
            slider.valueChanged.connect(self._answer)
            self.sliders.append(slider)
            self._readouts.append(label(wrap=False))
            self._readouts[-1].setMinimumWidth(110)
            tip = "Move it from low to high to see what the metamodel predicts."
            self._form.add(view.names[unit][:40], slider, tip, self._readouts[-1])
        findings, study = [each.found for each in view.siblings], later.study
        self._fitting.do(
            lambda *_: refit(findings, study.screened, study.seed, view.found.response)
        )
        self._answer()

    @Slot(object)
    def _take_predictor(self, predict: Predictor) -> None:
        self._predict = predict
        self._answer()

    @Slot()
    def _answer(self) -> None:
        x = np.array([[slider.value() / slider.maximum() for slider in self.sliders]])
        point = np.full((1, len(self._space)), np.nan)
        point[:, self._fit.units] = x
        values = self._space.values(self._space.numeric(point)[0])
        for unit, share, readout in zip(self._fit.units, x[0], self._readouts, strict=True):
            factor, *tied = self._space.members[unit]
            value = values[factor.name]
            shown = number(value) if isinstance(value, float) else str(value)
            readout.setText(f"{share:.0%} of the way" if tied else f"{shown} {factor.unit}")
        if self._predict is None:
            self.answer.setText("What if… (preparing the metamodel)")
            return
        error = self._fit.scores[self._fit.best].typical_error
        predicted = f"{number(float(self._predict(x)[0]))} {self._view.unit}".strip()
        self.answer.setText(
            f"What if…  {self._view.found.response} ≈ {predicted}, typically off by "
            f"{number(error, 2)}"
        )


class MetamodelTab(FollowUpTab):
    method = METAMODEL

    def __init__(self, document: Document) -> None:
        table, what_if = Listing("Metamodels on the test runs"), WhatIf()
        plot = PlotPanel(PredictedAgainstActual, SobolIndices)
        body = side_by_side("metamodel", panel(column(table, (what_if, 1))), plot, 0.56)
        super().__init__(document, "Fit a metamodel…", body)
        self.table, self.what_if, self.plot = table, what_if, plot

    def ask(self) -> None:
        def cost(settings: MetamodelSettings) -> int:
            return settings.training + settings.validation + settings.test

        self.launch(cost, MAX_MODELLED, {})

    def show_result(self, screened: View, later: Screening, view: View) -> None:
        fit = Fit.of(view.found)
        self._body.setVisible(fit is not None)
        if fit is None:
            self.story.setText(view.found.blocked)
            return
        self.story.setText(metamodel_story(fit))
        self.table.fill(score_columns(fit), list(fit.scores))
        self.table.fit_rows(len(fit.scores))
        self.plot.display(view)
        self.what_if.present(later, view, fit)
