"""`screen(path=)` reuses runs for as long as all that the model reaches stays the same."""

import importlib
import itertools
import sys
import textwrap

import pytest

from screening_gui import Factor, screen
from screening_gui.files.store.study_file import StudyFile
from screening_gui.simulators.python.dependencies import dependency_digest

# By kind: a helper module, the top of the model's file, and an expression that gives GAIN.
KINDS = {
    "function of a module": ("def gain(): return GAIN", "import helper", "helper.gain()"),
    "constant of a module": ("K = GAIN", "import helper as h", "h.K"),
    "array of a module": ("import numpy\nW = numpy.array([GAIN])", "import helper", "helper.W[0]"),
    "frame of a module": (
        "import pandas\nT = pandas.DataFrame({'k': [GAIN]})",
        "import helper",
        "helper.T.k[0]",
    ),
    "module handed on": ("K = GAIN", "import helper\ndef read(m): return m.K", "read(helper)"),
    "name looked up": ("KK = GAIN", "import helper", "getattr(helper, 'K'.strip() * 2)"),
    "late import": ("K = GAIN", "def k():\n    from helper import K\n    return K", "k()"),
    "class attribute": ("", "class S:\n    k = GAIN", "S.k"),
    "inherited attribute": ("", "class B:\n    k = GAIN\nclass S(B): pass\ns = S()", "s.k"),
    "static method": ("", "class S:\n    @staticmethod\n    def k(): return GAIN", "S.k()"),
    "property": ("", "class S:\n    @property\n    def k(s): return GAIN", "S().k"),
    "enumeration": ("", "import enum\nclass E(enum.IntEnum):\n    K = GAIN", "E.K.value"),
    "dataclass": (
        "import dataclasses\n@dataclasses.dataclass\nclass P:\n    k: int = GAIN",
        "import helper",
        "helper.P().k",
    ),
    "cached function": (
        "import functools\n@functools.cache\ndef k(): return GAIN",
        "import helper",
        "helper.k()",
    ),
    "decimal": ("", "from decimal import Decimal\nK = Decimal(GAIN)", "float(K)"),
    "deep nesting": ("", "K = [[[[[[[[[[GAIN]]]]]]]]]]", "K[0][0][0][0][0][0][0][0][0][0]"),
    "beside a logger": (
        "import logging, time\nlog = logging.getLogger('m')\nborn = time.time()\n"
        "def k():\n    log.debug('run')\n    return GAIN",
        "import helper",
        "helper.k()",
    ),
}
FACTORS = [Factor("a", 0, 1, direction="+")]


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Loads the model afresh, as a new process would, and gives the effect and the runs stored."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def forget():
        for name in ("helper", "analysis"):
            sys.modules.pop(name, None)
        importlib.invalidate_caches()

    def run(kind, gain, calls=1):
        helper, top, expression = (part.replace("GAIN", str(gain)) for part in kind)
        (tmp_path / "helper.py").write_text(helper)
        model = f"{top}\ndef model(values, seed): return {expression} * values['a']"
        (tmp_path / "analysis.py").write_text(model)
        forget()
        for _ in range(calls):
            model = importlib.import_module("analysis").model
            result = screen(model, FACTORS, method="sb", threshold=1, path=tmp_path / "a.screening")
        with StudyFile.open(tmp_path / "a.screening") as file:
            return result.table.effect[0], file.runs.count()

    yield run
    forget()


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_change_is_run_afresh_and_nothing_else_is(session, kind):
    assert [session(kind, gain) for gain in (2, 2, 30, 2)] == [(2, 2), (2, 2), (30, 4), (2, 4)]


def test_a_model_that_counts_its_calls_stays_the_same(session):
    helper = textwrap.dedent("""
        class Count:
            calls = 0
        def k():
            Count.calls += 1
            return GAIN
    """)
    assert session((helper, "import helper", "helper.k()"), 2, calls=2) == (2, 2)


def test_a_study_that_knew_only_the_code_is_reused_and_then_guarded(session, tmp_path):
    kind = KINDS["function of a module"]
    session(kind, 2)
    with StudyFile.open(tmp_path / "a.screening") as file:
        file.set_notes(functions=None)
    assert [session(kind, gain) for gain in (2, 30)] == [(2, 2), (30, 4)]


class Node:
    def __init__(self, weight):
        self.weight, self.neighbours = weight, set()


def network(last):
    """Its nodes hold each other in sets, whose order differs from one call to the next."""
    nodes = [Node(weight) for weight in (*range(11), last)]
    for node, following in itertools.pairwise(nodes):
        node.neighbours |= {following, *nodes[: nodes.index(node)]}
    return nodes[0]


def test_objects_that_hold_each_other_in_sets_are_read_once_and_whole():
    first, same, other = map(dependency_digest, [network(20), network(20), network(21)])
    assert first == same != other
