"""Gathers a model's files, wherever they are, under one folder that can travel."""

import os
from pathlib import Path
from typing import Any

from screening_gui.errors import InputError
from screening_gui.simulators.connect import shipped_files
from screening_gui.simulators.model_files import files_in, run_folder_path
from screening_gui.study.coupling import CommandSpec, Execution, FmuSpec, OfflineSpec, PythonSpec
from screening_gui.study.study import Study


class Relocation:
    def __init__(self, study: Study) -> None:
        self._folder = Path(os.path.abspath(study.folder))
        self._outside: list[Path] = []  # folders that become outside-1, outside-2 and so on
        self._shipped = shipped_files(study)
        self.files: dict[str, Path] = {}  # by name under the new folder
        spec = study.simulator
        for name in (*getattr(spec, "files", ()), *getattr(spec, "links", ())):
            root = self._absolute(name)
            for path in filter(Path.is_file, files_in(root)):
                self._add(Path(self._supporting(name), path.relative_to(root)).as_posix(), path)
        supporting = set(self.files.values())
        words = spec.command if isinstance(spec, CommandSpec) else ()
        named = set(map(self._absolute, (*study.input_paths, *words)))
        # Shallowest first, so that a script's packages stay beneath it.
        for path in sorted(self._shipped, key=lambda path: len(path.parts)):
            if path not in supporting or path in named:
                self._add(self._place(path), path)

    def _add(self, name: str, path: Path) -> None:
        if self.files.setdefault(name, path) != path:
            raise InputError(f"Two of the model's files would travel as '{name}'; rename one.")

    def _absolute(self, name: str) -> Path:
        return Path(os.path.abspath(self._folder / name))

    def _place(self, path: Path) -> str:
        if path.is_relative_to(self._folder):
            return path.relative_to(self._folder).as_posix()
        # Beneath a folder that holds the study, names such as the user's would come along.
        for number, root in enumerate(self._outside, 1):
            inside = path.is_relative_to(root) and not self._folder.is_relative_to(root)
            if inside or path.parent == root:
                return f"outside-{number}/{path.relative_to(root).as_posix()}"
        self._outside.append(path.parent)
        return self._place(path)

    def _source(self, name: str) -> str:
        return name and self._place(self._absolute(name))

    def _supporting(self, name: str) -> str:
        """The name that it has in a run's folder, which must not change."""
        return run_folder_path(name) or self._absolute(name).name

    def _word(self, word: str) -> str:
        travels = run_folder_path(word) is None and self._absolute(word) in self._shipped
        return self._source(word) if travels else word

    def study(self, study: Study) -> Study:
        """With its paths under the new folder, and nothing about the machines that ran it."""
        spec = study.simulator
        changes: dict[str, Any] = {}
        if isinstance(spec, CommandSpec | OfflineSpec):
            changes["templates"] = {k: self._source(v) for k, v in spec.templates.items()}
        if isinstance(spec, CommandSpec | PythonSpec):
            changes["files"] = tuple(map(self._supporting, spec.files))
        if isinstance(spec, CommandSpec):
            changes["links"] = tuple(map(self._supporting, spec.links))
            changes["command"] = tuple(map(self._word, spec.command))
        if isinstance(spec, FmuSpec):
            changes["file"] = self._source(spec.file)
        if isinstance(spec, PythonSpec):
            source, _, name = spec.function.strip().rpartition(":")
            if source.endswith(".py"):
                changes["function"] = f"{self._source(source)}:{name}"
        return study.changed(
            simulator=spec and spec.model_copy(update=changes),
            responses=tuple(
                response.model_copy(update={"instructions": self._source(response.instructions)})
                for response in study.responses
            ),
            execution=Execution(retries=study.execution.retries),
        )


def escaping_path(study: Study) -> str | None:
    """A path of the study's that leads out of its folder or out of a run's."""
    targets = getattr(study.simulator, "templates", ())
    paths = [*study.input_paths, *targets, *(response.source for response in study.responses)]
    return next((path for path in paths if path and run_folder_path(path) is None), None)
