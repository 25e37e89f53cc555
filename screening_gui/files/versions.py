"""The software that a result came from."""

import platform
from importlib import metadata

DISTRIBUTION = "screening-gui"


def software_versions() -> dict[str, str]:
    versions = {name: metadata.version(name) for name in (DISTRIBUTION, "numpy", "scipy")}
    return {**versions, "python": platform.python_version()}
