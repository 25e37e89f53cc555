"""Everything that defines a screening. A study may be unfinished; running it checks the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from screening_gui.errors import InputError
from screening_gui.study.coupling import (
    CommandSpec,
    Execution,
    FmuSpec,
    OfflineSpec,
    PythonSpec,
    SimulatorSpec,
    parse_simulator,
)
from screening_gui.study.earlier import Earlier
from screening_gui.study.factor import Factor, check_factors
from screening_gui.study.formulas.constraints import parse_constraints
from screening_gui.study.response import Response, check_responses
from screening_gui.study.space import Space

_FACTOR_FIELDS = tuple(column.name for column in fields(Factor))


@dataclass(frozen=True)
class Plan:
    """A method's name and its settings as given. A setting may map response names to values."""

    method: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    # A screening fills these in when it begins. They are no part of the question that is asked.
    revision: int | None = field(default=None, compare=False)  # of the method; None: the newest
    defaults: Mapping[str, Any] | None = field(default=None, compare=False)  # the other settings

    def to_record(self) -> dict[str, Any]:
        record = {**vars(self), "settings": {**self.settings}}
        return {name: value for name, value in record.items() if value is not None}


@dataclass(frozen=True)
class Study:
    name: str = "Untitled"
    seed: int = 1
    factors: tuple[Factor, ...] = ()
    simulator: SimulatorSpec | None = None
    responses: tuple[Response, ...] = ()  # empty: whatever the model returns
    plan: Plan | None = None
    deterministic: bool = False  # the seed changes nothing, so each distinct point runs once
    execution: Execution = field(default_factory=Execution)
    folder: Path = field(default_factory=Path.cwd, compare=False)
    earlier: Earlier = field(default_factory=Earlier)
    constraints: tuple[str, ...] = ()  # between factors; they refuse ranges, and change no result

    def __post_init__(self) -> None:
        if type(self.seed) is not int or not 0 <= self.seed < 2**63:
            raise InputError(f"The seed is {self.seed!r:.40}; give a whole number from 0 up.")
        if not isinstance(self.name, str) or not isinstance(self.deterministic, bool):
            raise InputError("A study's name must be text, and 'deterministic' true or false.")
        check_responses(self.responses)

    @cached_property
    def space(self) -> Space:
        check_factors(self.factors)
        return Space(self.factors)

    @property
    def screened(self) -> tuple[Response, ...]:
        return tuple(response for response in self.responses if response.screen)

    @property
    def retries(self) -> int:
        # An offline retry would cost a walk between rooms.
        return 0 if isinstance(self.simulator, OfflineSpec) else self.execution.retries

    @property
    def input_paths(self) -> list[str]:
        """The files and folders that the simulator's definition names, as written."""
        paths = [response.instructions for response in self.responses]
        match self.simulator:
            case PythonSpec(function=function, files=files):
                source = function.rpartition(":")[0]
                paths += [source if source.endswith(".py") else "", *files]
            case CommandSpec(templates=templates, files=files, links=links):
                paths += [*templates.values(), *files, *links]
            case FmuSpec(file=file):
                paths.append(file)
            case OfflineSpec(templates=templates):
                paths += templates.values()
        return list(dict.fromkeys(filter(None, paths)))

    def changed(self, **changes: Any) -> "Study":
        study = replace(self, **changes)
        if study.factors is self.factors and "space" in vars(self):
            vars(study)["space"] = self.space  # costly to build again
        return study

    def at_revision(self, revision: int | None) -> "Study":
        """With the settings that were given, and that revision's defaults."""
        plan = self.plan
        return self.changed(plan=plan and Plan(plan.method, plan.settings, revision))

    def as_screened(self) -> "Study":
        """A stored screening that names no revision is from before there was a second."""
        return self.at_revision(1) if self.plan and self.plan.revision is None else self

    def asks_the_same_as(self, other: "Study") -> bool:
        """Whether this screening's study answers `other`, which may leave the revision open."""
        if self.plan and other.plan and other.plan.revision not in (None, self.plan.revision):
            return False
        return (
            (self.seed, self.plan, self.deterministic, self.retries)
            == (other.seed, other.plan, other.deterministic, other.retries)
            and (self.responses == other.responses or self._responses_were_found_for(other))
            and (self.factors, self.earlier) == (other.factors, other.earlier)
        )

    def _responses_were_found_for(self, other: "Study") -> bool:
        # A response with no stated type has become a curve if the model returned an array.
        untyped = tuple(
            r.model_copy(update={"type": "continuous"}) if r.type == "curve" else r
            for r in self.responses
        )
        if other.responses:
            return untyped == other.responses
        one_type = len({r.type for r in self.responses}) < 2
        return one_type and all(r == Response(name=r.name, screen=r.screen) for r in untyped)

    def to_record(self) -> dict[str, Any]:
        """The study as JSON values, less its factors and folder, which are stored apart."""
        return {
            "name": self.name,
            "seed": self.seed,
            "simulator": self.simulator and self.simulator.model_dump(mode="json"),
            "responses": [response.model_dump(mode="json") for response in self.responses],
            "plan": self.plan and self.plan.to_record(),
            "deterministic": self.deterministic,
            "execution": self.execution.model_dump(mode="json"),
            **({"constraints": [*self.constraints]} if self.constraints else {}),
            **({"earlier": earlier} if (earlier := self.earlier.to_record()) else {}),
        }

    @classmethod
    def from_record(
        cls, record: Mapping[str, Any], factors: tuple[Factor, ...], folder: Path
    ) -> "Study":
        return cls(
            name=record["name"],
            seed=record["seed"],
            factors=factors,
            simulator=record["simulator"] and parse_simulator(record["simulator"]),
            responses=tuple(Response.parse(raw, "Response") for raw in record["responses"]),
            plan=record["plan"] and Plan(**record["plan"]),
            deterministic=record["deterministic"],
            execution=Execution.parse(record["execution"], "Execution"),
            folder=folder,
            constraints=parse_constraints(record.get("constraints", ())),
            earlier=Earlier.from_record(record.get("earlier", {})),
        )


def factors_to_record(factors: Sequence[Factor]) -> dict[str, list[Any]]:
    record = {name: [getattr(factor, name) for factor in factors] for name in _FACTOR_FIELDS}
    if not any(record["distribution"]):
        del record["distribution"]  # a factor set's digest is of this record, in every format
    return record


def factors_from_record(record: Mapping[str, Sequence[Any]]) -> tuple[Factor, ...]:
    rows = zip(*record.values(), strict=True)
    return tuple(Factor(**dict(zip(record, row, strict=True))) for row in rows)
