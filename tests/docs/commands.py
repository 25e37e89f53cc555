"""The commands that stand in the manual, each as it could be typed."""

import itertools
import re
import shlex

from tests.docs.pages import blocks, spans

_PROGRAMS = "screening|screening-gui|python|pip|openssl|dpkg|tar"
# These take minutes, need the network or change the machine. test_release.py runs them, by group.
RELEASE = {
    "linux": r"bootstrap.py build linux|^dpkg |^tar |^screening-gui",
    "windows": r"bootstrap.py build windows",
    "wheelhouse": r"bootstrap.py build wheelhouse|^python -m venv|^pip install --no-index",
    "pip": r"^pip install (?!--no-index)",
    "source": r"bootstrap.py (run|test|lock)|tests.ui.screenshots|tests.fixtures.make",
    "trial": r"bootstrap.py trial",
}


def readings(line):
    """A command's words: without its [optional|parts], and with each of them."""
    line = re.sub(r"^(sudo|xvfb-run( -a)?) |^\S+/bin/", "", line)
    parts = re.split(r"(?<= )\[(.*?)\]", line)
    options = [["", *part.split("|")] if at % 2 else [part] for at, part in enumerate(parts)]
    return [shlex.split("".join(chosen), comments=True) for chosen in itertools.product(*options)]


def is_command(span):
    return bool(re.match(rf"(sudo |xvfb-run )?({_PROGRAMS}) ", span.text))


def samples():
    return [*blocks("sh"), *filter(is_command, spans())]


def lines_of(sample):
    return list(filter(None, sample.text.replace("\\\n", "").splitlines()))


def group_of(words):
    """The release test that runs this command, if any."""
    return next((name for name, own in RELEASE.items() if re.search(own, " ".join(words))), None)
