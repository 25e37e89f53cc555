"""How long `screening find` takes on 20 MB input files, beside splitting them into numbers.

python -m tests.benchmarks.input_files [KIND...]

With --window, and a display: how long the window takes, and its longest stall from opening the file
to closing it.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import count
from pathlib import Path
from string import ascii_lowercase

from tests.benchmarks.sizes import few, sized

SIZE = sized(20_000_000, 20_000)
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


def namelist():
    for n in count():
        yield (
            f"&reach\n  length_{n} = {real(100, 3000, 1)}, slope_{n} = {real(0.001, 0.01, 4)},\n"
            f"  depths_{n} = {real(1, 9)}, {real(1, 9)}, 3*{real(1, 9)}\n/\n"
        )


def xml():
    yield "<network>\n"
    for n in count():
        yield (
            f'  <pipe id="p{n}" from="j{n}" to="j{n + 1}" length="{real(9, 400)}">\n'
            f'    <bore unit="m">{real(0.1, 1)}</bore>\n  </pipe>\n'
        )


def yaml():
    yield "pipes:\n"
    for n in count():
        yield f"  - name: p{n}\n    length: {real(9, 400)}\n    bore: {real(0.1, 1)}  # m\n"


def toml():
    for n in count():
        yield f'[pipe{n}]\nmaterial = "steel"\nlength = {real(9, 400)}\nbore = {real(0.1, 1)}\n\n'


def netlist():
    yield "Ladder\n"
    for n in count():
        yield f"R{n} n{n} n{n + 1} {real(1, 90)}k\nC{n} n{n + 1} 0 {real(1, 90)}p\n"


def named_after():
    for n in count():
        yield f"{real(0.1, 900, 3):16}    | STORE_{n} : Water held at the start [mm]\n"


def words():
    while True:
        name = "_".join("".join(draw.choices(ascii_lowercase, k=6)) for _ in range(2))
        yield f"{name} = {real(0.1, 99, 4)}\n"


def distinct():
    yield "id,length,bore,roughness\n"
    for n in count():
        yield f"P{n},{real(9, 999, 5)},{real(0.1, 9, 6)},{real(1, 50, 5)}\n"


def small_values():
    while True:
        yield "".join(f"{real(0.1, 90) * 1e-7:12.4E}" for _ in range(10)) + "\n"


def periods():
    for n in count(1):
        yield f"BEGIN period {n}\n# layer row column stage cond rbot\n"
        for row in range(1, 60):
            yield f"  1 {row} {draw.randint(1, 99)} {real(5, 30)} {real(50, 3000)} {real(1, 20)}\n"
        yield "END period\n\n"


def sections():
    for n in count(1):
        yield f"Station = {n * 0.37:.2f}\n#Sta/Elev= {5 * (rows := draw.randint(4, 30))}\n"
        for row in range(rows):
            pairs = (f"{(5 * row + at) * 9.3:8.2f}{real(90, 120):8.2f}" for at in range(5))
            yield "".join(pairs) + "\n"
        yield f"Bank Sta={real(50, 200)},{real(200, 400)}\n\n"


def cards():
    for n in count(1):
        yield "*MAT_ELASTIC\n$#     mid        ro         e        pr\n"
        yield f"{n:10}{real(1, 9):10.3f}{real(1e3, 9e4):10.1f}{real(0.2, 0.4):10.3f}\n"
        yield "*DEFINE_CURVE\n$#                a1                  o1\n"
        for at in range(draw.randint(5, 40)):
            yield f"{at * 0.01:20.4f}{real(5, 900):20.3f}\n"


KINDS = {
    "array": ("model.lpf", array),
    "csv": ("model.csv", table),
    "swmm": ("model.inp", swmm),
    "energyplus": ("model.idf", energyplus),
    "assignments": ("model.ini", assignments),
    "columns": ("model.dat", columns),
    "json": ("model.json", records),
    "namelist": ("model.nml", namelist),
    "xml": ("model.xml", xml),
    "yaml": ("model.yaml", yaml),
    "toml": ("model.toml", toml),
    "netlist": ("model.cir", netlist),
    "named-after": ("model.gw", named_after),
    "words": ("model.ini", words),
    "distinct": ("model.csv", distinct),
    "small-values": ("model.lpf", small_values),
    "periods": ("model.riv", periods),
    "sections": ("model.g01", sections),
    "cards": ("model.k", cards),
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


def on_the_command_line(kinds, folder):
    print("| Kind | Proposals | CPU, s | Clock, s | Its numbers alone, CPU s |")
    for kind in kinds:
        path = write(kind, folder)
        found, used, wall = measured("-m", "screening_gui", "find", path)
        peer = measured("-c", PEER, path)[1]
        print(f"| {kind} | {found:,} | {used:.1f} | {wall:.1f} | {peer:.1f} |", flush=True)


def in_the_window(kinds, folder):
    os.environ["XDG_CONFIG_HOME"] = folder
    from screening_gui.ui import preferences
    from screening_gui.ui.app import launch
    from tests.benchmarks.window import longest_stall
    from tests.ui.user import User

    preferences.store().setValue("studies", folder)
    _, window = launch()
    sys.excepthook = sys.__excepthook__
    user = User(window, setattr)
    user.new_study()
    user.click("Run elsewhere")
    print(f"Idle: {longest_stall(user, lambda: user.pause(1))}")
    print("| Kind | Searched, s | Longest stall |")
    for kind in kinds:
        times = []
        stall = longest_stall(user, partial(look_at, user, write(kind, folder), times))
        print(f"| {kind} | {times[1] - times[0]:.1f} | {stall} |", flush=True)
    window.shut_down()


def look_at(user, path, times):
    """Opens the file, scrolls, looks for a word, clicks a number, and closes it."""

    from PySide6.QtCore import QTimer

    def look(dialog):
        user.wait(lambda: not dialog.searching)
        times.append(time.perf_counter())
        for step in range(10, -1, -1):
            dialog.view.bar.setValue(dialog.view.bar.maximum() * step // 10)
            user.pause()
        dialog.find_box.setText("absent")
        user.pause()
        dialog.view.pointed.emit(dialog.picks.survey.numbers[0].start)
        user.pause()
        assert len(dialog.picks) == 1
        dialog.reject()
        QTimer.singleShot(300, vars(dialog).clear)  # `user` holds on to every dialog

    user.pause()
    times.append(time.perf_counter())
    user.in_dialog(look)
    user.click("Open an input file", path)
    user.pause(0.6)


if __name__ == "__main__":
    measure = in_the_window if "--window" in sys.argv else on_the_command_line
    with tempfile.TemporaryDirectory() as scratch:
        measure([kind for kind in sys.argv[1:] if kind != "--window"] or few(KINDS), scratch)
