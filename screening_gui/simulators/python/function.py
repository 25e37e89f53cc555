"""Calls the function that was handed to `screen`, in the calling process or in hosts."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from screening_gui.errors import InputError
from screening_gui.simulators.base import Jobs, Outcome, Simulator, Worker, vector_chunk
from screening_gui.simulators.python import host
from screening_gui.simulators.python.code_digest import LIBRARIES, code_digest
from screening_gui.simulators.python.hosted import HostedModel, HostedWorker
from screening_gui.simulators.python.replies import outcomes_of
from screening_gui.study.space import Space


class FunctionSimulator(Simulator, Worker):
    def __init__(self, model: Callable[..., Any], space: Space, *, vectorized: bool) -> None:
        self.model, self.space, self.vectorized = model, space, vectorized
        self.chunk = vector_chunk(space) if vectorized else 1

    def fingerprint(self) -> str:
        return code_digest(self.model)

    def worker(self, *, transcript: bool = False) -> Worker:
        return self

    def run(self, jobs: Jobs) -> list[Outcome]:
        if self.vectorized:
            arguments: tuple[Any, Any] = self.space.matrix(jobs.numeric()), jobs.seeds.copy()
        else:
            arguments = jobs.values(0), int(jobs.seeds[0])
        return outcomes_of(host.call(self.model, *arguments, len(jobs)), len(jobs))


class HostedFunction(Simulator):
    """The same function, with a process for each worker."""

    def __init__(self, inline: FunctionSimulator) -> None:
        self._inline, self.chunk = inline, inline.chunk
        self._model = HostedModel(
            getattr(inline.model, "__name__", type(inline.model).__name__),
            [os.path.abspath(entry) for entry in sys.path],
            pickled=_pickled(inline.model),
            vectorized=inline.vectorized,
            folder=Path.cwd(),  # relative paths mean what they mean to the caller
        )

    def fingerprint(self) -> str:
        return self._inline.fingerprint()

    def worker(self, *, transcript: bool = False) -> Worker:
        return HostedWorker(self._model, transcript)


def _pickled(model: Callable[..., Any]) -> bytes:
    """With the model's own module as it is now if that can be sent, else as a host imports it."""
    unfindable = [module for module in _users_modules() if not _findable(module)]
    own = getattr(getattr(model, "func", model), "__module__", "")
    with suppress(Exception):
        return _dumps(model, [*unfindable, *(m for m in _users_modules() if m.__name__ == own)])
    try:
        return _dumps(model, unfindable)
    except Exception as error:
        raise InputError(
            f"The model cannot be sent to other processes ({error}); open files and connections "
            "inside the model, or leave out workers."
        ) from error


def _dumps(model: Callable[..., Any], by_value: list[ModuleType]) -> bytes:
    import cloudpickle

    registered = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in by_value if module.__name__ not in registered}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(model))
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def _users_modules() -> list[ModuleType]:
    return [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and module.__name__ == name != "__main__"
        and (file := vars(module).get("__file__") or "").endswith(".py")
        and not file.startswith(LIBRARIES)
        and name.partition(".")[0] != "screening_gui"
    ]


def _findable(module: ModuleType) -> bool:
    """Whether a new process could import it. One that was loaded from a path may not be."""
    for finder in sys.meta_path:
        with suppress(Exception):
            if spec := finder.find_spec(module.__name__.partition(".")[0], None):
                homes = spec.submodule_search_locations or [spec.origin or ""]
                return any(Path(module.__file__ or "").is_relative_to(home) for home in homes)
    return False
