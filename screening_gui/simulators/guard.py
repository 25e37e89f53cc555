"""Ends a model's processes. Run as a script, it does so when the program that started it dies.

The script takes the mark of those processes and perhaps a scratch folder to delete. It is told on
standard input the id of each process under way, and 0 between them.
"""

import os
import shutil
import signal
import sys
from contextlib import suppress

_MOST_SWEEPS = 20


def end_group(leader: int) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


def end_tree(root: int, mark: str) -> None:
    """End `root` (0: none) and its descendants.

    One that left the process group and lost its parent is known by the variable `mark`, which it
    inherited in its environment.
    """
    import psutil

    found: set[psutil.Process] = set()
    if root:
        with suppress(psutil.Error):
            found.add(process := psutil.Process(root))
            found.update(process.children(recursive=True))
        end_group(root)
    born = psutil.Process().create_time() - 1
    for _ in range(_MOST_SWEEPS):  # again, for those that were started meanwhile
        for pid in psutil.pids():
            with suppress(psutil.Error, OSError):
                process = psutil.Process(pid)
                if process.create_time() >= born and mark in process.environ():
                    found.update([process, *process.children(recursive=True)])
        if not found:
            return
        while found:
            with suppress(psutil.Error):
                found.pop().kill()


if __name__ == "__main__":
    import psutil  # noqa: F401  now, so that the end of a screening need not wait for it

    under_way = 0
    for line in sys.stdin:
        under_way = int(line)
    end_tree(under_way, sys.argv[1])
    for scratch in sys.argv[2:]:
        shutil.rmtree(scratch, ignore_errors=True)
