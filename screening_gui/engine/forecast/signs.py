"""The figures from which a screening's length is foretold, before it starts and under way."""

import math
from typing import NamedTuple

import numpy as np

from screening_gui.study.details import Precision
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.study import Study


def early_signs(study: Study, rough_runs: int) -> tuple[float, ...]:
    binary = any(response.screened_type == "binary" for response in study.screened)
    return math.log(max(rough_runs, 1)), math.log(len(study.space)), study.deterministic, binary


class LiveSigns(NamedTuple):
    """Logarithms, so that a sum of them stands for a product."""

    told: float  # the rough total over the runs so far
    untold: float  # 1 while there is no rough total
    runs: float
    first_design: float  # how far the runs fall short of one for each factor
    undecided: float
    undecided_share: float  # not a logarithm
    important: float
    narrowing: float  # the growth in runs after which the hardest open interval would decide
    noisy: float
    room: float  # the runs that the check's cap still allows, over the runs so far
    noise: float  # its variance over that of an effect that the check must find


def live_signs(found: Findings, runs: int, *, noisy: bool) -> LiveSigns:
    units, left = len(found.verdicts), rough_runs_left(found, runs)
    undecided, totals = found.verdicts == Verdict.UNDECIDED, found.totals
    return LiveSigns(
        told=math.log1p((left or 0) / runs),
        untold=left is None,
        runs=math.log(runs),
        first_design=math.log1p(units / runs),
        undecided=math.log1p(undecided.sum()),
        undecided_share=float(undecided.mean()),
        important=math.log1p((found.verdicts == Verdict.IMPORTANT).sum()),
        narrowing=_narrowing(found),
        noisy=noisy,
        room=math.log1p(max(totals.cap - totals.runs, 0) / runs) if totals else -1,
        noise=_noise_against_threshold(found),
    )


def _noise_against_threshold(found: Findings) -> float:
    if (totals := found.totals) is None:
        return 0.0
    sought = totals.shares[1] * totals.variance if totals.shares else (found.delta1 or 0) ** 2 / 12
    ratio = totals.noise**2 / sought if sought > 0 else math.nan
    return 0.0 if math.isnan(ratio) else math.log1p(min(ratio, 1000))


def _narrowing(found: Findings) -> float:
    if found.delta0 is None or found.delta1 is None:
        return 0.0
    size, margin = np.abs(found.effect), (found.upper - found.lower) / 2
    room = np.maximum(size - found.delta0, found.delta1 - size)
    ratios = (margin / room)[(found.verdicts == Verdict.UNDECIDED) & np.isfinite(margin + size)]
    return math.log1p(min(float(ratios.max(initial=0)), 100) ** 2)


def rough_runs_left(found: Findings, runs: int) -> int | None:
    """The method's own figure or, for a tree, a group's mean cost times the groups to come."""
    at_the_ends = found.details if found.totals is None else None
    if isinstance(at_the_ends, Precision) and np.isnan(at_the_ends.se).all():
        return None  # until it has measured an error, it knows only its least number of runs
    if found.runs_left is not None:
        return found.runs_left
    decided = to_come = 0.0
    for tree in found.trees:
        parents = {node.parent for node in tree.nodes}
        for index, node in enumerate(tree.nodes):
            depth = math.log2(node.stop - node.start)
            decided += node.verdict != Verdict.UNDECIDED
            if index not in parents and node.verdict != Verdict.UNIMPORTANT:
                # Two tests at each depth below an important group; half the untested are so.
                to_come += 2 * depth if node.verdict == Verdict.IMPORTANT else 1 + depth
    return math.ceil(runs / decided * to_come) if decided and to_come else None
