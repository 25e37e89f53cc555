"""Chooses what is kept of a run's folder: what is read, and the small files beside it."""

import os
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from screening_gui.simulators.kept import ANYTHING, Kept, pack

SMALL_FILE = 2**20  # bytes
MOST_BESIDE = 4 * 2**20  # bytes a run, before packing
_MOST_NAMES = 200  # files looked at beside those that are read


class Collector:
    def __init__(self, folder: Path) -> None:
        """Made before the run starts, so that the model's own files are told from its output."""
        self._folder = folder
        self._before = dict(self._states())

    def kept(self, read: Mapping[str, bytes], printed: Mapping[str, bytes]) -> Kept[bytes]:
        states = dict(self._states(skip=read))
        crowded = len(states) > _MOST_NAMES
        sizes = {name: len(data) for name, data in printed.items() if name not in read}
        sizes |= {
            name: state[0]
            for name, state in states.items()
            if state is not None and state != self._before.get(name)
        }
        beside, room = {}, MOST_BESIDE
        for name in sorted(sizes, key=lambda name: (sizes[name], name))[:_MOST_NAMES]:
            if sizes[name] <= min(room, SMALL_FILE):
                with suppress(OSError):
                    data = printed[name] if name in printed else (self._folder / name).read_bytes()
                    if b"\0" not in data or data.startswith((b"\xff\xfe", b"\xfe\xff")):
                        beside[name], room = pack(data), room - len(data)
        left_out = sorted({*states, *sizes} - {*beside})
        packed = {name: pack(data) for name, data in read.items()}
        return Kept(packed, beside, (ANYTHING,) if crowded else tuple(left_out))

    def _states(self, skip: Collection[str] = ()) -> Iterator[tuple[str, tuple[int, int] | None]]:
        """Each file's size and time; None for a link or anything else that is not to be opened."""
        for parent, folders, names in os.walk(self._folder):
            links = [name for name in folders if os.path.islink(os.path.join(parent, name))]
            for path in (Path(parent, name) for name in (*names, *links)):
                if (name := path.relative_to(self._folder).as_posix()) not in skip:
                    state = None
                    with suppress(OSError):
                        if path.is_file() and not path.is_symlink():
                            state = (status := path.stat()).st_size, status.st_mtime_ns
                    yield name, state
