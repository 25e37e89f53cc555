"""The contract between a method and the engine."""

import hashlib
import sys
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol

import numpy as np

from screening_gui.methods.draws import Draws
from screening_gui.methods.settings import Settings
from screening_gui.study.findings import Findings
from screening_gui.study.response import Response, ResponseType
from screening_gui.study.space import Floats, Ints, Points, Space


@dataclass(frozen=True, eq=False)
class EarlierRuns:
    """Runs that this screening did not draw. They may train a predictor, and are never evidence."""

    points: Floats  # coded; beyond 0 and 1 outside today's range, and NaN where not known
    values: Floats  # (runs, responses); NaN where not known


@dataclass(frozen=True)
class Problem:
    space: Space
    seed: int
    budget: int | None = None  # the runs that are left for the method when it starts
    deterministic: bool = False
    offline: bool = False  # each round is a walk between rooms, and nobody watches it live
    earlier: EarlierRuns | None = None
    revision: int = sys.maxsize  # of the method; ask `revision < 2`, so that this is the newest

    def draws(self, *purpose: str | int) -> Draws:
        """A stream that depends on the study's seed and `purpose` alone."""
        return Draws(self._stream_seed(purpose))

    def rng(self, *purpose: str | int) -> np.random.Generator:
        """For a library that needs a Generator. Its numbers may change with numpy's version."""
        return np.random.default_rng(self._stream_seed(purpose))

    def _stream_seed(self, purpose: Sequence[str | int]) -> int:
        digest = hashlib.blake2b(repr((self.seed, *map(str, purpose))).encode(), digest_size=16)
        return int(digest.hexdigest(), 16)


@dataclass(frozen=True, eq=False)
class Batch:
    """Runs that may happen in any order. Asking again for a run costs nothing.

    The engine runs a batch whole or not at all: one that overruns the budget ends the screening.
    """

    points: Points  # coded
    replications: Ints
    common: bool = False  # the seed depends on the replication alone
    stream: str = ""  # another name gives fresh seeds
    ahead: "Foresight | None" = None


@dataclass(frozen=True, eq=False)
class Guess:
    """A batch that the method will probably ask for, so that idle workers may start on it."""

    batch: Batch
    # It is asked for unless the method, or this stage of it, ends first. Under a budget no other
    # guess is run, and this one only if `reserve` runs would still be left: the most that the
    # method asks for from here on if it never asks for this batch.
    certain: bool = False
    reserve: int = 0
    # The end is so far off that it can hardly go to waste. Of other guesses, only a few runs for
    # each worker are made, which is too few to outlast a very slow run.
    safe: bool = False


# Given a count, the guesses after a batch, soonest first, with about that many runs if there are
# so many. It is called any number of times, or never, while `steps` is paused at that batch, and
# must not change the method's course. Runs that are already made may be among them.
Foresight = Callable[[int], Sequence[Guess]]


@dataclass(frozen=True, eq=False)
class Reply:
    values: Floats  # (runs, responses), or (runs,) for one response's procedure; NaN: failed
    budget: int | None  # runs left
    # By response: (runs, points), with a row of NaN for a failed run. `values` has the rows' means.
    curves: Mapping[str, Floats] = field(default_factory=dict)


Steps = Generator[Batch, Reply, None]


class Procedure(Protocol):
    """One screening under way, of all its responses."""

    def steps(self) -> Steps: ...

    def snapshot(self) -> tuple[Findings, ...]:
        """What is known so far. Called at any pause of `steps`, and must not change its course."""


class ResponseProcedure(Protocol):
    """The same for a method that thinks about one response; see `each_response`."""

    def steps(self) -> Steps: ...

    def snapshot(self) -> Findings: ...


# Settings come once for each response, with thresholds resolved for it.
Start = Callable[[Problem, Sequence[Response], Sequence[Any]], Procedure]
Picture = Literal["tree", "limit", "morris", "half-normal", "routing", "intervals"]


@dataclass(frozen=True)
class Revision:
    """How a released revision of a method differs from the next. It must replay for ever."""

    then: str  # what the next revision changed, in a sentence for analysts
    # Settings that came with the next revision, each with the value that this one amounts to.
    lacks: Mapping[str, Any] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)  # those that the next one changed
    differs: Mapping[str, Any] = field(default_factory=dict)  # of Method: start, guarantee, ...


@dataclass(frozen=True)
class Method:
    """A method as the wizard, the report and the engine know it. Texts are for analysts."""

    name: str
    title: str
    summary: str
    assumptions: str
    guarantee: str
    reference: str
    settings: type[Settings]
    start: Start
    picture: Picture
    response_types: tuple[ResponseType, ...] = ("continuous", "count")
    max_factors: int | None = None
    screens: bool = True  # False for a pilot or a follow-up, which the wizard does not list
    learns: bool = False  # from `Problem.earlier`
    earlier: tuple[Revision, ...] = ()  # from revision 1 on

    @property
    def revision(self) -> int:
        return len(self.earlier) + 1

    def at(self, revision: int) -> "Method":
        """With the procedure and the texts that it had then."""
        method = self
        for earlier in reversed(self.earlier[revision - 1 :]):
            method = replace(method, **earlier.differs)
        return method
