"""A digest of all that a callable reaches in the user's own modules and classes.

`code_digest` names a model in saved studies and so cannot change, but it stops at a module's name
and a class's methods. This one tells whether a model of the same name is still the same.
"""

import ctypes
import datetime
import dis
import functools
import hashlib
import importlib.util
import io
import logging
import os
import re
import sys
from array import array
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from pathlib import Path, PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from screening_gui.simulators.model_files import content_digest, module_files, python_sources
from screening_gui.simulators.python.code_digest import LIBRARIES

_WRITTEN_OUT = (
    *(type(None), str, bytes, bytearray, int, float, complex, Decimal, range, array, np.generic),
    *(PurePath, re.Pattern, datetime.date, datetime.time, datetime.timedelta, np.ufunc, np.dtype),
)
# These differ from one session to the next, and are no part of a model.
_SURROUNDINGS = (logging.Filterer, logging.LoggerAdapter, io.IOBase, type(os.environ))
_LOOKS_UP_NAMES = {"getattr", "globals", "vars", "eval", "exec"}
_BOOKKEEPING = ("__", "_abc_")
_OURS = os.path.join(Path(__file__).parents[2], "")
# An installer keeps its Python and its packages side by side, where `sysconfig` does not look.
_TOP = Path(_OURS).parent.parent
_PRIVATE = tuple(
    os.path.join(_TOP, name, "")
    for name in ("python", "packages")
    if Path(sys.executable).is_relative_to(_TOP / "python")
    and Path(_OURS).parent == _TOP / "packages"
)


def dependency_digest(model: object) -> str:
    return _Walk().digest(model)


class _Walk:
    def __init__(self, *, into_sets: bool = True) -> None:
        self._into_sets = into_sets
        self._seen: dict[int, tuple[int, object]] = {}  # held, so that no id is used again
        self._names: set[str] = set()  # that the user's code mentions
        self._modules: list[ModuleType] = []

    def digest(self, root: object) -> str:
        digest, waiting, read = hashlib.sha256(), [root], set[tuple[int, str]]()
        while waiting:
            while waiting:
                digest.update(self._visit(waiting.pop(), waiting) + b"\0")
            # A module may be handed from one function to another, so any name may be asked of it.
            for module in self._modules:
                for name in self._asked_of(module):
                    if (id(module), name) not in read:
                        read.add((id(module), name))
                        waiting += [name, vars(module)[name]]
        return digest.hexdigest()[:32]

    def _asked_of(self, module: ModuleType) -> list[str]:
        names = [name for name in vars(module) if not name.startswith("__")]
        return sorted(names if self._names & _LOOKS_UP_NAMES else self._names.intersection(names))

    def _visit(self, thing: Any, waiting: list[Any]) -> bytes:
        kind = type(thing)
        if issubclass(kind, _WRITTEN_OUT) and not hasattr(thing, "_value_"):
            return hex(thing).encode() if kind is int else ascii(thing).encode()
        if issubclass(kind, np.ndarray) and not thing.dtype.hasobject:
            return b"%a%a%s" % (thing.dtype, thing.shape, thing.tobytes())
        # Whether equal tuples are one object is up to the compiler.
        if kind is not tuple:
            if id(thing) in self._seen:
                return b"as %d" % self._seen[id(thing)][0]
            self._seen[id(thing)] = len(self._seen), thing
        before = len(waiting)
        with suppress(Exception):  # an object that will not be looked into counts by its type
            waiting.extend(self._parts(thing))
        return f"{kind.__qualname__} {len(waiting) - before}".encode()

    def _parts(self, thing: Any) -> Iterator[Any]:
        if isinstance(thing, FunctionType):
            yield from self._function_parts(thing)
        elif isinstance(thing, CodeType):
            yield from (thing.co_code, *thing.co_names, *thing.co_consts)
        elif isinstance(thing, ModuleType):
            yield from self._module_parts(thing)
        elif isinstance(thing, type):
            yield from _class_parts(thing)
        elif isinstance(thing, MethodType):
            yield from (thing.__func__, thing.__self__)
        elif isinstance(thing, staticmethod | classmethod):
            yield thing.__func__
        elif isinstance(thing, property):
            yield thing.fget
        elif isinstance(thing, functools.partial):
            yield from (thing.func, thing.args, thing.keywords)
        elif isinstance(thing, ctypes.CDLL):
            yield _file_digest(thing._name)
        elif isinstance(thing, set | frozenset):
            yield from self._set_parts(thing)
        elif not isinstance(thing, _SURROUNDINGS):
            yield from _object_parts(thing)

    def _set_parts(self, members: set[Any] | frozenset[Any]) -> Iterator[Any]:
        """Ordered by a digest that stops at other sets' objects, which may lead back to this."""
        yield type(members)
        if self._into_sets:
            yield from sorted(members, key=lambda each: _Walk(into_sets=False).digest(each))
            yield getattr(members, "__dict__", None)
        else:
            yield from sorted(ascii(m) if isinstance(m, _WRITTEN_OUT) else "" for m in members)

    def _function_parts(self, function: FunctionType) -> Iterator[Any]:
        code = function.__code__
        # Code from a zipped library names its file without the folder.
        is_private = str(function.__globals__.get("__file__")).startswith(_PRIVATE)
        if _is_users(code.co_filename) and not is_private:
            codes = list(_nested(code))
            names = {name for inner in codes for name in inner.co_names}
            names |= {c for inner in codes for c in inner.co_consts if isinstance(c, str)}
            self._names |= names
            yield from (code, function.__defaults__, function.__kwdefaults__)
            yield from (
                function.__globals__[n]
                for n in sorted(names & function.__globals__.keys())
                if not n.startswith("__")
            )
            yield from (_source_digest(name, function) for name in _imports(codes))
        else:
            yield function.__qualname__
        yield vars(function)
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                yield cell.cell_contents

    def _module_parts(self, module: ModuleType) -> Iterator[Any]:
        yield module.__name__
        file = vars(module).get("__file__")
        if any(map(_is_users, [file] if file else vars(module).get("__path__", ()))):
            self._modules.append(module)
            if file and not file.endswith(".py"):  # compiled
                yield _file_digest(file)


def _class_parts(kind: type) -> Iterator[Any]:
    yield kind.__qualname__
    if _is_users_class(kind):
        yield kind.__bases__
        for name, member in vars(kind).items():
            if isinstance(member, FunctionType) or not name.startswith(_BOOKKEEPING):
                yield from (name, member)


def _object_parts(thing: Any) -> Iterator[Any]:
    kind = type(thing)
    yield kind
    if isinstance(thing, Mapping):
        yield from (part for item in thing.items() for part in item)
    elif isinstance(thing, list | tuple | deque | np.ndarray):
        yield from thing
    elif hasattr(kind, "__array__") and not _is_users_class(kind):
        yield np.asarray(thing)
        yield from (np.asarray(axis) for axis in getattr(thing, "axes", ()))
    elif hasattr(thing, "__wrapped__"):  # a cache or a compiler around a function
        yield thing.__wrapped__
        return
    else:
        slots = (slot for base in kind.__mro__ for slot in vars(base).get("__slots__", ()))
        yield from (getattr(thing, slot, None) for slot in slots if not slot.startswith("__"))
        yield getattr(thing, "__dict__", None)
        return
    if _is_users_class(kind):
        yield getattr(thing, "__dict__", None)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _imports(codes: list[CodeType]) -> Iterator[str]:
    """What a function imports as it runs, each with a dot for each level that it goes up."""
    for code in codes:
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, taken, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                for part in taken.argval or [""]:
                    yield "." * level.argval + f"{step.argval}.{part}".strip(".")


def _source_digest(name: str, function: FunctionType) -> str:
    """By its files, since it may not have been imported yet."""
    with suppress(ImportError, ValueError):
        name = importlib.util.resolve_name(name, function.__globals__.get("__package__"))
        spec = importlib.util.find_spec(name.partition(".")[0])
        homes = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
        for root in (
            Path(home).parent for home in homes if os.path.exists(home) and _is_users(home)
        ):
            found = (python_sources(file, [root]).values() for file in module_files(name, root))
            return " ".join(_file_digest(path) for paths in found for path in paths)
    return ""


def _file_digest(path: str | Path) -> str:
    return str(content_digest(Path(path))) if os.path.isfile(path) else ""


def _is_users_class(kind: type) -> bool:
    """A class of a notebook, or of a file that was loaded by its path, has no module to ask."""
    module = sys.modules.get(kind.__module__)
    file = getattr(module, "__file__", None)
    return _is_users(file) if file else kind.__module__ not in sys.stdlib_module_names


def _is_users(file: str) -> bool:
    installed = file.startswith((*LIBRARIES, *_PRIVATE, _OURS, "<frozen")) or re.search(
        "(site|dist)-packages", file
    )
    return not installed
