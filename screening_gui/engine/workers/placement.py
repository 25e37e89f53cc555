"""Chooses where a study's runs happen."""

from screening_gui.engine.workers.runners import LocalRunner, Runner
from screening_gui.engine.workers.watched import ModelWatch, WatchedRunner
from screening_gui.simulators.base import Simulator
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.study import Study


def open_runner(study: Study, simulator: Simulator, *, transcript: bool = False) -> Runner | None:
    """None where the runs happen out of this program's reach."""
    if isinstance(study.simulator, OfflineSpec):
        return None
    watch = ModelWatch(study, simulator.fingerprint())
    # Starting a local cluster for one test run would only make the user wait.
    if study.execution.cluster and (study.execution.remote or not transcript):
        from screening_gui.engine.workers.cluster import ClusterRunner

        return WatchedRunner(ClusterRunner(study, simulator, transcript=transcript), watch)
    workers = study.execution.workers
    return WatchedRunner(LocalRunner(simulator, workers, transcript=transcript), watch)
