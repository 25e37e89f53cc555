"""The numbers in the methods' source, as they were released.

A replay cannot feel a limit that it never reaches, or a cut that no case lies close to. So each
number is also compared with constants.json, by module and by the top-level name that holds it.
After adding a revision, or moving code, record them again: python -m tests.methods.constants
"""

import ast
import json
from pathlib import Path

from screening_gui import methods

RECORD = Path(__file__).with_suffix(".json")
_STRUCTURAL = (0, 1, 2)  # within a function these are indices and squares
_STEERING_NOTHING = ("advice.py", "forecast.py")


def numbers_in(folder=Path(methods.__file__).parent):
    found = {}
    for path in sorted(folder.rglob("*.py")):
        if path.name in _STEERING_NOTHING:
            continue
        for statement in ast.parse(path.read_text(encoding="utf-8")).body:
            named = isinstance(statement, ast.Assign)
            numbers = [
                node.value
                for node in ast.walk(statement)
                if isinstance(node, ast.Constant) and type(node.value) in (int, float)
                if named or node.value not in _STRUCTURAL
            ]
            if numbers and (named or hasattr(statement, "name")):
                name = ast.unparse(statement.targets[0]) if named else statement.name
                found[f"{path.relative_to(folder).as_posix()} {name}"] = sorted(numbers)
    return found


def record(numbers):
    lines = (f"{json.dumps(place)}: {json.dumps(own)}" for place, own in numbers.items())
    RECORD.write_bytes(("{\n" + ",\n".join(lines) + "\n}\n").encode())


if __name__ == "__main__":
    record(numbers_in())
