"""The commands that carry runs to an offline simulator and back."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from screening_gui import workflow
from screening_gui.cli.console import tell
from screening_gui.cli.running import screen_file, unfinished
from screening_gui.errors import InputError, counted
from screening_gui.files.offline.batches import export_batch, sample_notes
from screening_gui.files.offline.importing import commit_batch, preview_batch
from screening_gui.files.offline.sheets import results_grid
from screening_gui.files.store.study_file import StudyFile
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.result import Status
from screening_gui.text.numerals import Mark


def batch_export(study: Path, path: Path, inputs: Path | None) -> bool:
    with _open_offline(study) as file:
        result = workflow.conduct(file, unfinished(file)).result
        assert result is not None
        if result.status != Status.WAITING:
            tell(result.reason or f"No runs are needed. {result.sentence}")
            return result.status.finished
        count = export_batch(file, path, inputs=inputs)
        tell(*sample_notes(file, path))
    tell(f"Saved {counted(count, 'run')} to '{path}'. Fill in the responses, then import it.")
    return True


def batch_import(study: Path, path: Path, decimal: Mark, encoding: str, sheet: str) -> bool:
    with _open_offline(study) as file:
        grid = results_grid(file, path, encoding=encoding, sheet=sheet)
        preview = preview_batch(file, grid, decimal=decimal)
        if preview.needs_decimal:
            preview.problems.insert(0, "Add --decimal point or --decimal comma.")
        commit_batch(file, preview)
        tell(*preview.notes, preview.summary)
        return screen_file(file, unfinished(file), as_json=False)


@contextmanager
def _open_offline(path: Path) -> Iterator[StudyFile]:
    with StudyFile.open(path) as file:
        if not isinstance(file.study.simulator, OfflineSpec):
            raise InputError(f"'{path}' is not an offline study; use `screening run` instead.")
        yield file
