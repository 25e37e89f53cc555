"""Small studies on the built-in models."""

from screening_gui.engine.trials import suggested_settings
from screening_gui.simulators.builtin.catalog import known_model
from screening_gui.study.coupling import BuiltinSpec, PythonSpec
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study

AWKWARD = ("=1+1", "<b>x</b>", 'a"b', "温度")


def known_study(method="csb", model="weinberg-case-1", *, settings=None, delay=0.0, **fields):
    known = known_model(model)
    return Study(
        name=known.title,
        factors=known.factors,
        simulator=BuiltinSpec(model=model, seconds_per_run=delay),
        responses=(Response(name="response", type=known.response_type),),
        plan=Plan(method, suggested_settings(method, model) if settings is None else settings),
    ).changed(**fields)


def awkward_study(method="csb"):
    return Study(
        name="<i>Study</i> & co",
        factors=tuple(Factor(name, 0, 1, direction="+", unit="<u>") for name in AWKWARD),
        simulator=BuiltinSpec(
            coefficients=dict(zip(AWKWARD, (9, 8, 7, 6), strict=True)), noise=0.1
        ),
        responses=(Response(name="a<b", unit="m&s"),),
        plan=Plan(method, {"delta0": 1, "delta1": 2}),
    )


def python_study(folder, body):
    (folder / "model.py").write_text(f"import os, time\ndef simulate(values, seed):\n    {body}\n")
    return Study(
        factors=tuple(Factor(name, 0, 1, direction="+") for name in "abcd"),
        simulator=PythonSpec(function="model.py:simulate"),
        plan=Plan("sb", {"threshold": 1}),
        folder=folder,
    )
