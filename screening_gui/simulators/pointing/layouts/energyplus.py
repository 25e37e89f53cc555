"""EnergyPlus objects: fields between commas, up to a semicolon, each named in a `!-` comment."""

import re
from collections.abc import Iterator

from screening_gui.simulators.pointing.layouts.base import (
    Number,
    labelled,
    numeral,
    row_name,
)

_NO_INPUTS = re.compile(
    r"version|runperiod.*|output.*|globalgeometryrules|schedule:year|scheduletypelimits",
    re.IGNORECASE,
).fullmatch
_GEOMETRY = re.compile(r".*:detailed|site:location|sizingperiod:.*|zone", re.IGNORECASE).fullmatch
_COUNT = re.compile(r"(?i)number of (?!people)|^(zone )?multiplier$|timestep").search
_FIELD = re.compile(r"\s*+([^,;]*?)\s*+([,;])")
_COMMENT = re.compile(r"-?\s*([^{]*)(?:\{([^}]*)\})?")


def in_energyplus(text: str) -> Iterator[Number]:
    kind = owner = ""
    position = index = 0  # of the line in the text, and of the field in its object
    for line in text.split("\n"):
        start, position = position, position + len(line) + 1
        code, _, comment = line.partition("!")
        if "," not in code and ";" not in code:
            continue
        fields = list(_FIELD.finditer(code, 0, max(code.rfind(","), code.rfind(";")) + 1))
        described = _COMMENT.match(comment)
        assert described is not None
        label, unit = described[1].strip(), described[2] or ""
        for field in fields:
            token = field[1]
            if index == 0:
                kind = owner = token
            elif index == 1 and (label.endswith("Name") or (token and not numeral(token))):
                owner = token if label.endswith("Name") or not label else kind
            elif not _NO_INPUTS(kind) and (label or not _GEOMETRY(kind)):
                if not label:
                    own = f"field {index}"
                    name = kind if owner == kind and field[2] == ";" and index == 1 else ""
                else:
                    own, name = row_name(label), ""
                if number := labelled(
                    start + field.start(1),
                    token,
                    own.replace(".", " "),
                    name or f"{owner}.{own}",
                    unit,
                    f"{own} in {kind}",
                    (kind,),
                    real=not _COUNT(name or own),
                ):
                    yield number
            index = index + 1 if field[2] == "," else 0
