"""Known-answer checks by which a site accepts an installation."""

import math
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from screening_gui.api import screen
from screening_gui.engine.driver import Driver
from screening_gui.engine.ledger import Ledger
from screening_gui.engine.trials import suggested_settings, trials
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.files.bundle.building import build_bundle
from screening_gui.files.bundle.verifying import verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import read_grid
from screening_gui.files.tables.writing import write_table
from screening_gui.insight.source import Insight
from screening_gui.methods.registry import screening_methods
from screening_gui.report.columns import views
from screening_gui.report.gathering import gather
from screening_gui.simulators.builtin.catalog import WEINBERG
from screening_gui.simulators.pointing.searching import Search, searched_apart
from screening_gui.simulators.python.function import FunctionSimulator
from screening_gui.study.coupling import CommandSpec, Execution, PythonSpec, SimulatorSpec
from screening_gui.study.details import MetamodelFits
from screening_gui.study.factor import Factor
from screening_gui.study.response import Response
from screening_gui.study.study import Plan, Study
from screening_gui.ui.plots.paper import Easel, as_image
from screening_gui.ui.plots.tree import TreePlot
from screening_gui.ui.report import ensure_application, report_files, write_report
from screening_gui.ui.widgets import theme
from screening_gui.workflow import conduct, latest_screening

_FACTORS = tuple(Factor(name, 0, 1, direction="+") for name in "abcd")
_MODEL = """import sys
def simulate(values, seed):
    return 5 * values["b"] + values["d"] / 10
if __name__ == "__main__":
    print("y =", simulate(dict(zip("abcd", map(float, sys.argv[1:]))), 0))
"""


class CheckError(Exception):
    pass


def _expect(found: object, expected: object) -> None:
    if found != expected:
        raise CheckError(f"got {found}, expected {expected}")


def _published_figures(folder: Path) -> None:
    factors = [Factor(f"x{number}", 0, 1, direction="+") for number in range(1, 25)]
    path = folder / "weinberg.screening"
    result = screen(
        lambda x, _: x @ WEINBERG, factors, method="sb", threshold=200, vectorized=True, path=path
    )
    _expect((result.important, result.runs), (["x20", "x17", "x24"], 15))


def _every_method(_: Path) -> None:
    for method in screening_methods():
        settings = suggested_settings(method.name, "weinberg-case-1")
        (summary,) = trials("weinberg-case-1", Plan(method.name, settings), 1, 1)
        # The two largest effects and the two smallest are far from any threshold.
        found = summary.detection[[19, 16, 1, 2]].tolist()
        _expect((method.name, found), (method.name, [1, 1, 0, 0]))


def _whole_ranges(_: Path) -> None:
    def model(values: Mapping[str, float], _: int) -> float:
        """Flat where every factor is at an end. b makes 4/5 of the variance, and d 1/5."""
        return 2 * math.sin(2 * math.pi * values["b"]) + math.sin(2 * math.pi * values["d"])

    result = screen(model, [Factor(name, 0, 1) for name in "abcdefgh"], deterministic=True)
    _expect(result.important, ["b", "d"])


def _on_two_workers(folder: Path, simulator: SimulatorSpec, response: Response) -> None:
    (folder / "model.py").write_text(_MODEL)
    plan, execution = Plan("sb", {"threshold": 1}), Execution(workers=2)
    study = Study(
        "Check", 1, _FACTORS, simulator, (response,), plan, execution=execution, folder=folder
    )
    with StudyFile.create(folder / f"{simulator.kind}.screening", study) as file:
        result = conduct(file).result
    _expect(result and (result.reason, result.important), ("", ["b"]))


def _python_model(folder: Path) -> None:
    _on_two_workers(folder, PythonSpec(function="model.py:simulate"), Response(name="y"))


def _command(folder: Path) -> None:
    command = (sys.executable, "-I", "model.py", "{{a}}", "{{b}}", "{{c}}", "{{d}}")
    _on_two_workers(folder, CommandSpec(command=command), Response(name="y", pattern=r"y = (\S+)"))


def _input_file(folder: Path) -> None:
    (path := folder / "model.ini").write_text("rate = 2.5\nservers = 3\n")
    _, survey = searched_apart(Search(path, "", path.name, ()), lambda: False)
    _expect([(each.name, each.value) for each in survey.numbers], [("rate", 2.5), ("servers", 3)])


def _metamodel(_: Path) -> None:
    plan = Plan("metamodel", {"factors": ["a", "b"], "training": 30})
    study = Study(factors=_FACTORS, plan=plan)
    model = FunctionSimulator(lambda x, _: 3 * x["a"] + x["b"], study.space, vectorized=False)
    result = Driver(study, "", Ledger(), InlineRunner(model)).run()
    _expect(result.findings[0].details_as(MetamodelFits).first_order.round(1).tolist(), [0.9, 0.1])


def _evidence(folder: Path) -> None:
    ensure_application()
    with StudyFile.open(folder / "weinberg.screening") as file:
        screening = latest_screening(file)
        assert screening and screening.result
        with Easel() as easel:
            view = views(screening.study, screening.result)[0]
            image = as_image(easel.laid_out(TreePlot, view), 1)
        colours = {
            image.pixelColor(x, y).name()
            for x in range(image.width())
            for y in range(0, image.height(), 3)
        }
        _expect(theme.LIGHT.important in colours, True)
        gathered = gather(Insight(file, screening), screening.result)
        for name, start in (("report.pdf", b"%PDF"), ("report.docx", b"PK\x03\x04")):
            write_report(screening, folder / name, gathered=gathered)
            _expect((folder / name).read_bytes()[:4], start)
        write_table(screening.result.table, folder / "table.xlsx")
        _expect(read_grid(folder / "table.xlsx").cell(1, 0), "x20")
        build_bundle(file, screening, draw=report_files).save(folder / "bundle.zip")
    verification = verify_bundle(folder / "bundle.zip")
    _expect(verification.ok or verification.text, True)


_CHECKS: dict[str, Callable[[Path], None]] = {
    "Weinberg's published example takes 15 runs": _published_figures,
    "Every method finds a known answer": _every_method,
    "Effects inside the ranges are found": _whole_ranges,
    "A Python model runs on two workers": _python_model,
    "A command runs on two workers": _command,
    "An input file is searched in the background": _input_file,
    "A metamodel gives known Sobol indices": _metamodel,
    "A plot, PDF and Word reports, a workbook and a verified bundle are made": _evidence,
}


def run() -> int:
    failed = 0
    with tempfile.TemporaryDirectory(prefix="screening-", ignore_cleanup_errors=True) as folder:
        for title, check in _CHECKS.items():
            try:
                check(Path(folder))
            except Exception as error:  # a broken installation can raise anything
                failed += 1
                print(f"FAILED  {title}: {type(error).__name__}: {error}", flush=True)
            else:
                print(f"ok      {title}", flush=True)
    print(f"Self-test: {len(_CHECKS) - failed} of {len(_CHECKS)} checks passed.")
    return int(failed > 0)
