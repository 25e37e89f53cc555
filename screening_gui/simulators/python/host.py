"""Runs a Python model in a process of its own, perhaps under another interpreter than ours.

So it keeps to the standard library and to Python 3.8. A request is a line of JSON, followed by as
many raw bytes as its "size" says. A reply is MARK and a line of JSON, with bytes in base 64.
"""

from __future__ import annotations

import base64
import faulthandler
import importlib
import importlib.util
import io
import json
import os
import pickle
import sys
import time
import traceback
from array import array
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

MARK = b"\0screening:"  # a start-up script may have printed before the streams were set apart
TIME = "time"  # an array of this name holds the times of the model's other arrays


def call(model: Callable[..., Any], arguments: Any, seeds: Any, runs: int) -> dict[str, Any]:
    """Outputs by name ("" for a bare one), each with one entry a run; or a failure.

    An entry of "columns" is a number. One of "arrays" is the values and times as doubles, or the
    reason why it is no curve.
    """
    started = time.perf_counter()
    try:
        reply = _outputs(model(arguments, seeds), runs, vectorized=not isinstance(seeds, int))
    except (Exception, SystemExit) as error:
        reply = {"failure": f"The model failed with {_describe(error)}"}
    return {**reply, "seconds": time.perf_counter() - started}


def _outputs(returned: Any, runs: int, vectorized: bool) -> dict[str, Any]:
    table = hasattr(returned, "columns") and not vectorized and getattr(returned, "size", 1) != 1
    named = returned.items() if isinstance(returned, Mapping) or table else [("", returned)]
    columns, arrays = {}, {}
    for name, value in named:
        with suppress(TypeError, ValueError):  # a note or a log beside the responses
            if len(numbers := _numbers(value)) == runs:
                columns[str(name)] = numbers.tolist()
            else:
                arrays[str(name)] = value
    if vectorized:
        arrays = _by_run(arrays, columns, runs)
    else:
        arrays = {name: [_curve(value)] for name, value in arrays.items()}
    if not columns and not any(arrays.values()):
        raise ValueError(
            f"it must return one number or one array a run, and returned {returned!r:.80}"
        )
    misshapen = ["it does not have one row a run"] * runs
    return {"columns": columns, "arrays": {n: rows or misshapen for n, rows in arrays.items()}}


def _by_run(arrays: dict[str, Any], columns: dict[str, Any], runs: int) -> dict[str, Any]:
    """A vectorised model's arrays have one row a run; its times may be given once for all."""
    rows = {name: _rows(value, runs) for name, value in arrays.items()}
    if any(rows.values()):
        for name in [name for name in (*columns, *arrays) if name.lower() == TIME]:
            # As many times as runs look like one number a run.
            if name in columns and any(r and len(_numbers(r[0])) == runs for r in rows.values()):
                rows[name] = [columns.pop(name)] * runs
            elif name in arrays and not rows[name]:
                rows[name] = [arrays[name]] * runs
    return {name: [_curve(row) for row in each] for name, each in rows.items()}


def _rows(value: Any, runs: int) -> list[Any]:
    if isinstance(value, tuple) and len(value) == 2 and _depth(value[1]) == 2:
        times = _rows(value[0], runs) or [value[0]] * runs
        return [(times[at], row) for at, row in enumerate(_rows(value[1], runs))]
    if _depth(value) < 2 or len(value) != runs:
        return []
    return [row for _, row in value.iterrows()] if hasattr(value, "iterrows") else list(value)


def _curve(value: Any) -> Any:
    times = None
    if isinstance(value, tuple) and len(value) == 2 and all(map(_depth, value)):
        times, value = value
    elif hasattr(getattr(value, "index", None), "dtype"):  # a pandas Series
        index = value.index
        if len(index) and index.dtype.kind in "mM":
            times = (index - index[0]).total_seconds()
        elif index.dtype.kind in "iuf" and list(index) != list(range(len(index))):
            times = index
    if fault := _fault(value) or _fault(times):
        return fault
    return [_numbers(value).tobytes(), None if times is None else _numbers(times).tobytes()]


def _fault(value: Any) -> str:
    if _depth(value) < 2:
        return ""
    lengths = {len(_numbers(row)) for row in getattr(value, "values", value)}
    if len(lengths) > 1:
        return "it is ragged, with rows of different lengths"
    if lengths - {1} and len(value) > 1:
        return "it is a table; return each column under a name of its own"
    return ""


def _depth(value: Any) -> int:
    """0 for a number, 1 for a row of them, and 2 for anything deeper."""
    if isinstance(value, (list, tuple)) or _holds_objects(value):
        return 1 + any(isinstance(v, (list, tuple)) or getattr(v, "ndim", 0) for v in value)
    return min(2, getattr(value, "ndim", int(isinstance(value, (array, range, deque)))))


def _holds_objects(value: Any) -> bool:
    return getattr(getattr(value, "dtype", None), "kind", "") == "O" and value.ndim == 1


def _numbers(value: Any) -> array[float]:
    if hasattr(value, "__array__") and not _holds_objects(value):
        import numpy as np

        if hasattr(value, "filled"):  # what is masked is not a number
            value = value.astype(float).filled(np.nan)
        return array("d", np.asarray(value, float).tobytes())
    if not _depth(value):
        return array("d", [float("nan") if value is None else float(value)])
    with suppress(TypeError):
        return array("d", list(value))
    return array("d", [number for item in value for number in _numbers(item)])


def _describe(error: BaseException) -> str:
    """The error in a line, then where in the user's code it arose."""
    frames = traceback.extract_tb(error.__traceback__)
    ours = (__file__, os.path.join(os.path.dirname(os.path.dirname(__file__)), "fmu"), "<frozen")
    theirs = [frame for frame in frames if not frame.filename.startswith(ours)]
    # File names only: this text goes into reports, which should not tell whose machine ran them.
    places = [f"  {os.path.basename(f.filename)}, line {f.lineno}: {f.line}" for f in theirs[-6:]]
    return "\n".join([f"{type(error).__name__}: {error}"[:2000], *places])


def _load(request: dict[str, Any], payload: bytes) -> Any:
    sys.path[:0] = request["path"]
    if payload:
        return pickle.loads(payload)  # from the process that started this one, never from a file
    source = request["source"]
    if source.endswith(".py"):
        name = os.path.splitext(os.path.basename(source))[0]
        name += "_model" * (name in sys.modules)
        spec = importlib.util.spec_from_file_location(name, source)
        assert spec and spec.loader
        model = sys.modules[name] = importlib.util.module_from_spec(spec)
        sys.argv = [source]
        # Compiled afresh: cached bytecode misses an edit made within the same second.
        with open(source, "rb") as file:
            exec(compile(file.read(), source, "exec", dont_inherit=True), vars(model))
    else:
        model = importlib.import_module(source)
    for part in request["name"].split("."):
        model = getattr(model, part)
    if not callable(model):
        raise TypeError(f"'{request['name']}' is not a function")
    return model


def _answer(model: Callable[..., Any], request: dict[str, Any], payload: bytes) -> dict[str, Any]:
    if "values" in request:
        return call(model, request["values"], request["seed"], 1)
    import numpy as np

    seeds = np.array(request["seeds"], dtype=np.int64)
    if payload:
        matrix = np.frombuffer(payload, "<f8").reshape(len(seeds), -1).copy()
    else:
        matrix = np.array(request["rows"], dtype=object)
    return call(model, matrix, seeds, len(seeds))


def _private_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the pipes for the protocol; the model reads nothing and prints to standard error."""
    requests, replies = open(os.dup(0), "rb"), open(os.dup(1), "wb")  # noqa: SIM115
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):  # so that a print cannot fail on its encoding
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")

    def drop_pipes() -> None:  # or a forked child would hide this process's death
        os.dup2(nothing, requests.fileno())
        os.dup2(nothing, replies.fileno())

    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=drop_pipes)
    return requests, replies


def _serve() -> None:
    requests, replies = _private_streams()
    faulthandler.enable()
    sys.dont_write_bytecode = True
    sys.path[:] = [entry for entry in sys.path if entry != os.path.dirname(__file__)]
    folder, model = os.getcwd(), None
    for line in requests:
        request = json.loads(line)
        payload = requests.read(request["size"])
        if model is not None:
            reply = _answer(model, request, payload)
        else:
            try:
                if request["vectorized"]:
                    importlib.import_module("numpy")
                model, reply = _load(request, payload), {}
            except (Exception, SystemExit) as error:
                reply = {"failure": _describe(error)}
            folder = os.getcwd()
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()
        with suppress(OSError):
            os.chdir(folder)  # so that a run does not depend on the one before it
        text = json.dumps(reply, default=lambda data: base64.b64encode(data).decode())
        replies.write(MARK + text.encode() + b"\n")
        replies.flush()


if __name__ == "__main__":
    _serve()
