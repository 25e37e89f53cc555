"""Decides what of a run goes into the study, within the study's limit on kept output."""

import math
from collections.abc import Callable, Iterable, Mapping

from screening_gui.files.store.blobs import Blobs, NewBlobs
from screening_gui.files.store.run import Run, StoredCurves, packed_curve
from screening_gui.simulators.kept import ANYTHING, Kept
from screening_gui.study.curves.outputs import NOT_KEPT, Outputs


def stored_outputs(
    outputs: Mapping[str, float], blobs: NewBlobs, is_response: Callable[[str], bool]
) -> Mapping[str, float]:
    """A curve that is a response is evidence, and is stored whatever the limit."""
    if not isinstance(outputs, Outputs):
        return outputs
    digests, faults = {}, dict(outputs.faults)
    for name, curve in outputs.curves.items():
        parts = packed_curve(curve)
        if is_response(name):
            digests[name] = [blobs.add(part) for part in parts.values()]
        elif added := blobs.add_if_room(parts):
            digests[name] = list(added.values())
        else:
            faults[name] = NOT_KEPT
    return Outputs(outputs, StoredCurves(digests, blobs.stored), faults, outputs.doubts)


def stored_files(kept: Kept[bytes], blobs: NewBlobs, limit: float) -> Kept[str]:
    """The files beside those that are read stop at half the limit, so as not to crowd them out."""
    if (read := blobs.add_if_room(kept.read)) is None:
        return Kept({}, {}, (ANYTHING,))
    if (beside := blobs.add_if_room(kept.beside, reserve=limit / 2)) is None:
        return Kept(read, {}, (*kept.left_out, *kept.beside))
    return Kept(read, beside, kept.left_out, kept.ended_well)


def without_files(run: Run) -> Run:
    return run._replace(kept=Kept(left_out=(ANYTHING,))) if run.kept and run.kept.files else run


def restored_blobs(runs: Iterable[Run], packed: Mapping[str, bytes], stored: Blobs) -> NewBlobs:
    """All that these runs name, whatever the limit."""
    blobs = NewBlobs(stored, math.inf)
    for run in runs:
        files = run.kept.files.values() if run.kept else ()
        blobs.add_if_room({digest: packed[digest] for digest in files if digest in packed})
        for digest in run.digests().difference(files):
            blobs.add(packed[digest])
    return blobs
