"""The study's templates, command and constraints follow its factor table, through undo too.

A template is never written over: earlier screenings and copies of the study may still use it.
"""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from screening_gui.simulators.formats.fields import SEED
from screening_gui.simulators.formats.rewriting import Rewriter
from screening_gui.simulators.formats.text_file import TextFile
from screening_gui.study.coupling import CommandSpec, OfflineSpec
from screening_gui.study.formulas.restating import resting_value
from screening_gui.study.study import Study
from screening_gui.ui import preferences
from screening_gui.ui.shell.sheet import Row

_REMEMBERED = 400


class _Mentions(NamedTuple):
    """All that names factors, besides their table."""

    templates: tuple[tuple[str, str], ...]
    command: tuple[str, ...]
    constraints: tuple[str, ...]

    @classmethod
    def of(cls, study: Study) -> "_Mentions":
        spec = study.simulator
        templates = spec.templates if isinstance(spec, CommandSpec | OfflineSpec) else {}
        command = spec.command if isinstance(spec, CommandSpec) else ()
        return cls(tuple(templates.items()), command, study.constraints)

    def applied_to(self, study: Study) -> Study:
        spec = study.simulator
        if isinstance(spec, CommandSpec | OfflineSpec):
            changes: dict[str, Any] = {"templates": dict(self.templates)}
            changes |= {"command": self.command} if isinstance(spec, CommandSpec) else {}
            spec = spec.changed("The model", **changes)
        return study.changed(simulator=spec, constraints=self.constraints)


class TemplateKeeper:
    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows  # under whose names the mentions are written
        self._unused: set[Path] = set()  # written here, and not yet needed by any run
        # From the mentions after a change and the table before it, to the mentions before it.
        self._undoing: list[tuple[_Mentions, list[Row], _Mentions]] = []

    def save(self, folder: Path, target: str, file: TextFile) -> str:
        """Returns the new template's name in the study's `folder`."""
        path = preferences.unused(folder / f"{Path(target).name}{file.template_ending()}")
        file.write(path)
        self._unused.add(path)
        return path.name

    def keep(self, study: Study) -> None:
        """Its templates are needed for good."""
        self._unused -= {study.folder / name for name in study.input_paths}

    def tidy(self) -> None:
        for path in self._unused:
            with suppress(OSError):
                path.unlink()

    def followed(self, study: Study, rows: list[Row], formulas: Mapping[str, str]) -> Study:
        """`study` after its table has become `rows`. `formulas` stand for restated factors."""
        now = _Mentions.of(study)
        if not (now.templates or now.constraints or self._undoing or "{{" in "".join(now.command)):
            self._rows = rows
            return study
        known = {row.identity: row for row in self._rows}
        names = [row.name for row in rows if row.identity in known]
        rewriter = _rewriter(known, rows, formulas)
        if len(set(names)) < len(names) or not all(map(_fits, rewriter.renamed.values())):
            return study  # until the names are corrected
        remembered = (
            before
            for after, table, before in reversed(self._undoing)
            if table is rows and after == now
        )
        new = next(remembered, None) or (
            self._rewritten(study.folder, now, rewriter) if rewriter else now
        )
        if new != now:
            self._undoing = [*self._undoing[-_REMEMBERED:], (new, self._rows, now)]
        self._rows = rows
        return study if new == now else new.applied_to(study)

    def _rewritten(self, folder: Path, now: _Mentions, rewriter: Rewriter) -> _Mentions:
        templates = []
        for target, source in now.templates:
            if (folder / source).is_file():
                file = TextFile.read(folder / source)
                if (text := rewriter.template(file.text)) != file.text:
                    source = self.save(folder, target, file.with_text(text))
            templates.append((target, source))
        command, constraints = (
            rewriter.arguments(now.command),
            rewriter.constraints(now.constraints),
        )
        return _Mentions(tuple(templates), command, constraints)


def _fits(name: str) -> bool:
    """Whether a placeholder can hold it."""
    return name not in ("", SEED) and not {"{", "}", "`"}.intersection(name)


def _rewriter(known: Mapping[int, Row], rows: list[Row], formulas: Mapping[str, str]) -> Rewriter:
    renamed, arrived = {}, set()
    gone = dict(known)
    for row in rows:
        if (old := gone.pop(row.identity, None)) is None:
            arrived.add(row.name)
        elif old.name != row.name and old.name:
            renamed[old.name] = row.name
    # A row that an import replaces with one of the same name is still there.
    held = {
        row.name: resting_value(row.last_factor)
        for row in gone.values()
        if row.last_factor and row.name not in arrived and row.name not in formulas
    }
    return Rewriter({row.name for row in known.values()}, renamed, held, formulas)
