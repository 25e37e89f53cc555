"""What damage does to a study: python -m tests.benchmarks.damage [FLIPS [KILLS]]"""

import sys
import tempfile
from pathlib import Path

from tests.benchmarks.sizes import few, sized
from tests.files import harm


def main(flips=500, kills=200):
    flips, kills = sized(flips), sized(kills, 1)
    with tempfile.TemporaryDirectory() as name:
        path = harm.sound_study(Path(name, "sound.screening"))
        harm.screen_curves(curves := Path(name, "curves.screening"))
        for flipped in (path, curves):
            tally = harm.flips(flipped, flips)
            counts = (f"{tally[kind]} {kind}" for kind in ("refused", "harmless", "silent"))
            print(f"{flips} flipped bits in {flipped.name}: {', '.join(counts)}")
        pages = few(harm.zeroed_pages(path))
        beyond = sum(len(lost - held) for held, lost in pages)
        print(f"{len(pages)} zeroed pages: {beyond} runs lost that were not on the page")
    with tempfile.TemporaryDirectory() as name:
        counts = list(harm.kills(Path(name), kills))
        whole = max(kept for _, kept in counts)
        within = sum(0 < begun < whole for begun, _ in counts)
        lost = sum(max(0, begun - 1 - kept) for begun, kept in counts)
        print(f"{kills} kills, {within} among the runs: {lost} runs lost beside the one under way")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
