"""Format 1 has no checksums, so its rows are judged by whether they still make sense."""

import json
import math
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from screening_gui.engine.identity import run_key
from screening_gui.errors import InputError
from screening_gui.files.store.runs import digest_of, unpacked_point
from screening_gui.study.result import Result, Status
from screening_gui.study.space import Space
from screening_gui.study.study import Study, factors_from_record

Row = dict[str, Any]
MALFORMED = (
    InputError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    ArithmeticError,
    RecursionError,
    zlib.error,
)


def vetted(rows: Mapping[str, list[Row]]) -> dict[str, list[Row]]:
    spaces: dict[int, Space] = {}

    def factor_set(row: Row) -> bool:
        if sound := row["digest"] == digest_of(row["factors"]):
            spaces[row["id"]] = Space(factors_from_record(json.loads(row["factors"])))
        return bool(sound)

    def request(row: Row) -> bool:
        space = spaces[row["factor_set"]]
        (digest,) = space.digests(space.numeric(unpacked_point(row["point"], len(space))))
        return bool(row["key"] == run_key(row["fingerprint"], digest, row["seed"]))

    def run(row: Row) -> bool:
        return request(row) and all(map(math.isfinite, json.loads(row["outputs"]).values()))

    def screening(row: Row) -> bool:
        study = Study.from_record(json.loads(row["study"]), (), Path())
        keys = [bytes.fromhex(key) for key in json.loads(row["preliminary"])]
        if not _passes(lambda own: bool(Result.from_record(json.loads(own["result"]))), row):
            row["result"] = None  # a replay gives it back
        named = study.plan is not None and study.plan.method == row["method"]
        return named and all([Status(row["status"]), json.loads(row["versions"]), *keys])

    checks = {"factor_sets": factor_set, "requests": request, "runs": run, "screenings": screening}
    sound = {name: [r for r in rows[name] if _passes(check, r)] for name, check in checks.items()}
    return {**rows, **sound}


def _passes(check: Callable[[Row], bool], row: Row) -> bool:
    with suppress(*MALFORMED):
        return check(row)
    return False
