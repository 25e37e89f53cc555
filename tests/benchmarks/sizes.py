"""With BRIEF_BENCHMARKS set, every benchmark runs a few tiny cases, whose figures mean nothing.

That is how the test suite runs the manual's commands.
"""

import os
from itertools import islice

VARIABLE = "BRIEF_BENCHMARKS"
BRIEF = bool(os.environ.get(VARIABLE))


def sized(full, brief=2):
    return brief if BRIEF else full


def few(cases, brief=1):
    """All the cases, or the first."""
    return list(islice(cases, brief if BRIEF else None))
