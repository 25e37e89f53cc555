"""The answer to a screening, finished or not."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from screening_gui.errors import ScreeningError, counted, listed
from screening_gui.study.details import ElementaryEffects
from screening_gui.study.findings import Findings, Verdict
from screening_gui.study.space import Floats
from screening_gui.study.totals import ENDS, WHOLE_RANGE

if TYPE_CHECKING:
    import pandas as pd


class Status(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    STOPPED = "stopped"
    FAILING = "failing"  # paused, because runs keep failing or cannot be saved
    WAITING = "waiting"  # for runs that happen elsewhere
    BUDGET = "budget"  # ended by max_runs
    DONE = "done"

    @property
    def finished(self) -> bool:
        return self in (Status.DONE, Status.BUDGET)


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The public part is `important`, `table`, `runs`, `runs_ahead`, `earlier_runs`, `failed`,
    `warnings`, `remainder` and `curves`."""

    method: str
    units: tuple[str, ...]
    findings: tuple[Findings, ...]
    runs: int
    failed: int
    warnings: list[str]
    status: Status
    reason: str = ""  # why it is not done
    rounds: int = 0
    runs_ahead: int = 0  # made ahead and not needed; `runs` leaves them out
    earlier_runs: int = 0  # that trained the predictor; `runs` leaves them out
    grids: Mapping[str, Floats] = field(default_factory=dict)  # by curve: its points' times

    @property
    def important(self) -> list[str]:
        """The factors that matter to any response, largest effect first.

        With several responses, each effect counts as a share of that response's largest.
        """
        share = np.full(len(self.units), -1.0)
        for found in self.findings:
            chosen = found.verdicts == Verdict.IMPORTANT
            size = np.nan_to_num(found.weight[chosen])
            share[chosen] = np.maximum(share[chosen], size / (size.max(initial=0) or 1))
        units = np.flatnonzero(share >= 0)
        return [self.units[unit] for unit in units[np.argsort(-share[units], kind="stable")]]

    @property
    def table(self) -> "pd.DataFrame":
        """One row a factor and response, ranked within each response."""
        import pandas as pd

        names = np.array(self.units, dtype=object)
        labels = np.array([verdict.label for verdict in Verdict], dtype=object)
        parts = []
        for found in self.findings:
            rank = found.ranking()
            figures = {"effect": found.effect, "lower": found.lower, "upper": found.upper}
            if isinstance(morris := found.details, ElementaryEffects):
                figures |= {"mu": morris.mu, "mu_star": morris.mu_star, "sigma": morris.sigma}
            figures |= _whole_range_columns(found)
            texts = {
                "factor": names[rank],
                "response": found.response,
                "verdict": labels[found.verdicts[rank]],
            }
            parts.append(pd.DataFrame(texts | {k: v[rank] for k, v in figures.items()}))
        return pd.concat(parts, ignore_index=True)

    @property
    def remainder(self) -> dict[str, tuple[float, float]]:
        """By response: the share of all factors not called important, and its upper 95 % bound.

        It has only the responses that were screened over the whole ranges.
        """
        rests = {f.response: f.totals.remainder for f in self.findings if f.totals}
        return {name: (rest.estimate, rest.upper) for name, rest in rests.items() if rest}

    @property
    def curves(self) -> dict[str, "pd.DataFrame"]:
        """By curve: the effects, with one row a point in time and one column a factor.

        A factor that is not important has NaN.
        """
        import pandas as pd

        return {
            found.response: pd.DataFrame(
                found.curve_effects[0],
                pd.Index(self.grids[found.response], name="time"),
                list(self.units),
                copy=True,
            )
            for found in self.findings
            if found.curve_effects is not None and found.response in self.grids
        }

    def remainder_sentence(self, found: Findings) -> str:
        """Whether the other factors may be fixed, for one response; empty if that is not known."""
        others = int((found.verdicts != Verdict.IMPORTANT).sum())
        if not (others and found.totals and (rest := found.totals.remainder)):
            return ""
        which = "the other factor" if others == 1 else f"the other {others:,} factors"
        which = f"all {others:,} factors" if 1 < others == len(self.units) else which
        subject = "the variation"
        if len(self.findings) > 1:  # "the other" would point at the list for all the responses
            which = f"the {counted(others, 'factor')} not found to matter to '{found.response}'"
            subject = "its variation"
        answer = f"Fixing {which} loses at most {_percent(rest.upper)} of {subject}."
        if rest.upper > 0.99:
            answer = f"The runs do not show how much of {subject} is lost by fixing {which}."
        if rest.keep and rest.upper_if_kept is not None:
            names = listed([self.units[unit] for unit in rest.keep], 8)
            answer += (
                f" Small effects add up here: keep {names} as well, and the loss is at most "
                f"{_percent(rest.upper_if_kept)}."
            )
        return answer

    @property
    def sentence(self) -> str:
        """The answer in plain words."""
        important, total = self.important, counted(len(self.units), "factor")
        if important:
            verb = "matters" if len(important) == 1 else "matter"
            verb += " to at least one response" * (len(self.findings) > 1)
            answer = f"{len(important):,} of {total} {verb}: {listed(important, 8)}."
        else:
            answer = f"None of the {total} was found to matter."
        is_open = np.any([found.verdicts == Verdict.UNDECIDED for found in self.findings], axis=0)
        if undecided := int(is_open.sum()):
            answer += f" {undecided:,} {'is' if undecided == 1 else 'are'} undecided."
        helped = f", helped by {counted(self.earlier_runs, 'earlier run')}" * (
            self.earlier_runs > 0
        )
        return f"{answer} This took {counted(self.runs, 'run')}{helped}."

    def __repr__(self) -> str:
        return f"<Result of {self.method}: {self.sentence}>"

    def to_record(self) -> dict[str, Any]:
        record = {**vars(self), "findings": [found.to_record() for found in self.findings]}
        if grids := record.pop("grids"):
            record["grids"] = {name: times.tolist() for name, times in grids.items()}
        return record

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Result":
        rebuilt = {
            "units": tuple(record["units"]),
            "findings": tuple(map(Findings.from_record, record["findings"])),
            "status": Status(record["status"]),
            "grids": {name: np.array(t, float) for name, t in record.get("grids", {}).items()},
        }
        return cls(**{**record, **rebuilt})


def _whole_range_columns(found: Findings) -> dict[str, Any]:
    totals, unknown = found.totals, np.full(len(found.verdicts), np.nan)
    names = ("total", "total_lower", "total_upper", "share")
    inside = totals.checked if totals else isinstance(found.details, ElementaryEffects)
    checked = np.where(np.broadcast_to(inside, unknown.shape), WHOLE_RANGE, ENDS).astype(object)
    return {name: getattr(totals, name, unknown) for name in names} | {"checked": checked}


def _percent(bound: float) -> str:
    """Rounded up, so that a bound stays one."""
    tenths = max(1, math.ceil(1000 * bound))
    return f"{tenths / 10:g} %" if tenths < 10 else f"{min(100, math.ceil(tenths / 10))} %"


class SimulatorError(ScreeningError):
    """The simulator kept failing. `result` holds what was learnt before that."""

    def __init__(self, result: Result) -> None:
        super().__init__(result.reason)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)
