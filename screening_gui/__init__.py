"""Factor screening for slow, noisy simulations. The names in `__all__` are the public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from screening_gui.api import screen
    from screening_gui.errors import InputError, ScreeningError
    from screening_gui.study.factor import Factor
    from screening_gui.study.result import Result, SimulatorError

__all__ = ["Factor", "InputError", "Result", "ScreeningError", "SimulatorError", "screen"]

# Imported on first use, so that the window and the command line start quickly.
_HOMES = {
    "Factor": "study.factor",
    "InputError": "errors",
    "Result": "study.result",
    "ScreeningError": "errors",
    "SimulatorError": "study.result",
    "screen": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
