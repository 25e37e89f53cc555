"""The two files of Dakota's protocol, in which a driver is called as `driver params results`."""

import re
from collections.abc import Mapping, Sequence

from screening_gui.errors import counted
from screening_gui.study.factor import Value
from screening_gui.text.numerals import is_no_result, parse_result
from screening_gui.text.printed import ReadError, parse_number

PARAMETERS, RESULTS = "params.in", "results.out"
_APREPRO_TAGS = {
    "variables": "DAKOTA_VARS",
    "functions": "DAKOTA_FNS",
    "derivative_variables": "DAKOTA_DER_VARS",
    "analysis_components": "DAKOTA_AN_COMPS",
    "eval_id": "DAKOTA_EVAL_ID",
    "metadata": "DAKOTA_METADATA",
}


def parameters(
    values: Mapping[str, Value], responses: Sequence[str], eval_id: int, *, aprepro: bool = False
) -> bytes:
    def tag(word: str) -> str:
        return _APREPRO_TAGS[word] if aprepro else word

    responses = responses or ["response_fn_1"]
    real = [(n, name) for n, name in enumerate(values, 1) if isinstance(values[name], float)]
    rows: list[tuple[Value, str]] = [
        (len(values), tag("variables")),
        *((value, _label(name)) for name, value in values.items()),
        (len(responses), tag("functions")),
        *((1, f"ASV_{n}:{_label(name)}") for n, name in enumerate(responses, 1)),
        (len(real), tag("derivative_variables")),
        *((place, f"DVV_{n}:{_label(name)}") for n, (place, name) in enumerate(real, 1)),
        (0, tag("analysis_components")),
        (eval_id, tag("eval_id")),
        (0, tag("metadata")),
    ]
    if not aprepro:
        return "".join(f"{_text(value):>43} {label}\n" for value, label in rows).encode()
    texts = ((f'"{v}"' if isinstance(v, str) else _text(v), label) for v, label in rows)
    return "".join(f"{'{':>21} {label:<15} = {text:>22} }}\n" for text, label in texts).encode()


def results(text: str, responses: Sequence[str]) -> dict[str, float]:
    """In order, or by label where those are the responses' names. With none named, all of them."""
    if text.lstrip().lower().startswith("fail"):
        raise ReadError(f"the driver reported failure in '{RESULTS}'")
    wanted = [_label(name) for name in responses]
    tokens, labels = _values_and_labels(text, wanted)
    names = responses or [label or f"response_fn_{n}" for n, label in enumerate(labels, 1)]
    if not tokens or len(tokens) < len(names):
        raise ReadError(f"'{RESULTS}' holds {len(tokens)} of {len(names) or 1} values")
    if wanted and all(name in labels for name in wanted):
        tokens = [tokens[labels.index(name)] for name in wanted]
    else:
        for place, (name, label) in enumerate(zip(wanted, labels, strict=False), 1):
            if label in wanted and label != name:
                raise ReadError(
                    f"value {place} in '{RESULTS}' is labelled '{label}', where '{name}' is due; "
                    "label every value with its response's name"
                )
    return {name: parse_number(token) for name, token in zip(names, tokens, strict=False)}


def doubts(text: str, responses: Sequence[str]) -> list[str]:
    wanted = [_label(name) for name in responses]
    tokens, labels = _values_and_labels(text, wanted)
    if len(tokens) <= len(wanted) or all(name in labels for name in wanted):
        return []
    return [
        f"'{RESULTS}' holds more values than the study has responses, so only the first "
        f"{counted(len(wanted), 'value')} in it counted. Check that the right number is read: "
        "label the values with the responses' names, or add the other responses."
    ]


def _values_and_labels(text: str, wanted: Sequence[str]) -> tuple[list[str], list[str]]:
    """A word after a value is its label, unless it is a number."""
    tokens: list[str] = []
    labels: list[str] = []
    # Gradients and Hessians come last, in brackets.
    for line in re.split(r"(?<!\S)\[", text, maxsplit=1)[0].split("\n"):
        for place, word in enumerate(line.split()):
            named = word in wanted and parse_result(word, ".") is None
            unlabelled = bool(labels) and not labels[-1]
            if unlabelled and (named or (place and not _is_value(word))):
                labels[-1] = word
            else:
                tokens.append(word)
                labels.append("")
    return tokens, labels


def _is_value(word: str) -> bool:
    return parse_result(word, ".") is not None or is_no_result(word) or word in ("true", "false")


def _label(name: str) -> str:
    return "_".join(name.split())


def _text(value: Value) -> str:
    if isinstance(value, float):
        return f"{value:.15e}"
    return value if isinstance(value, str) else str(int(value))
