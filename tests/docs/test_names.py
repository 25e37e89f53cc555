"""The manual has every name that a user can type, and the names that it gives exist."""

import argparse
import ast
import dataclasses
import inspect
import re
from typing import get_args

import pytest

import screening_gui
from screening_gui.cli.arguments import parser
from screening_gui.files.examples import examples
from screening_gui.methods.registry import screening_methods
from screening_gui.methods.settings import INTERNAL
from screening_gui.study.coupling import Execution, FunctionSpec, SimulatorSpec
from screening_gui.study.response import Response
from tests.docs.pages import PAGES, ROOT, blocks, spans

TEXTS = {page.stem: page.read_text(encoding="utf-8") for page in PAGES}


def commands_and_flags(root, name="screening"):
    for action in root._actions:
        yield from set(action.option_strings) - {"-h", "--help"}
        if isinstance(action, argparse._SubParsersAction):
            for word, command in action.choices.items():
                yield f"{name} {word}"
                yield from commands_and_flags(command, f"{name} {word}")


def keys_of(*models):
    fields = [item for model in models for item in model.model_fields.items()]
    return [name for name, field in fields if INTERNAL not in field.metadata]


def test_every_command_and_flag_is_on_the_command_lines_page():
    names = commands_and_flags(parser())
    assert [name for name in names if not re.search(rf"{name}[ `]", TEXTS["command-line"])] == []


@pytest.mark.parametrize(
    "names",
    [
        keys_of(Execution, Response, *set(get_args(SimulatorSpec)) - {FunctionSpec}),
        keys_of(*(method.settings for method in screening_methods())),
        [*screening_gui.__all__, *list(inspect.signature(screening_gui.screen).parameters)[:-1]],
        [field.name for field in dataclasses.fields(screening_gui.Factor)],
        [example.name for example in examples()],
    ],
    ids=["study", "methods", "python", "factor", "examples"],
)
def test_every_key_and_public_name_is_given_as_code_or_heads_a_row(names):
    heads = re.findall(r"^\|(?: \w* ?\|)?[\w, ]*\|", "\n".join(TEXTS.values()), re.MULTILINE)
    code = [sample.text for sample in (*spans(), *blocks())]
    assert set(names) - set(re.findall(r"[\w-]+", " ".join([*heads, *code]))) == set()


def test_the_buttons_that_the_manual_says_to_press_exist():
    sources = [path.read_text(encoding="utf-8") for path in ROOT.glob("screening_gui/**/*.py")]
    nodes = (node for source in sources for node in ast.walk(ast.parse(source)))
    words = {node.value for node in nodes if isinstance(node, ast.Constant)}
    shown = "\n".join(word.replace("&", "") for word in words if isinstance(word, str))
    text = " ".join(" ".join(TEXTS.values()).split())
    told = re.findall(r"(?i)\b(?:press|choose|tick|untick|then|File,|Tools,) \*\*(.+?)\*\*", text)
    assert len(told) > 20
    fixed = [label for label in told if not label.startswith("If the row")]  # which is put together
    assert [label for label in fixed if label not in shown] == []


def test_the_architectures_paths_exist():
    package = ROOT / "screening_gui"
    known = [
        path.as_posix() + "/" * path.is_dir()
        for top in (package, *(ROOT / name for name in ("tests", "installer", "resources", "docs")))
        for path in (top, *top.rglob("*"))
    ]
    named = re.findall(r"`([\w/]+(?:/|\.py|\.json))`", TEXTS["architecture"])
    assert [name for name in named if not any(path.endswith(f"/{name}") for path in known)] == []
    folders = [path.name for path in package.iterdir() if (path / "__init__.py").exists()]
    assert [name for name in folders if f"{name}/" not in named] == []
