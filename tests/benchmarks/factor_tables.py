"""CPU time to load a large factor table, beside pandas, which only parses the same file.

python -m tests.benchmarks.factor_tables
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from screening_gui import Factor
from screening_gui.files.factors.table import read_factors, write_factors
from tests.benchmarks.sizes import sized

COUNT = sized(100_000, 100)


def load(path):
    return read_factors(path).factors()


def cpu_seconds(work):
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def main():
    lows = np.random.default_rng(1).uniform(-50, 50, COUNT).round(4).tolist()
    factors = tuple(
        Factor(f"pipe {n}", low, round(low + 2.5, 4), direction="+", unit="m")
        for n, low in enumerate(lows)
    )
    print("| File | Factors | Read and checked | pandas, parsed only |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        plain, european, book = (Path(folder, name) for name in ("a.csv", "b.csv", "c.xlsx"))
        write_factors(factors, plain)
        write_factors(factors[: COUNT // 10], book)
        european.write_text(plain.read_text().replace(",", ";").replace(".", ","))
        for title, path, peer in [
            ("CSV", plain, pd.read_csv),
            ("CSV with decimal commas", european, partial(pd.read_csv, sep=";", decimal=",")),
            ("xlsx", book, pd.read_excel),
        ]:
            read = load(path)
            assert read == factors[: len(read)]
            ours, theirs = (cpu_seconds(partial(reader, path)) for reader in (load, peer))
            print(f"| {title} | {len(read):,} | {ours:.2f} s | {theirs:.2f} s |", flush=True)


if __name__ == "__main__":
    main()
