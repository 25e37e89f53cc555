"""Loading 100,000 factors, beside pandas, which only parses the same file.

python -m tests.benchmarks.factor_tables
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from screening_gui import Factor
from screening_gui.files.factor_table import read_factors, write_factors

COUNT = 100_000


def cpu_seconds(work, repeats):
    times = []
    for _ in range(repeats):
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
    print("| File | Read and checked, CPU s | pandas, parsed only, CPU s |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        plain, european, book = (Path(folder, name) for name in ("a.csv", "b.csv", "c.xlsx"))
        write_factors(factors, plain)
        write_factors(factors, book)
        european.write_text(plain.read_text().replace(",", ";").replace(".", ","))
        for title, path, peer, repeats in [
            ("CSV", plain, pd.read_csv, 3),
            ("CSV with decimal commas", european, partial(pd.read_csv, sep=";", decimal=","), 3),
            ("xlsx", book, pd.read_excel, 1),
        ]:

            def ours(path=path):
                assert read_factors(path).factors()[-1] == factors[-1]

            theirs = cpu_seconds(partial(peer, path), repeats)
            print(f"| {title} | {cpu_seconds(ours, repeats):.2f} | {theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()
