"""How long `screening find` takes on 20 MB input files, beside splitting them into numbers.

python -m tests.benchmarks.input_files [KIND...]
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

SIZE = 20_000_000
draw = random.Random(1)


def real(low, high, digits=2):
    return round(draw.uniform(low, high), digits)


def swmm():
    rows = range(SIZE // 262)
    yield "[JUNCTIONS]\n;;Name           Elevation  MaxDepth   InitDepth  SurDepth   Aponded\n"
    for n in rows:
        yield f"J{n:<15} {real(5, 90):<10} {real(1, 4):<10} 0          0          0         \n"
    yield "[CONDUITS]\n"
    for n in rows:
        yield (
            f"C{n:<15} J{n:<15} J{n + 1:<15} {real(20, 400):<10} {real(0.01, 0.02, 3):<10} "
            "0          0          0          0         \n"
        )
    yield "[COORDINATES]\n"
    for n in count():
        yield f"J{n:<15} {real(0, 1e5, 3):<18} {real(0, 1e5, 3):<18}\n"


def energyplus():
    for n in count():
        yield (
            f"  Material,\n    Layer {n},               !- Name\n"
            "    Rough,                   !- Roughness\n"
            f"    {real(0.01, 0.3)},                    !- Thickness {{m}}\n"
            f"    {real(0.1, 2)},                    !- Conductivity {{W/m-K}}\n"
            f"    {real(20, 2000)};                    !- Density {{kg/m3}}\n\n"
        )


def assignments():
    for n in count():
        yield f"service_rate_{n} = {real(0.1, 50)}\n"


def columns():
    yield "* name        length     slope     width\n"
    for n in count():
        yield f"R{n:<9}{real(100, 3000, 1):10}{real(0.001, 0.01, 4):10}{real(1, 30):10}\n"


def records():
    yield '{"pipes": ['
    for n in count():
        yield json.dumps({"name": f"p{n}", "length": real(9, 400), "bore": real(0.1, 1)}, indent=2)
        yield ",\n"


def array():
    while True:
        yield "".join(f"{real(0.1, 90):12.4E}" for _ in range(10)) + "\n"


def table():
    yield "id,from,to,length,bore\n"
    for n in count():
        yield f"P{n},J{n},J{n + 1},{real(9, 400)},{real(0.1, 1)}\n"


KINDS = {
    "array": ("model.lpf", array),
    "csv": ("model.csv", table),
    "swmm": ("model.inp", swmm),
    "energyplus": ("model.idf", energyplus),
    "assignments": ("model.ini", assignments),
    "columns": ("model.dat", columns),
    "json": ("model.json", records),
}
PEER = "import re, sys; [float(x) for x in re.findall(r'\\d+\\.?\\d*', open(sys.argv[1]).read())]"


def write(kind, folder):
    name, pieces = KINDS[kind]
    path, size = Path(folder, name), 0
    with path.open("w") as file:
        for piece in pieces():
            if (size := size + file.write(piece)) >= SIZE:
                break
    return path


def measured(*command):
    before, started = os.times(), time.perf_counter()
    printed = subprocess.run([sys.executable, *command], capture_output=True, check=True).stdout
    after = os.times()
    used = after.children_user + after.children_system
    used -= before.children_user + before.children_system
    return printed.count(b"\n") - 1, used, time.perf_counter() - started


if __name__ == "__main__":
    print("kind          proposals   CPU s   wall s   CPU s to read its numbers alone")
    for kind in sys.argv[1:] or KINDS:
        with tempfile.TemporaryDirectory() as folder:
            path = write(kind, folder)
            found, used, wall = measured("-m", "screening_gui", "find", path)
            print(f"{kind:12}{found:11,}{used:8.1f}{wall:9.1f}{measured('-c', PEER, path)[1]:8.1f}")
