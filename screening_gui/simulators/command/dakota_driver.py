"""Calls a program as Dakota calls its driver."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from screening_gui.simulators.formats import dakota
from screening_gui.simulators.model_files import inside_run_folder
from screening_gui.study.coupling import CommandSpec
from screening_gui.study.factor import Factor, Value

_OPTIONS = {"aprepro", "eval_id", "variable_order", "parameters_file", "results_file", "file_tag"}
_LARGEST_ID = 2**31 - 1  # drivers in C and Fortran read it as an int


class DakotaDriver:
    def __init__(self, spec: CommandSpec, factors: Sequence[Factor]) -> None:
        self._spec = spec
        self.parameters_file = inside_run_folder(spec.parameters_file, "The parameters file")
        self.results_file = inside_run_folder(spec.results_file, "The results file")
        self._ranks = {factor.name: _rank(factor) for factor in factors}
        self.environment = {
            "DAKOTA_PARAMETERS_FILE": self.parameters_file,
            "DAKOTA_RESULTS_FILE": self.results_file,
        }

    def definition(self) -> list[dict[str, Any]]:
        """For a fingerprint. Empty if it is called as format 1 called it."""
        options = self._spec.model_dump(include=_OPTIONS, exclude_defaults=True)
        changed = {key: value for key, value in options.items() if value not in ("seed", "table")}
        return [changed] * bool(changed)

    def remarks(self) -> list[str]:
        ranks, remarks = list(self._ranks.values()), []
        if not self._spec.eval_id:
            remarks.append(
                "The driver's eval_id is the run's seed, which several runs may share. If the "
                'driver names files after it, set eval_id to "run" in its options; if not, '
                'to "seed".'
            )
        if not self._spec.variable_order and ranks != sorted(ranks):
            remarks.append(
                f"'{self.parameters_file}' has the variables in the table's order, while Dakota "
                "puts continuous ones first, then integers, strings and sets of reals. If the "
                'driver reads them by position, set variable_order to "dakota" in its options; if '
                'not, to "table".'
            )
        return remarks

    def parameters(
        self, values: Mapping[str, Value], responses: Sequence[str], seed: int, run: str
    ) -> dict[str, bytes]:
        """`run` is the run's id."""
        if self._spec.variable_order == "dakota":
            values = {name: values[name] for name in sorted(values, key=self._ranks.__getitem__)}
        eval_id = self._eval_id(seed, run)
        data = dakota.parameters(values, responses, eval_id, aprepro=self._spec.aprepro)
        # The environment names it without its tag.
        return {self.parameters_file: data, self._tagged(self.parameters_file, seed, run): data}

    def arguments(self, filled: list[str], seed: int, run: str) -> list[str]:
        """With the two files' names, unless the command has them."""
        named = self._spec.parameters_file
        in_a_script = filled[1:2] in (["-c"], ["/c"]) and re.search(
            f'"{re.escape(named)}"', filled[-1]
        )
        names = [self.parameters_file, self.results_file]
        if not (named in filled or in_a_script):
            filled = [*filled, *names]
        return [self._tagged(word, seed, run) if word in names else word for word in filled]

    def collect(self, folder: Path, seed: int, run: str) -> None:
        """Readers know the results file by its usual name."""
        for name in (self._tagged(self.results_file, seed, run), self.results_file):
            if (folder / name).is_file():
                if name != dakota.RESULTS:
                    (folder / dakota.RESULTS).write_bytes((folder / name).read_bytes())
                return

    def _eval_id(self, seed: int, run: str) -> int:
        return int(run[1:], 16) % _LARGEST_ID + 1 if self._spec.eval_id == "run" else seed

    def _tagged(self, name: str, seed: int, run: str) -> str:
        return f"{name}.{self._eval_id(seed, run)}" if self._spec.file_tag else name


def _rank(factor: Factor) -> int:
    if factor.kind in ("continuous", "log"):
        return 3 if factor.levels else 0
    return 2 if isinstance(factor.low, str) else 3 if isinstance(factor.low, float) else 1
