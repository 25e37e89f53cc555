"""Finds an error that a program printed although it ended with exit code 0."""

import re

_QUOTED = 200
# "error" is also a quantity, as in "Error: 1.2e-5" and "standard error", and a count.
_AS_A_LABEL = r"""
    ^[\W\d]{0,40}(?:fatal|severe|error)\b(?:\ error)?
    (?:[\ *\]]{0,6}:|[\ ]?[*\]!]|\ in\ |\ at\ line|\ \d{1,6}:)
    (?![\s*=:]{0,40}(?:[-+.\d]|none\b|$))
  | \b(?:did|does|could|failed\ to)(?:\ not)?(?<=not|\ to)\ converge\b
  | \bconvergence\ fail(?:ed|ure)\b(?!s?\W{0,9}\d)
  | ^Traceback\ \(most\ recent\ call\ last\) | ^Exception\ in\ thread
  | \bsegmentation\ fault\b | \bcore\ dumped\b
"""
# Standard error seldom holds results, so there the words of failure are enough.
_ANYWHERE = r"""
    (?<!no\ )(?<!0\ )(?<!without\ )(?<!standard\ )
    \b(?:\w{0,40}error|\w{0,40}exception|fatal|failed|failure|aborted|aborting|killed|diverged)\b
    (?![\s*=:]{0,40}(?:[-+]?[.\d][-+.\de]{0,30}(?:[\s,;%]|$)|none\b|estimate|norm|toler))
  | \bnot\ found\b | \bno\ such\ file\b | \bpermission\ denied\b | \bout\ of\ memory\b
  | \bno\ space\ left\b | \bcannot\ (?:open|read|write|create|allocate)\b
"""
_FLAGS = re.VERBOSE | re.IGNORECASE | re.MULTILINE


def complaint(stdout: str, stderr: str) -> str:
    """The first line that reads like a report of failure, or nothing."""
    for text, pattern in ((stderr, f"{_AS_A_LABEL}|{_ANYWHERE}"), (stdout, _AS_A_LABEL)):
        if text and (found := re.search(pattern, text, _FLAGS)):
            start = text.rfind("\n", 0, found.end() - 1) + 1
            return text[start : start + _QUOTED].splitlines()[0].strip()
    return ""
