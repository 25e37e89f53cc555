"""The warnings of a result: the engine's own around the method's, the most telling first."""

from collections.abc import Mapping, Sequence

from screening_gui.errors import counted
from screening_gui.study.findings import Findings

CUT_AFTER_DATA = (
    "The thresholds were chosen after seeing the data. The intervals hold as they are; the error "
    "rates are promised only for thresholds that were set beforehand."
)


def warnings_of(findings: Sequence[Findings]) -> list[str]:
    """Each once, and under its response's name unless all have it."""
    warnings = []
    for found in findings:
        for warning in found.warnings:
            shared = all(warning in other.warnings for other in findings)
            warnings.append(warning if shared else f"For '{found.response}': {warning}")
    return list(dict.fromkeys(warnings))


def cautions(
    findings: Sequence[Findings],
    *,
    constant: Mapping[str, float],
    runs: int,
    failed: int,
    last_failure: str,
    complaints: Sequence[str] = (),
) -> list[str]:
    warnings = [
        f"The response '{name}' never changed: it was constant at {value:g} in every run. The "
        "likely cause is the coupling: check with a test run that the factors reach the model and "
        "that the right number is read."
        for name, value in constant.items()
    ]
    if complaints:
        warnings.append(
            f"{len(complaints):,} of {counted(runs, 'run')} printed an error but ended as if all "
            "was well, so their numbers were used and may be wrong. If the error matters, have "
            f"the model exit with a code other than 0. The first: {complaints[0]}"
        )
    warnings += warnings_of(findings)
    if failed:
        cause = f" The last: {last_failure.splitlines()[0]}" if last_failure else ""
        warnings.append(
            f"{failed:,} of {counted(runs, 'run')} failed and gave no number. If failure depends "
            f"on a factor the effects may be biased; screen failure as a response to see.{cause}"
        )
    return list(dict.fromkeys(warnings))
