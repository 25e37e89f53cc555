"""Which column of a table of runs, or which factor of an old table, stands for each name today."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from screening_gui.errors import counted, listed
from screening_gui.study.earlier import RunTable
from screening_gui.study.factor import Factor

_BOOKKEEPING = re.compile(
    r"(run|sample|case|row|trial)?[ _]?(id|no\.?|number|#)?|index|seed|rep|replicat(e|ion)|seconds"
    r"|failure|method|model|unnamed: \d+|column a",
    re.IGNORECASE,
).fullmatch


def is_bookkeeping(heading: str) -> bool:
    """Whether a column numbers or times the runs, and is neither an input nor an output."""
    return bool(_BOOKKEEPING(heading))


@dataclass(frozen=True)
class Match:
    factors: dict[str, int]  # a column for each name that has one
    responses: dict[str, int]
    absent: list[str]  # enabled factors with no column
    unused: list[str]  # columns that stand for nothing, unless the user left them out
    guessed: str  # the column that was taken for the only response

    @classmethod
    def of(
        cls,
        table: RunTable,
        factors: Sequence[Factor],
        responses: Sequence[str],
        meanings: Sequence[tuple[str, str]] = (),
        only: str = "",
    ) -> "Match":
        """`only` is the response, if there is just one, that may take a column of another name."""
        names = {factor.name for factor in factors} | set(responses)
        chosen = {column: name for column, name in meanings if name in names or not name}
        free = {c: at for at, c in enumerate(table.columns) if c not in chosen}
        mapped = {chosen[c]: at for at, c in enumerate(table.columns) if chosen.get(c)}
        by_factor = _take([factor.name for factor in factors], "factor", mapped, free)
        by_response = _take(responses, "response", mapped, free)
        spare = [c for c, at in free.items() if table.is_numeric(at) and not is_bookkeeping(c)]
        guessed = spare[0] if only and only not in by_response and len(spare) == 1 else ""
        if guessed:
            by_response[only] = free.pop(guessed)
        absent = [f.name for f in factors if f.enabled and f.name not in by_factor]
        return cls(by_factor, by_response, absent, list(free), guessed)

    def mismatch(self) -> str:
        """What does not fit, in a sentence or two; empty if all does."""
        parts = []
        if self.absent:
            parts.append(
                f"No column holds {counted(len(self.absent), 'factor')}: {_named(self.absent)}."
            )
        if self.unused:
            parts.append(f"Columns that match no factor or response: {_named(self.unused)}.")
        if self.guessed and self.absent:
            parts.append(f"The column '{self.guessed:.60}' was taken for the response.")
        return " ".join(parts)


def _named(names: Sequence[str]) -> str:
    return listed([f"'{name:.60}'" for name in names], 10)


def _take(
    names: Sequence[str], role: str, mapped: dict[str, int], free: dict[str, int]
) -> dict[str, int]:
    """Removes from `free` the columns that these names have: as written, or else loosely."""
    taken = {name: mapped.pop(name) for name in names if name in mapped}
    for name in names:
        # An exported table heads a factor called "seed" with "seed (factor)".
        heading = next((h for h in (f"{name} ({role})", name) if h in free), None)
        if name not in taken and heading is not None:
            taken[name] = free.pop(heading)
    headings, wanted = defaultdict(list), defaultdict(list)
    for heading in free:
        headings[_loosely(heading)].append(heading)
    for name in names:
        if name not in taken:
            wanted[_loosely(name)].append(name)
    for form, alike in wanted.items():
        if len(alike) == len(headings[form]) == 1:
            taken[alike[0]] = free.pop(headings[form][0])
    return taken


def _loosely(name: str) -> str:
    """Without case, spaces, or a unit in brackets."""
    return re.sub(r"\s[(\[][^()\[\]]*[)\]]$|[\s_]", "", name).casefold()


def former_columns(old: Sequence[Factor], new: Sequence[Factor]) -> dict[str, int]:
    """Each new factor's place among the old: by name or, if it was renamed, by place and range.

    A wrong guess only teaches the predictor less.
    """
    places = {factor.name: at for at, factor in enumerate(old)}
    shared = places.keys() & {factor.name for factor in new}
    found = {name: places[name] for name in shared}
    gone, come = _between(old, shared), _between(new, shared)
    for anchor, arrivals in come.items():
        leavers = gone[anchor]
        if len(leavers) == len(arrivals):
            found |= {a.name: places[b.name] for a, b in zip(arrivals, leavers, strict=True)}
            continue
        by_range = defaultdict(list)
        for leaver in reversed(leavers):
            by_range[leaver.low, leaver.high, leaver.kind].append(places[leaver.name])
        for arrival in arrivals:
            if alike := by_range[arrival.low, arrival.high, arrival.kind]:
                found[arrival.name] = alike.pop()
    return found


def _between(factors: Sequence[Factor], shared: set[str]) -> dict[str, list[Factor]]:
    """The factors that are not shared, by the shared one that they follow."""
    others: dict[str, list[Factor]] = defaultdict(list)
    anchor = ""
    for factor in factors:
        if factor.name in shared:
            anchor = factor.name
        else:
            others[anchor].append(factor)
    return others
