"""The answer to a screening, finished or not."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from screening_gui.errors import ScreeningError, counted, listed
from screening_gui.study.findings import Findings, Verdict

if TYPE_CHECKING:
    import pandas as pd

_TABLE_EXTRAS = ("mu", "mu_star", "sigma")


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
    """`important`, `table`, `runs`, `failed` and `warnings` are the public part."""

    method: str
    units: tuple[str, ...]
    findings: tuple[Findings, ...]
    runs: int
    failed: int
    warnings: list[str]
    status: Status
    reason: str = ""  # why it is not done
    rounds: int = 0

    @property
    def important(self) -> list[str]:
        """The factors that matter to any response, largest effect first.

        With several responses, each effect counts as a share of that response's largest.
        """
        share = np.full(len(self.units), -1.0)
        for found in self.findings:
            chosen = found.verdicts == Verdict.IMPORTANT
            size = np.nan_to_num(found.size[chosen])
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
            figures |= {
                name: found.columns[name] for name in _TABLE_EXTRAS if name in found.columns
            }
            texts = {
                "factor": names[rank],
                "response": found.response,
                "verdict": labels[found.verdicts[rank]],
            }
            parts.append(pd.DataFrame(texts | {k: v[rank] for k, v in figures.items()}))
        return pd.concat(parts, ignore_index=True)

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
        return f"{answer} This took {counted(self.runs, 'run')}."

    def __repr__(self) -> str:
        return f"<Result of {self.method}: {self.sentence}>"

    def to_record(self) -> dict[str, Any]:
        return {**vars(self), "findings": [found.to_record() for found in self.findings]}

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Result":
        rebuilt = {
            "units": tuple(record["units"]),
            "findings": tuple(map(Findings.from_record, record["findings"])),
            "status": Status(record["status"]),
        }
        return cls(**{**record, **rebuilt})


class SimulatorError(ScreeningError):
    """The simulator kept failing. `result` holds what was learnt before that."""

    def __init__(self, result: Result) -> None:
        super().__init__(result.reason)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.result,)
