import random

import pytest
from openpyxl import Workbook
from pandas.testing import assert_frame_equal

from screening_gui import Factor, InputError
from screening_gui.files.offline.batches import export_batch, next_runs, sample_notes
from screening_gui.files.offline.importing import commit_batch, preview_batch
from screening_gui.files.offline.sheets import results_grid
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.tables.grid import Grid, parse_grid, read_grid
from screening_gui.methods.registry import screening_methods
from screening_gui.study.coupling import OfflineSpec
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.workflow import conduct
from tests.studies import SETTINGS, small_model, small_study


@pytest.fixture
def waiting(tmp_path):
    """Opens an offline study that waits for its first round."""
    files = []

    def start(method="csb", **changes):
        study = small_study(method, **{"simulator": OfflineSpec(), "folder": tmp_path, **changes})
        files.append(StudyFile.create(tmp_path / "far.screening", study))
        assert conduct(files[-1]).result.status == Status.WAITING
        return files[-1]

    yield start
    for file in files:
        file.close()


def exported(file, name="runs.csv"):
    export_batch(file, path := file.path.with_name(name))
    return read_grid(path).rows


def answered(file, name="runs.csv"):
    header, *rows = exported(file, name)
    results = (small_model(dict(zip(header, row, strict=False)), int(row[1])) for row in rows)
    return header, [[*row[:8], repr(y)] for row, y in zip(rows, results, strict=True)]


def bring(file, *rows, **options):
    preview = preview_batch(file, Grid(list(rows), "'back.csv'", ","), **options)
    commit_batch(file, preview)
    return preview


def test_the_small_study_has_every_method():
    assert SETTINGS.keys() == {method.name for method in screening_methods()}


@pytest.mark.parametrize("method", SETTINGS)
def test_offline_gives_the_same_table_as_direct(waiting, tmp_path, method):
    with StudyFile.create(tmp_path / "near.screening", small_study(method)) as near:
        direct = conduct(near).result
    file, shuffle = waiting(method), random.Random(1).shuffle
    while (result := conduct(file).result).status == Status.WAITING:
        header, rows = answered(file, "runs.xlsx" if method == "morris" else "runs.csv")
        shuffle(rows)
        bring(file, header, *rows[: len(rows) // 2 + 1])
    assert_frame_equal(result.table, direct.table)
    assert result.runs == direct.runs == file.runs.count()


def test_blank_waits_and_fail_fails_and_twice_is_harmless(waiting):
    file = waiting()
    header, rows = answered(file)
    for row, text in zip(rows, ["", "NaN", "FAIL: no licence", "*****"], strict=False):
        row[-1] = text
    first = bring(file, header, *rows, rows[-1])
    assert first.summary == "9 new results (3 failed), 1 not yet run."
    assert "row 12" in first.notes[0]
    assert [bool(run.outputs) for run in file.runs] == [False] * 3 + [True] * 6
    again = bring(file, header, *rows)
    assert (again.new, again.known, file.runs.count(), len(next_runs(file))) == ([], 9, 9, 1)


@pytest.mark.parametrize(
    ("column", "text", "message"),
    [
        (0, "R0123", "cell A4: 'R0123' is not a run of this study"),
        (0, "", "cell A4: there is no id"),
        (1, "42", "cell B4: 'seed' was sent as"),
        (3, "0.001", "cell D4: 'x2' was sent as 0.0 and is now 0.001"),
        (8, "about 3", "cell I4: 'about 3' is not a number"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_imported(waiting, column, text, message):
    file = waiting()
    header, rows = answered(file)
    rows[2][column] = text
    with pytest.raises(InputError, match=message):
        bring(file, header, *rows)
    assert file.runs.count() == 0


def test_conflicts_within_a_file_and_with_the_study(waiting):
    file = waiting()
    header, rows = answered(file)
    other = [*rows[0][:-1], "99"]
    with pytest.raises(InputError, match=f"row 3: run {other[0]} has another result in row 2"):
        bring(file, header, rows[0], other)
    bring(file, header, rows[0])
    with pytest.raises(InputError, match=f"row 3: run {other[0]} conflicts"):
        bring(file, header, rows[1], other)
    assert file.runs.count() == 1


def test_a_preview_changes_nothing_and_cannot_be_committed_twice(waiting):
    file = waiting()
    header, rows = answered(file)
    preview = preview_batch(file, Grid([header, *rows]))
    assert (file.runs.count(), preview.columns[:3]) == (0, ["id", "seed", "factor"])
    commit_batch(file, preview)
    with pytest.raises(InputError, match="since this preview"):
        commit_batch(file, preview)


def test_a_failure_that_was_asked_for_again_needs_a_new_file(waiting):
    file = waiting()
    header, rows = answered(file)
    failed = [*rows[0][:-1], "fail"]
    bring(file, header, failed, rows[1])
    file.runs.release(run.request.key for run in file.runs)
    assert bring(file, header, failed, rows[1]).new == []
    assert len(bring(file, header, rows[0]).new) == 1


def test_results_saved_by_a_european_spreadsheet(waiting):
    file = waiting()
    run = exported(file)[1][0]
    grid = parse_grid(f"Round 1\n\nRESPONSE;ID\n1,234;{run.upper()}")
    assert preview_batch(file, grid).needs_decimal
    assert preview_batch(file, grid, decimal=",").new[0][1].outputs == {"response": 1.234}


def test_awkward_names_kinds_and_several_responses(waiting):
    factors = (
        Factor("seed", 1 / 3, 2 / 3),
        Factor("=1+1", False, True, kind="boolean"),
        Factor("y", "001", "-b", kind="categorical"),
    )
    responses = (Response(name="y"), Response(name="n", type="count"))
    file = waiting(factors=factors, responses=responses)
    header, first, *_, last = exported(file)
    assert header == ["id", "seed", "seed (factor)", "=1+1", "y", "y (response)", "n"]
    respelt = [*first[:2], "0.333333333", "FALSE", "1"]
    for results, message in [(["1", ""], "'n' is missing"), (["1", "0.5"], "not a count")]:
        with pytest.raises(InputError, match=message):
            bring(file, header, [*respelt, *results])
    bring(file, header, [*respelt, "-1.5", "3"], [*last[:5], "2", "nan"])
    assert [(run.outputs, bool(run.failure)) for run in file.runs] == [
        ({"y": -1.5, "n": 3}, False),
        ({"y": 2}, True),
    ]


def test_filled_input_files(waiting, tmp_path):
    (tmp_path / "in.tpl").write_text("{{x2}} {{seed}}")
    file = waiting(simulator=OfflineSpec(templates={"deck/in.txt": "in.tpl"}))
    export_batch(file, tmp_path / "runs.csv", inputs=tmp_path / "inputs")
    for run, seed, _, x2, *_ in read_grid(tmp_path / "runs.csv").rows[1:]:
        filled = (tmp_path / "inputs" / run / "deck/in.txt").read_text()
        assert [*map(float, filled.split())] == [float(x2), float(seed)]


def test_salib_sample_and_output_files_go_by_order(waiting):
    file = waiting("sb")
    assert exported(file, "X.txt") == [["0"] * 6, ["1"] * 6]
    with pytest.raises(InputError, match="2 rows of 1 number"):
        bring(file, ["0"])
    assert [len(bring(file, ["0"], ["17.5"]).new) for _ in range(2)] == [2, 0]
    assert [run.outputs["response"] for run in file.runs] == [0, 17.5]
    conduct(file)
    exported(file, "X.txt")
    bring(file, ["10.5"])
    conduct(file)
    assert len(exported(file, "X.txt")) == 2
    with pytest.raises(InputError, match="earlier round"):
        bring(file, ["0"], ["17.5"])


def test_a_salib_sample_has_only_the_enabled_factors(waiting):
    factors = (Factor("a", 1, 2, direction="+"), Factor("off", 5, 9, enabled=False))
    file = waiting("sb", factors=(*factors, Factor("b", 3, 4, direction="+")))
    assert exported(file, "X.txt") == [["1", "3"], ["2", "4"]]
    assert "'off'" in sample_notes(file, file.path.with_name("X.txt"))[0]


def test_the_sheet_with_new_results_is_found(waiting, tmp_path):
    file, book = waiting(), Workbook()
    header, rows = answered(file)
    book.active.append(["Made on the lab machine"])
    for title, part in {"Monday": rows[:4], "Tuesday": rows[4:]}.items():
        sheet = book.create_sheet(title)
        for row in (header, *part):
            sheet.append(row)
    book.save(path := tmp_path / "back.xlsx")
    first = results_grid(file, path)
    assert first.sheet == "Monday"
    assert "'Tuesday'" in first.notes[-1]
    commit_batch(file, preview_batch(file, first))
    assert results_grid(file, path).sheet == "Tuesday"
