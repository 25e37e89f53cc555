"""Dakota's protocol, in which a driver is called as `driver params.in results.out`."""

import re
from collections.abc import Mapping, Sequence

from screening_gui.study.factor import Value
from screening_gui.text.printed import ReadError, parse_number, stands_for_a_number

PARAMETERS, RESULTS = "params.in", "results.out"


def parameters(values: Mapping[str, Value], responses: Sequence[str], seed: int) -> bytes:
    """The seed is the evaluation's id: one more variable would upset a driver that counts them."""
    responses = responses or ["response_fn_1"]
    real = [(n, name) for n, name in enumerate(values, 1) if isinstance(values[name], float)]
    rows: list[tuple[Value, str]] = [
        (len(values), "variables"),
        *((value, _label(name)) for name, value in values.items()),
        (len(responses), "functions"),
        *((1, f"ASV_{n}:{_label(name)}") for n, name in enumerate(responses, 1)),
        (len(real), "derivative_variables"),
        *((place, f"DVV_{n}:{_label(name)}") for n, (place, name) in enumerate(real, 1)),
        (0, "analysis_components"),
        (seed, "eval_id"),
        (0, "metadata"),
    ]
    return "".join(f"{_text(value):>43} {label}\n" for value, label in rows).encode()


def results(text: str, responses: Sequence[str]) -> dict[str, float]:
    """In order, or by label where those are the responses' names. With none named, all of them."""
    if text.lstrip().lower().startswith("fail"):
        raise ReadError(f"the driver reported failure in '{RESULTS}'")
    tokens: list[str] = []
    labels: list[str] = []
    # Gradients and Hessians come last, in brackets.
    for line in re.split(r"(?<!\S)\[", text, maxsplit=1)[0].split("\n"):
        may_be_label = False
        for word in line.split():
            if may_be_label and not stands_for_a_number(word):
                labels[-1], may_be_label = word, False
            else:
                tokens.append(word)
                labels.append("")
                may_be_label = True
    names = responses or [label or f"response_fn_{n}" for n, label in enumerate(labels, 1)]
    if not tokens or len(tokens) < len(names):
        raise ReadError(f"'{RESULTS}' holds {len(tokens)} of {len(names) or 1} values")
    if all(_label(name) in labels for name in names):
        tokens = [tokens[labels.index(_label(name))] for name in names]
    return {name: parse_number(token) for name, token in zip(names, tokens, strict=False)}


def _label(name: str) -> str:
    return "_".join(name.split())


def _text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15e}"
    return value if isinstance(value, str) else str(int(value))
