"""Searches with a user's regular expression, which may take for ever on some line."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread

from screening_gui.text.printed import ReadError

DEFAULT_SECONDS = 10.0
_SECONDS_PER_CHARACTER = 1e-6  # many times what a sound pattern needs
_GLANCE = 0.1  # seconds


def never() -> bool:
    return False


def pattern_matches(
    pattern: str, text: str, seconds: float = DEFAULT_SECONDS, stopped: Callable[[], bool] = never
) -> list[str]:
    """The first group of each match. Raises ReadError when time is up, or once it is `stopped`."""
    import regex

    def search(limit: float) -> list[str]:
        found = regex.finditer(pattern, text, regex.MULTILINE, timeout=limit, concurrent=True)
        return [next((g for g in m.groups() if g is not None), m[0]) for m in found]

    def search_aside() -> None:
        try:
            future.set_result(search(seconds))
        except Exception as error:
            future.set_exception(error)

    seconds += _SECONDS_PER_CHARACTER * len(text)
    try:
        try:
            return search(_GLANCE)
        except TimeoutError:
            # A search cannot be interrupted. One that is given up ends by itself, at its limit.
            future: Future[list[str]] = Future()
            Thread(target=search_aside, daemon=True).start()
            while not wait([future], _GLANCE).done:
                if stopped():
                    raise ReadError("it was stopped") from None
            return future.result()
    except (TimeoutError, MemoryError):
        raise ReadError(
            f"its pattern took too long (over {seconds:.3g} s); simplify the regular expression, "
            "above all a repeat within a repeat such as (\\w+ ?)+"
        ) from None
    except regex.error as error:
        raise ReadError(f"its pattern cannot be used ({error})") from None
