"""An adaptive screening's answer under other thresholds, from the runs it already has."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from screening_gui.engine.cautions import CUT_AFTER_DATA
from screening_gui.methods.adaptive import ADAPTIVE, reclassify
from screening_gui.methods.auxiliary.pilot import rounded
from screening_gui.study.findings import Findings
from screening_gui.study.result import Result
from screening_gui.study.study import Plan

Thresholds = Mapping[str, tuple[float, float]]  # delta0 and delta1, by response


def can_reclassify(result: Result) -> bool:
    estimated = all(np.isfinite(found.effect).any() for found in result.findings)
    return result.method == ADAPTIVE.name and estimated


def thresholds_of(found: Findings) -> tuple[float, float]:
    """Its own thresholds or, where it had none, a place to start from."""
    if found.delta0 is not None and found.delta1 is not None:
        return found.delta0, found.delta1
    delta1 = rounded(float(np.nanmax(found.size)) / 2 or 1.0)
    return delta1 / 2, delta1


def reclassified(result: Result, plan: Plan, thresholds: Thresholds) -> Result:
    def again(found: Findings) -> Findings:
        if found.response not in thresholds:
            return found
        risks = {
            name: value[found.response] if isinstance(value, Mapping) else value
            for name, value in plan.settings.items()
            if name in ("alpha", "power", "familywise")
        }
        return reclassify(found, *thresholds[found.response], **risks)

    warnings = list(dict.fromkeys([CUT_AFTER_DATA, *result.warnings]))
    return replace(result, findings=tuple(map(again, result.findings)), warnings=warnings)


def plan_for_thresholds(result: Result, plan: Plan, thresholds: Thresholds) -> Plan:
    """The plan that runs until every factor is decided at these thresholds."""
    pairs = {
        found.response: thresholds.get(found.response) or thresholds_of(found)
        for found in result.findings
    }
    settings = {
        name: value for name, value in plan.settings.items() if name not in ("max_runs", "shares")
    }
    for which, name in enumerate(("delta0", "delta1")):
        by_response = {response: pair[which] for response, pair in pairs.items()}
        settings[name] = by_response if len(pairs) > 1 else next(iter(by_response.values()))
    moved = any(pairs[found.response] != (found.delta0, found.delta1) for found in result.findings)
    settings |= {"cut_after_data": True} if moved else {}
    return replace(plan, settings=settings, defaults=None)  # the same revision, to reuse its runs
