"""The tabs of the Results page, and what each is given to show."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from PySide6.QtCore import Signal, Slot
from PySide6.QtWidgets import QWidget

from screening_gui.engine.reclassify import can_reclassify
from screening_gui.files.store.study_file import Screening
from screening_gui.insight.over_time import curves_of
from screening_gui.methods.auxiliary.confirm import CONFIRM
from screening_gui.report.advice import advise
from screening_gui.report.columns import View
from screening_gui.study.result import Result
from screening_gui.study.space import Ints
from screening_gui.ui.pages.results.compare import CompareTab
from screening_gui.ui.pages.results.confirm import ConfirmTab
from screening_gui.ui.pages.results.curves import CurvesTab
from screening_gui.ui.pages.results.effects import EffectsTab
from screening_gui.ui.pages.results.explaining.overview import OverviewTab
from screening_gui.ui.pages.results.explaining.runs import RunsTab
from screening_gui.ui.pages.results.explaining.shapes import ShapesTab
from screening_gui.ui.pages.results.explaining.what_if import WhatIfTab
from screening_gui.ui.pages.results.follow_up_tab import FollowUpTab
from screening_gui.ui.pages.results.metamodel import MetamodelTab
from screening_gui.ui.pages.results.pictures import PicturesTab
from screening_gui.ui.pages.results.selection import Selection
from screening_gui.ui.pages.results.tabs import LateTabs
from screening_gui.ui.plots.panel import PlotPanel
from screening_gui.ui.plots.pictures import pictures
from screening_gui.ui.shell.document import Document
from screening_gui.ui.shell.turns import in_its_turn
from screening_gui.workflow import follow_ups


class ResultTabs(LateTabs):
    step_chosen = Signal(object)
    thresholds_moved = Signal(float, float)
    decide = Signal()  # run until the moved thresholds are decided
    restore = Signal()  # the stored thresholds
    another_method = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__("Views of the result", self._builders())
        self._document = document
        self.selection = Selection(self, lambda: (self.current(), document.insight, self._view))
        self.currentChanged.connect(self._change_tab)

    def _builders(self) -> dict[str, Callable[[], QWidget]]:
        return {
            "Overview": lambda: self.overview,
            "Effects": lambda: self.effects,
            "Shapes": lambda: self.shapes,
            "Curves": lambda: self.curves,
            "What if": lambda: self.what_if,
            "Runs": lambda: self.runs,
            "Pictures": lambda: self._pictures_tab,
            "Compare": lambda: self.compare,
            "Confirm": lambda: self.confirm,
            "Metamodel": lambda: self.metamodel,
        }

    @cached_property
    def overview(self) -> OverviewTab:
        tab = OverviewTab(self.step_chosen.emit)
        self.selection.link(tab.pareto)
        return tab

    @cached_property
    def effects(self) -> EffectsTab:
        tab = EffectsTab(self.decide.emit, self.restore.emit)
        tab.thresholds_moved.connect(self.thresholds_moved)
        tab.table.picked.connect(self.selection.select)
        self.selection.link(tab.plot)
        return tab

    @cached_property
    def shapes(self) -> ShapesTab:
        tab = ShapesTab()
        tab.picked.connect(self.selection.select)
        return tab

    @cached_property
    def curves(self) -> CurvesTab:
        tab = CurvesTab()
        tab.picked.connect(self.selection.select)
        return tab

    @cached_property
    def what_if(self) -> WhatIfTab:
        return WhatIfTab()

    @cached_property
    def runs(self) -> RunsTab:
        tab = RunsTab()
        self.selection.link(tab.settling)
        return tab

    @cached_property
    def _pictures_tab(self) -> PicturesTab:
        tab = PicturesTab()
        self.selection.link(tab.panel)
        return tab

    @property
    def pictures(self) -> PlotPanel:
        return self._pictures_tab.panel

    @cached_property
    def compare(self) -> CompareTab:
        tab = CompareTab(self._document.file, self.another_method.emit)
        tab.table.picked.connect(self._select_compared)
        return tab

    @cached_property
    def confirm(self) -> ConfirmTab:
        tab = ConfirmTab(self._document)
        tab.table.picked.connect(self.selection.select)
        return tab

    @cached_property
    def metamodel(self) -> MetamodelTab:
        return MetamodelTab(self._document)

    def present(self, shown: Screening, view: View, *, moved: bool) -> None:
        """`moved`: its thresholds are not those that were stored."""
        self._shown, self._view, self._moved = shown, view, moved
        self.offer("Curves", bool(curves_of(shown.study)))
        self._present()

    def follow_up(self, title: str) -> None:
        self.enter(title)
        if isinstance(tab := self.current(), FollowUpTab):
            tab.ask()

    @property
    def _result(self) -> Result:
        assert self._shown.result is not None
        return self._shown.result

    @Slot()
    def _change_tab(self) -> None:
        self.selection.close()
        if self.is_built() or isinstance(self.current(), FollowUpTab):
            self._present()
        else:  # building a tab and filling it, in one turn, would stall the window
            in_its_turn(self, self._present)

    @Slot()
    def _present(self) -> None:
        result, view, tab = self._result, self._view, self.current()
        insight = self._document.insight
        if isinstance(tab, OverviewTab):
            later = follow_ups(self._document.file, self._shown)
            confirmed = any(each.result and each.result.method == CONFIRM.name for each in later)
            self.overview.present(
                insight, view, [*advise(self._shown.study, result, confirmed=confirmed)]
            )
        elif isinstance(tab, EffectsTab):
            movable = can_reclassify(result) and not (
                view.found.totals and view.found.totals.shares
            )
            self.effects.present(view, movable=movable, moved=self._moved)
            self.effects.table.follow(self.selection.units)
        elif isinstance(tab, ShapesTab):
            self.shapes.present(insight, view, self.selection.units)
        elif isinstance(tab, CurvesTab):
            tab.present(insight, result, view, self.selection.units)
        elif isinstance(tab, WhatIfTab | RunsTab):
            tab.present(insight, view)
        elif isinstance(tab, CompareTab):
            self.compare.present(view.found.response)
        elif isinstance(tab, FollowUpTab):
            tab.present(self._shown, view)
        else:
            self.pictures.display(view, pictures(result.method, view))
        self.selection.refresh()
        for plot in self.findChildren(PlotPanel):
            plot.folder = self._document.file.path.parent

    @Slot(object)
    def _select_compared(self, items: Ints) -> None:
        names = {self.compare.names[item] for item in items[:2]}
        self.selection.select(np.flatnonzero([name in names for name in self._result.units]))
