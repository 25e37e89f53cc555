"""The `screening` command and its exit codes. A command returns whether its work succeeded."""

import atexit
import gc
import io
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module

from screening_gui.cli.arguments import parser

DONE, FAILED, BAD_INPUT = 0, 1, 2


def main(arguments: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    _write_any_name()
    options = vars(parser().parse_args(arguments))
    # Imported late, so that --help and a mistyped option answer at once.
    from screening_gui.errors import InputError, ScreeningError

    if "decimal" in options:
        options["decimal"] = {"point": ".", "comma": ",", None: ""}[options["decimal"]]
    terminate = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        family, function = options.pop("command").split(".")
        with _loading_for_good() if arguments is None else nullcontext():
            commands = import_module(f"{__name__}.{family}")
        succeeded = getattr(commands, function)(**options)
        sys.stdout.flush()
        return DONE if succeeded else FAILED
    except ScreeningError as error:
        from screening_gui.files.factors.ranges import DecimalMarkError

        hint = " Add --decimal point or --decimal comma." * isinstance(error, DecimalMarkError)
        _complain(f"{error}{hint}")
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        _complain("Interrupted; everything saved so far is kept.")
    except BrokenPipeError:  # the reader, such as head, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _complain(str(error))
    finally:
        signal.signal(signal.SIGTERM, terminate)
    return FAILED


@contextmanager
def _loading_for_good() -> Iterator[None]:
    """Keeps the collector from searching the libraries, as they load and as the program ends."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
        atexit.register(gc.freeze)


def _complain(message: str) -> None:
    print(f"screening: {message}", file=sys.stderr, flush=True)


def _write_any_name() -> None:
    """A pipe gets UTF-8 whatever the locale, and no name can crash the printing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
