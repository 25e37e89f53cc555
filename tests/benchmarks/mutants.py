"""Changes one numeric constant of a method at a time, and sees whether a golden replay notices.

python -m tests.benchmarks.mutants [--inline] [PART OF A PATH OR A NAME ...]

Each change is a tenth of the value, or 1 for a small whole number. It is made in the memory of a
forked process; no file is touched. `--inline` takes the numbers within functions instead.
"""

import ast
import importlib
import lzma
import os
import signal
import sys
import tempfile
from importlib.machinery import SourceFileLoader
from pathlib import Path

from tests.benchmarks.sizes import few, sized

ROOT = Path(__file__).parents[2]
FAMILIES = ("adaptive", "bifurcation", "factorial", "morris", "auxiliary")
PRELOADED = ("pandas", "pydantic", "pytest", "scipy.stats", "sklearn.neural_network", "filelock")
STRUCTURAL = (0, 1, 2, 3, 0.5)  # within a function these are indices, squares and halves


def constants(path, inline):
    """Each with its name, or its line."""
    for statement in ast.parse(path.read_text()).body:
        named = isinstance(statement, ast.Assign)
        if named == inline:
            continue
        limits = {
            id(keyword.value)
            for keyword in ast.walk(statement)
            if isinstance(keyword, ast.keyword) and keyword.arg in ("ge", "gt", "le", "lt")
        }
        for node in ast.walk(statement):
            if not isinstance(node, ast.Constant) or type(node.value) not in (int, float):
                continue
            if named:
                yield ast.unparse(statement.targets[0]), node
            elif node.value not in STRUCTURAL and id(node) not in limits:
                yield f"line {node.lineno}", node


def changed(value):
    if isinstance(value, int):
        return value + max(1, value // 10)
    return value * (0.9 if 0.5 < value < 1 else 1.1)


def place(node):
    return node.lineno, node.col_offset


def load_with(path, node):
    compiled = SourceFileLoader.get_code

    def get_code(loader, name):
        if Path(loader.path) != path:
            return compiled(loader, name)
        tree = ast.parse(path.read_text())
        for other in ast.walk(tree):
            if isinstance(other, ast.Constant) and place(other) == place(node):
                other.value = changed(node.value)
        return compile(tree, path, "exec")

    SourceFileLoader.get_code = get_code


def replay_all(studies):
    from screening_gui.files.store.study_file import StudyFile
    from tests.files.test_golden import assert_replays

    for study in studies:
        with StudyFile.open(study, writable=False) as file:
            assert_replays(file)


def is_noticed(studies, path=None, node=None):
    if not (child := os.fork()):
        try:
            sys.stdout = None
            signal.alarm(600)
            load_with(path, node)
            replay_all(studies)
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] != 0


def unpack(folder):
    studies = []
    for packed in sorted(ROOT.glob("tests/fixtures/format-*/*/golden/*.screening.xz")):
        studies.append(folder / f"{packed.name.partition('.')[0]} {len(studies)}.screening")
        studies[-1].write_bytes(lzma.decompress(packed.read_bytes()))
    return [study for study in studies if study.name.startswith(FAMILIES)]


def main(arguments):
    inline = "--inline" in arguments
    wanted = [word for word in arguments if word != "--inline"]
    for name in PRELOADED:
        importlib.import_module(name)
    tried = noticed = 0
    with tempfile.TemporaryDirectory() as scratch:
        studies = unpack(Path(scratch))
        studies = sized(
            studies, [study for study in studies if study.name.startswith("morris")][:1]
        )
        assert not is_noticed(studies), "The replays fail with nothing changed."
        for family in sized(FAMILIES, ["morris"]):
            # Bifurcation and the factorials share their tests and designs.
            kin = ("bifurcation", "factorial") if family in FAMILIES[1:3] else ()
            own = [s for name in dict.fromkeys([family, *kin]) for s in studies if name in s.name]
            for path in sorted((ROOT / "screening_gui/methods" / family).rglob("*.py")):
                for name, node in few(constants(path, inline)):
                    label = f"{path.relative_to(ROOT / 'screening_gui/methods')} {name}"
                    if not wanted or any(word in label for word in wanted):
                        tried, noticed = tried + 1, noticed + (seen := is_noticed(own, path, node))
                        print("noticed" if seen else "MISSED ", label, node.value, flush=True)
    print(f"{noticed} of {tried} changes were noticed.")


if __name__ == "__main__":
    main(sys.argv[1:])
