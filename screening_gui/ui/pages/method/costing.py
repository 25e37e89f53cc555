"""What the wizard supposes about the model, and what that makes a plan cost."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from screening_gui.engine.driver import assumed_responses, checked_settings
from screening_gui.engine.estimate import Estimate, Guess, estimate
from screening_gui.engine.supply import Control
from screening_gui.errors import InputError, counted
from screening_gui.methods.advice import Answers, implied_settings
from screening_gui.methods.auxiliary.pilot import Glimpse
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.study import Plan, Study
from screening_gui.ui.pages.method.aims import Proposal, as_settings, cost_in_runs
from screening_gui.ui.widgets.text import duration

_SCALES = {"Coarser": 2.0, "Proposed": 1.0, "Tighter": 0.5, "Tightest": 0.25}


@dataclass(frozen=True)
class Costing:
    study: Study
    answers: Answers
    active: int
    glimpses: Mapping[str, Glimpse]
    seconds_per_run: float | None

    def proposal(self, scale: float = 1.0) -> Proposal:
        """Empty unless the pilot saw every response move."""
        proposal = {}
        for response in assumed_responses(self.study):
            seen = self.glimpses.get(response.name)
            pair = seen.thresholds(binary=response.screened_type == "binary") if seen else None
            if pair is None:
                return {}
            proposal[response.name] = (scale * pair[0], scale * pair[1])
        return proposal

    def proposals(self, control: Control) -> list[tuple[str, Proposal, Estimate]]:
        """What the chosen method would cost at the pilot's thresholds, and at others."""
        plan, costs = self.study.plan, []
        assert plan is not None
        for title, scale in _SCALES.items() if self.proposal() else ():
            cuts = as_settings(self.proposal(scale))
            settings = {**plan.settings, **implied_settings(plan.method, self.answers, **cuts)}
            settings.pop("max_runs", None)
            if "interactions" not in plan.settings:
                settings.pop("interactions", None)
            try:
                cost = self._estimate(self.study.changed(plan=Plan(plan.method, settings)), control)
            except InputError:
                continue
            costs.append((title, self.proposal(scale), cost))
        return costs

    def sentence(self, control: Control) -> str:
        cost = self._estimate(self.study, control)
        text = f"Estimate: {cost_in_runs(cost)} runs in {counted(cost.rounds, 'round')}"
        if self.seconds_per_run and not isinstance(self.study.simulator, OfflineSpec):
            workers = self.study.execution.workers
            turns = max(cost.runs / workers, cost.rounds)
            text += f", or {duration(turns * self.seconds_per_run)} on {counted(workers, 'worker')}"
        noise = "noise of half the gap between the thresholds" if self.answers.noisy else "no noise"
        seen = "the pilot's noise and swing" if self.glimpses else noise
        text += f". It supposes about {counted(self.active, 'leading factor')}, and {seen}."
        untimed = self.seconds_per_run is None and not isinstance(self.study.simulator, OfflineSpec)
        return text + " A test run or a pilot will add the time." * untimed

    def _estimate(self, study: Study, control: Control) -> Estimate:
        pairs = zip(assumed_responses(study), checked_settings(study), strict=True)
        guesses = {r.name: self._guess(r.name, settings.model_dump()) for r, settings in pairs}
        return estimate(study, guesses, control)

    def _guess(self, response: str, settings: dict[str, Any]) -> Guess:
        low = settings.get("delta0") or settings.get("threshold") or 0.0
        high = settings.get("delta1") or low + (settings.get("indifference") or low or 1.0)
        if seen := self.glimpses.get(response):
            # Effects that die away, so that tighter thresholds catch more of them.
            effects = np.exp(-np.arange(len(self.study.space)) / self.active)
            return Guess(effects * seen.swing / np.linalg.norm(effects), seen.noise)
        effects = np.where(np.arange(len(self.study.space)) < self.active, 1.25 * high, 0.0)
        return Guess(effects, (high - low) / 2 * self.answers.noisy)
