"""Runs a Python model in a process of its own, perhaps under another interpreter than ours.

So it keeps to the standard library and to Python 3.8. A request is a line of JSON, followed by as
many raw bytes as its "size" says. A reply is MARK and a line of JSON.
"""

from __future__ import annotations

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
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import IO, Any

MARK = b"\0screening:"  # a start-up script may have printed before the streams were set apart


def call(model: Callable[..., Any], arguments: Any, seeds: Any, runs: int) -> dict[str, Any]:
    """Columns of outputs by name ("" for a bare number), or a failure."""
    started = time.perf_counter()
    try:
        reply: dict[str, Any] = {"columns": _columns(model(arguments, seeds), runs)}
    except (Exception, SystemExit) as error:
        reply = {"failure": f"The model failed with {_describe(error)}"}
    return {**reply, "seconds": time.perf_counter() - started}


def _columns(returned: Any, runs: int) -> dict[str, list[float]]:
    columns = {}
    for name, value in returned.items() if isinstance(returned, Mapping) else [("", returned)]:
        with suppress(TypeError, ValueError):  # a note or a log beside the responses
            if len(numbers := _numbers(value)) == runs:
                columns[str(name)] = numbers
    if not columns:
        raise ValueError(f"it must return one number a run, and returned {returned!r:.80}")
    return columns


def _numbers(value: Any) -> list[float]:
    if hasattr(value, "__array__"):
        import numpy as np

        return list(np.asarray(value, float).ravel().tolist())
    if isinstance(value, (list, tuple)):
        return [number for item in value for number in _numbers(item)]
    return [float("nan") if value is None else float(value)]


def _describe(error: BaseException) -> str:
    """The error in a line, then where in the user's code it arose."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if f.filename != __file__ and not f.filename.startswith("<frozen")]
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
        replies.write(MARK + json.dumps(reply).encode() + b"\n")
        replies.flush()


if __name__ == "__main__":
    _serve()
