"""A whole `screening run` of a quick shell script on two workers, beside `xargs -P2`.

python -m tests.benchmarks.start_up [repeats]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.sizes import sized

RUNS, FACTORS = sized(300, 10), 40
SCRIPT = 'sleep 0.1\necho "$((9 * $2 + 5 * $9)).$(($1 % 97))"\n'
STUDY = """
factors = [{factors}]
[simulator]
kind = "command"
command = {command}
[method]
max_runs = {runs}
[execution]
workers = 2
"""


def timed(command, folder, given=""):
    started = time.perf_counter()
    done = subprocess.run(
        command, cwd=folder, input=given, capture_output=True, text=True, check=True
    )
    return time.perf_counter() - started, done.stdout


def write_study(folder):
    names = [f"x{number}" for number in range(FACTORS)]
    factors = ", ".join(f'{{name = "{n}", low = 0, high = 9, kind = "integer"}}' for n in names)
    command = ["sh", "model.sh", *(f"{{{{{name}}}}}" for name in ["seed", *names])]
    (folder / "model.sh").write_text(SCRIPT)
    study = STUDY.format(factors=factors, command=json.dumps(command), runs=RUNS)
    (folder / "study.toml").write_text(study)


def pair(folder):
    write_study(folder)
    screening = Path(sys.executable).with_name("screening")
    ours, printed = timed(
        [screening, "run", "study.toml", "--out", "a.screening", "--json"], folder
    )
    runs = json.loads(printed)["runs"]
    lines = ("1 " * FACTORS + "1\n") * runs
    peer, _ = timed(["xargs", "-P2", "-L1", "sh", "model.sh"], folder, lines)
    return runs, peer, ours


if __name__ == "__main__":
    pairs = []
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else sized(3, 1)):
        with tempfile.TemporaryDirectory() as scratch:
            pairs.append(pair(Path(scratch)))
    runs, peer, ours = map(statistics.median, zip(*pairs, strict=True))
    print("| Runs | xargs -P2 | screening run | Share of its speed |\n|---|---|---|---|")
    print(f"| {runs:.0f} | {peer:.1f} s | {ours:.1f} s | {peer / ours:.1%} |")
