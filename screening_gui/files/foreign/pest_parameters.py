"""PEST's parameters as factors, with the values that the model is given."""

from collections.abc import Sequence

from screening_gui.errors import FactorError, InputError, listed
from screening_gui.files.foreign.pest_control import ControlFile, Record
from screening_gui.study.factor import Factor

FIELDS = (
    "parnme", "partrans", "parchglim", "parval1", "parlbnd", "parubnd",
    "pargp", "scale", "offset", "dercom",
)  # fmt: skip
NEEDED = ("parnme", "parlbnd", "parubnd")
_TRANSFORMS = ("none", "log", "fixed", "tied")


def parameter_records(control: ControlFile) -> list[Record]:
    """Lines of two names, which follow the parameters, say which is tied to which."""
    records = control.records("parameter data", FIELDS, NEEDED)
    tied = {r.word("parnme").lower() for r in records if r.word("partrans").lower() == "tied"}
    parents, parameters = {}, []
    for record in records:
        if len(record.fields) == 2 and (name := record.word("parnme").lower()) in tied:
            parents[name] = record.word("partrans")
        else:
            parameters.append(record)
    for record in parameters:
        if parent := parents.get(record.word("parnme").lower()):
            record.fields["partied"] = parent
    counts = [line.split() for _, line in control.sections.get("control data", ())][1:2]
    if counts and counts[0][0].isdecimal() and int(counts[0][0]) > len(parameters):
        raise InputError(
            f"{control.source} counts {counts[0][0]} parameters (NPAR), but lists "
            f"{len(parameters):,}; it may have been cut short."
        )
    if not parameters:
        raise InputError(f"{control.source} has no '* parameter data'; add that section.")
    return parameters


def parameter_factors(records: Sequence[Record], notes: list[str]) -> list[Factor]:
    by_name = {record.word("parnme").lower(): record for record in records}
    leaders = {r.word("partied").lower() for r in records if _transform(r) == "tied"}
    factors = []
    for record in records:
        try:
            factors.append(_factor(record, by_name, leaders))
        except FactorError as error:
            raise InputError(f"{record.place}: {error}") from None

    def note(names: list[str], words: str) -> None:
        notes.extend([f"{words}: {listed(names)}."] * bool(names))

    pairs = list(zip(records, factors, strict=True))
    note([f.name for f in factors if not f.enabled], "Switched off, at their initial values")
    note(
        [f.name for r, f in pairs if _transform(r) == "tied" and f.enabled],
        "Tied, so they keep their ratio to their parent",
    )
    note(
        [f.name for r, f in pairs if (r.number("scale", 1), r.number("offset", 0)) != (1, 0)],
        "SCALE and OFFSET were applied, to give the values that the model gets",
    )
    return factors


def _transform(record: Record) -> str:
    if (word := record.fields.get("partrans", "none").lower()) not in _TRANSFORMS:
        raise InputError(
            f"{record.place}: PARTRANS is {word!r:.40}; use one of {', '.join(_TRANSFORMS)}."
        )
    return word


def _factor(record: Record, by_name: dict[str, Record], leaders: set[str]) -> Factor:
    name, leader, ratio = record.word("parnme"), record, 1.0
    if _transform(record) == "tied" and record.word("partied"):
        parent = by_name.get(record.word("partied").lower())
        if parent is None or _transform(parent) == "tied" or not parent.number("parval1"):
            raise InputError(
                f"{record.place}: '{name}' must be tied to a parameter that is listed, is not "
                "tied itself and does not start at zero."
            )
        leader, ratio = parent, record.number("parval1") / parent.number("parval1")
    scale, offset = record.number("scale", 1), record.number("offset", 0)

    def for_model(value: float) -> float:
        return (
            value
            if (ratio, scale, offset) == (1, 1, 0)
            else float(f"{value * scale + offset:.14g}")
        )

    low, high = (for_model(ratio * leader.number(end)) for end in ("parlbnd", "parubnd"))
    enabled = _transform(leader) in ("none", "log") and low != high
    grouped = enabled and leader.word("parnme").lower() in leaders
    logarithmic = _transform(leader) == "log" and not offset and min(low, high) > 0
    if grouped and _transform(leader) == "log" and not logarithmic:
        raise InputError(
            f"{record.place}: '{name}' is in a tie on a log scale, which cannot be kept with an "
            "offset or a negative value; make its parent's PARTRANS none."
        )
    held = record.word("parval1") or not enabled
    return Factor(
        name,
        low,
        high,
        kind="log" if logarithmic else "continuous",
        default=for_model(record.number("parval1")) if held else None,
        group=leader.word("parnme") if grouped else "",
        enabled=enabled,
    )
