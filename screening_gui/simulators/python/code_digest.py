"""A fingerprint of a Python callable: its code, and the data and functions that it refers to."""

import functools
import hashlib
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

_MAX_DEPTH = 8
LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def code_digest(model: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(model, 0, {}):
        digest.update(part + b"\0")
    return digest.hexdigest()[:32]


def _parts(thing: Any, depth: int, seen: dict[int, object]) -> Iterator[bytes]:
    if thing is None or isinstance(thing, str | bytes | int | float | np.generic | PurePath):
        yield ascii(thing).encode()
    elif isinstance(thing, np.ndarray) and thing.dtype != object:
        yield f"{thing.dtype}{thing.shape}".encode() + thing.tobytes()
    elif depth < _MAX_DEPTH and id(thing) not in seen:
        seen[id(thing)] = thing  # held, so that its id is not used again
        yield type(thing).__qualname__.encode()
        for child in _children(thing):
            yield from _parts(child, depth + 1, seen)


def _children(thing: Any) -> list[Any]:
    if isinstance(thing, FunctionType):
        if thing.__code__.co_filename.startswith(LIBRARIES) and thing.__closure__ is None:
            return [thing.__code__]
        used = sorted(_names(thing.__code__) & thing.__globals__.keys())
        cells = [cell.cell_contents for cell in thing.__closure__ or ()]
        named = [thing.__globals__[name] for name in used]
        return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, *cells, *named]
    if isinstance(thing, CodeType):
        return [thing.co_code, *thing.co_names, *thing.co_consts]
    if isinstance(thing, MethodType):
        return [thing.__func__, thing.__self__]
    if isinstance(thing, functools.partial):
        return [thing.func, thing.args, thing.keywords]
    if isinstance(thing, ModuleType):
        return [thing.__name__]
    if isinstance(thing, type):
        return [member for member in vars(thing).values() if isinstance(member, FunctionType)]
    if isinstance(thing, Mapping):
        return [part for item in thing.items() for part in item]
    if isinstance(thing, set | frozenset):
        return sorted(map(repr, thing))
    if isinstance(thing, list | tuple | np.ndarray):
        return list(thing)
    if hasattr(thing, "__array__"):
        return [np.asarray(thing)]
    slots = [getattr(thing, slot, None) for slot in getattr(thing, "__slots__", ())]
    return [type(thing), getattr(thing, "__dict__", None), *slots]


def _names(code: CodeType) -> set[str]:
    inner = (_names(const) for const in code.co_consts if isinstance(const, CodeType))
    return set(code.co_names).union(*inner)
