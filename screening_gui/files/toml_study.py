"""A study as a TOML file that people write and read."""

import os
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from screening_gui.errors import InputError
from screening_gui.files.disk import read_bytes, write_bytes
from screening_gui.files.factors.cells import FIELDS
from screening_gui.files.factors.table import read_factors, write_factors
from screening_gui.files.tables.run_table import earlier_rows, read_run_table
from screening_gui.files.tables.writing import write_table
from screening_gui.methods.registry import DEFAULT_METHOD, method_named
from screening_gui.methods.revisions import revision_of, settings_beyond
from screening_gui.methods.settings import IN_RESPONSE_UNIT
from screening_gui.study.coupling import BuiltinSpec, CommandSpec, Execution, parse_simulator
from screening_gui.study.curves.implied import with_implied_curves
from screening_gui.study.earlier import Earlier
from screening_gui.study.factor import Factor, check_factors
from screening_gui.study.formulas.constraints import parse_constraints
from screening_gui.study.response import DEFAULT_RESPONSE, Response
from screening_gui.study.study import Plan, Study
from screening_gui.text.decoding import decode
from screening_gui.text.numerals import Mark

MAX_TOML_BYTES = 2**26
EARLIER_RUNS = "earlier-runs.csv"
_KEYS = (
    "name", "seed", "deterministic", "folder", "factors", "earlier_runs", "own_earlier_runs",
    "constraints", "simulator", "responses", "method", "execution",
)  # fmt: skip


def read_study(path: Path, *, decimal: Mark = "", notes: list[str] | None = None) -> Study:
    """Reading runs nothing. `notes` gains what was assumed about it and its factor table."""
    notes = [] if notes is None else notes
    text, note = decode(read_bytes(path, MAX_TOML_BYTES), f"'{path.name}'")
    notes += filter(None, [note])
    document = parse_toml(text, f"'{path.name}'")
    home = path.absolute().parent
    factors = document.get("factors", [])
    if isinstance(factors, str):
        table = read_factors(home / factors, decimal=decimal)
        notes += table.notes
        factors = table.factors()
    try:
        study = study_from({"name": path.stem, **document, "factors": factors}, home)
    except InputError as error:
        raise InputError(f"'{path.name}': {error}") from None
    if "earlier_runs" not in document:
        return study
    runs = read_run_table(home / document["earlier_runs"], decimal=decimal)
    return study.changed(earlier=Earlier(runs, own=study.earlier.own))


def parse_toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else error
        hint = (
            " Text with backslashes goes in 'single quotes'."
            if re.search("Unescaped|hex", str(cause))
            else ""
        )
        raise InputError(f"{source} is not valid TOML: {cause}; correct it.{hint}") from None


def study_from(document: dict[str, Any], home: Path) -> Study:
    """A table that "factors" names must have been read already, and put there as a tuple."""
    _refuse_unknown(document, _KEYS, "a study")
    simulator = parse_simulator(_table(document, "simulator")) if "simulator" in document else None
    factors = document["factors"]
    if not isinstance(factors, tuple):
        factors = tuple(map(_factor, _tables(document, "factors")))
        check_factors(factors)
    plan, responses = _plan_and_responses(document)
    if isinstance(simulator, BuiltinSpec):
        from screening_gui.simulators.builtin.catalog import known_model

        model = known_model(simulator.model)
        factors = factors or model.factors
        if not responses and model.response_type != "continuous":
            responses = (Response(name=DEFAULT_RESPONSE, type=model.response_type),)
    if not isinstance(folder := document.get("folder", "."), str):
        raise InputError("'folder' must be a path in quotation marks.")
    if not isinstance(document.get("earlier_runs", ""), str):
        raise InputError("'earlier_runs' must be a table's path in quotation marks.")
    if not isinstance(own := document.get("own_earlier_runs", True), bool):
        raise InputError("'own_earlier_runs' must be true or false, without quotation marks.")
    return Study(
        earlier=Earlier(own=own),
        constraints=parse_constraints(document.get("constraints", [])),
        name=document["name"],
        seed=document.get("seed", Study.seed),
        factors=factors,
        simulator=simulator,
        responses=responses,
        plan=plan,
        deterministic=document.get("deterministic", False),
        execution=Execution.parse(_table(document, "execution"), "[execution]"),
        folder=Path(os.path.normpath(home / folder)),
    )


def _table(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(table := document.get(key, {}), dict):
        raise InputError(f"'{key}' must be a table; write [{key}] above its keys.")
    return dict(table)


def _tables(document: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    tables = document.get(key, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"'{key}' must be a list of tables; write [[{key}]] above each one.")
    return [dict(table) for table in tables]


def _refuse_unknown(table: Mapping[str, Any], known: Collection[str], what: str) -> None:
    for key in table:
        if key not in known:
            raise InputError(f"'{key:.60}' is not a key of {what}; use {', '.join(known)}.")


def _factor(entry: dict[str, Any]) -> Factor:
    _refuse_unknown(entry, FIELDS, "[[factors]]")
    subject = f"Factor {entry.get('name', '')!r:.60}"
    if missing := [key for key in FIELDS[:3] if key not in entry]:
        raise InputError(f"{subject} has no '{missing[0]}'; give it one.")
    if not isinstance(entry.get("levels", []), list):
        raise InputError(f"{subject}: levels must be a list, such as [1, 2, 5].")
    if not isinstance(entry.get("enabled", True), bool):
        raise InputError(f"{subject}: enabled must be true or false, without quotation marks.")
    return Factor(**entry)


def _thresholds(method: str) -> list[str]:
    fields = method_named(method).settings.model_fields
    return [name for name, field in fields.items() if IN_RESPONSE_UNIT in field.metadata]


def _plan_and_responses(document: Mapping[str, Any]) -> tuple[Plan, tuple[Response, ...]]:
    settings = _table(document, "method")
    name = settings.pop("name", DEFAULT_METHOD)
    revision = settings.pop("revision", None)
    fields = method_named(name).settings.model_fields
    _refuse_unknown(settings, fields, f"the method '{name}'")
    entries = _tables(document, "responses")
    own = {key: [entry.pop(key, None) for entry in entries] for key in _thresholds(name)}
    responses = tuple(Response.parse(entry, "[[responses]]") for entry in entries)
    if (kind := _table(document, "simulator").get("kind")) in ("python", "fmu"):
        responses = with_implied_curves(responses, every_output=kind == "fmu")
    for key, values in own.items():
        if all(value is None for value in values):
            continue
        shared = settings.get(key)
        settings[key] = {}
        for response, value in zip(responses, values, strict=False):  # implied ones come last
            if value is None:
                value = shared.get(response.name) if isinstance(shared, dict) else shared
            if response.screen and (value is not None or not fields[key].is_required()):
                settings[key][response.name] = fields[key].default if value is None else value
    plan = Plan(name, settings, revision)
    revision_of(method_named(name), plan)
    return plan, responses


def write_study(study: Study, path: Path) -> Path | None:
    """Write the study, and beside it NAME-factors.csv, whose path is returned."""
    table = path.with_name(f"{path.stem}-factors.csv") if study.factors else None
    folder = "."
    if study.input_paths or isinstance(study.simulator, CommandSpec):
        try:
            folder = Path(os.path.relpath(study.folder, path.absolute().parent)).as_posix()
        except ValueError:  # on another drive
            folder = str(study.folder)
    earlier = path.with_name(f"{path.stem}-{EARLIER_RUNS}")
    text = study_toml(study, table.name if table else "", folder, earlier.name)
    if study.earlier.table:
        write_table(earlier_rows(study.earlier), earlier)
    if table:
        write_factors(study.factors, table)
    write_bytes(path, text.encode(errors="replace"))
    return table


def study_toml(study: Study, factors: str, folder: str, earlier: str = EARLIER_RUNS) -> str:
    """`factors`, `folder` and `earlier` are paths from the TOML file. Defaults are left out."""
    document: dict[str, Any] = {
        "name": study.name,
        "seed": study.seed,
        "deterministic": study.deterministic or None,
        "folder": None if folder == "." else folder,
        "factors": factors or None,
        "constraints": study.constraints or None,
        "earlier_runs": earlier if study.earlier.table else None,
        "own_earlier_runs": None if study.earlier.own else False,
    }
    if study.simulator:
        given = study.simulator.model_dump(exclude_defaults=True)
        document["simulator"] = {"kind": study.simulator.kind, **given}
    responses = {r.name: r.model_dump(exclude_defaults=True) for r in study.responses}
    document["responses"] = list(responses.values()) or None
    if study.plan:
        method = method_named(study.plan.method)
        settings = settings_beyond(method, study.plan, revision_of(method, study.plan))
        for key in _thresholds(study.plan.method):
            if isinstance(by := settings.get(key), Mapping) and by.keys() <= responses.keys():
                for name, value in settings.pop(key).items():
                    responses[name][key] = value
        document["method"] = {"name": method.name, "revision": study.plan.revision, **settings}
    document["execution"] = study.execution.model_dump(exclude_defaults=True) or None
    return tomli_w.dumps(_without_none(document))


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return [_without_none(item) for item in value] if isinstance(value, list | tuple) else value
