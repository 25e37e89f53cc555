"""The checkout, and how its scripts call other programs."""

import subprocess
import sys
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROJECT: dict[str, Any] = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NAME: str = PROJECT["name"]
VERSION: str = PROJECT["version"]
TITLE = "Screening"
DIST = ROOT / "dist"
# Downloads that builds and trials reuse. Deleting it costs only time.
CACHE = Path.home() / ".cache" / f"{NAME}-installer"


class SetupError(Exception):
    """A step failed; the message gives the cause and the remedy."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def guarded(work: Callable[[], int | None]) -> int:
    """The exit code of `work`, with a message where a step failed."""
    try:
        return work() or 0
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("Interrupted. It is safe to run the same command again.")
        return 130


def call(*command: str | Path, **options: Any) -> str:
    """Run a command that must succeed. `options` go to `subprocess.run`."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, encoding="utf-8", errors="replace", **options)
    except OSError as error:
        raise SetupError(f"Could not start {words[0]}: {error.strerror}.") from error
    except subprocess.TimeoutExpired as error:
        raise SetupError(f"{error}.") from error
    if done.returncode:
        printed = (done.stdout or "") + (done.stderr or "")
        raise SetupError(
            f"{printed}This command failed with exit code {done.returncode}:\n"
            f"    {subprocess.list2cmdline(words)[:400]}"
        )
    return done.stdout or ""


def output(*command: str | Path, **options: Any) -> str:
    """What a command that must succeed prints."""
    return call(*command, stdout=subprocess.PIPE, **options)
