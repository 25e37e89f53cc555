"""The example studies that ship with the program."""

import importlib.util
import shutil
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from pathlib import Path

from screening_gui.errors import InputError
from screening_gui.files.disk import read_bytes, write_into
from screening_gui.files.resources import shipped
from screening_gui.simulators.model_files import files_in


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    description: str
    install: str = ""  # what to install, in a sentence
    program: str = ""  # that it needs on the PATH
    package: str = ""  # that it imports
    fmu: str = ""  # that pythonfmu packs in a copy, from the script of the same name

    @property
    def folder(self) -> Path:
        return shipped("resources") / "examples" / self.name

    @property
    def picture(self) -> Path:
        own = shipped("resources") / "pictures" / f"{self.name}.svg"
        return own if own.exists() else own.with_stem("example")

    @property
    def ready(self) -> bool:
        """Whether it runs as it is. A package may also be in an interpreter that the user names."""
        has_program = not self.program or shutil.which(self.program)
        packages = filter(None, [self.package, self.fmu and "pythonfmu"])
        return bool(has_program and all(map(importlib.util.find_spec, packages)))

    def copy_to(self, folder: Path) -> Path:
        """Returns the copy's study.toml. A file that the user has changed is never replaced."""
        files = {
            path.relative_to(self.folder).as_posix(): read_bytes(path)
            for path in files_in(self.folder)
        }
        for name, data in files.items():
            if (folder / name).exists() and read_bytes(folder / name) != data:
                raise InputError(f"'{folder}' already has another '{name}'; choose a new folder.")
        write_into(folder, files)
        if self.fmu and self.ready and not (folder / self.fmu).exists():
            _pack_fmu(folder / self.fmu)
        return folder / "study.toml"


def _pack_fmu(path: Path) -> None:
    script = f"{path.stem.lower()}.py"
    done = subprocess.run(
        [sys.executable, "-B", "-m", "pythonfmu", "build", "-f", script],
        cwd=path.parent,
        capture_output=True,
        text=True,
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    if done.returncode or not path.exists():
        cause = "".join(done.stderr.strip().splitlines()[-1:])
        raise InputError(f"'{path.name}' could not be packed ({cause}); reinstall pythonfmu.")


def examples() -> list[Example]:
    index = shipped("resources") / "examples" / "index.toml"
    entries = tomllib.loads(index.read_text(encoding="utf-8"))
    return [Example(name, **entry) for name, entry in entries.items()]


def example_named(name: str) -> Example:
    known = {example.name: example for example in examples()}
    if name not in known:
        raise InputError(f"There is no example '{name}'; use one of {', '.join(known)}.")
    return known[name]
