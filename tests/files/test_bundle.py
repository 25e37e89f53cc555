import json
import stat
import sys
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from screening_gui import Factor, InputError, screen
from screening_gui.engine.supply import Control
from screening_gui.engine.workers.runners import InlineRunner
from screening_gui.files.bundle import archive, build_bundle, open_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.files.toml_study import read_study
from screening_gui.simulators.python.function import FunctionSimulator
from screening_gui.study.coupling import CommandSpec, Execution, PythonSpec
from screening_gui.study.response import Response
from screening_gui.study.result import Status
from screening_gui.study.study import Plan, Study
from screening_gui.workflow import advance, conduct, latest_screening, screening_for
from tests.studies import FACTORS, SETTINGS, THRESHOLDS, small_model, small_study


def bundled(folder, study, **options):
    with StudyFile.create(folder / "own.screening", study) as file:
        bundle = build_bundle(file, conduct(file), **options)
    bundle.save(folder / "b.zip")
    return bundle


def zipped(folder, files, *, redo_sums=True):
    (folder / "b.zip").write_bytes(
        archive.pack(archive.with_manifest(files) if redo_sums else files)
    )
    return folder / "b.zip"


def differences(path, **options):
    report = verify_bundle(path, **options)
    found = "\n".join(line for check in report.checks for line in check.differences)
    assert report.ok == (not found)
    return found


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return bundled(tmp_path_factory.mktemp("sound"), small_study()).files


def edited(files, name, old, new):
    assert old.encode() in files[name]
    return {**files, name: files[name].replace(old.encode(), new.encode(), 1)}


@pytest.mark.parametrize("method", SETTINGS)
def test_every_methods_bundle_verifies_and_opens_with_its_runs(tmp_path, method):
    bundled(tmp_path, study := small_study(method))
    report = verify_bundle(tmp_path / "b.zip", rerun=True)
    assert report.ok, report.text
    assert report.checks[-1].title == f"Rerun of {report.result.runs} runs"
    with StudyFile.open(open_bundle(tmp_path / "b.zip", tmp_path / "là bas")) as file:
        assert_frame_equal(conduct(file, again=True).result.table, report.result.table)
        assert (file.runs.count(), file.study.plan) == (report.result.runs, study.plan)


def test_the_same_study_gives_the_same_bytes_even_after_a_journey(tmp_path):
    bundled(tmp_path, small_study())
    for path in (tmp_path / "own.screening", open_bundle(tmp_path / "b.zip", tmp_path / "there")):
        with StudyFile.open(path, writable=False) as file:
            build_bundle(file, latest_screening(file)).save(tmp_path / "again.zip")
        assert (tmp_path / "again.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()


def test_the_sums_catch_any_change(tmp_path, sound):
    files = edited(sound, "records/runs.jsonl", '"": 3.', '"": 4.') | {"extra.txt": b""}
    del files["README.txt"]
    found = differences(zipped(tmp_path, files, redo_sums=False))
    for expected in (
        "'records/runs.jsonl' was changed",
        "'extra.txt' was added",
        "txt' is missing",
    ):
        assert expected in found
    with pytest.raises(InputError, match="refused"):
        open_bundle(tmp_path / "b.zip", tmp_path / "there")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("results.csv", "x2,response,imp", "x2,response,unimp", "C2 (verdict of x2) is 'unimp"),
        ("results.csv", "x6,response", "x2,response", "has no row for 'x6'"),
        (
            "records/screening-1.json",
            '"verdicts": [0, 2',
            '"verdicts": [0, 0',
            "'x2' on 'response': verdict recorded as unimportant, but the replay gives important",
        ),
        ("records/screening-1.json", '"failed": 0', '"failed": 1', "failed: recorded as 1"),
        (
            "records/screening-1.json",
            '"warnings": ["',
            '"warnings": ["Hi", "',
            "warning: Hi",
        ),
        ("runs.csv", ",0,3.", ",0,4.", "'runs.csv', cell I"),
        ("records/runs.jsonl", '"": 3.', '"": 4.', "the replay"),
        ("records/runs.jsonl", '"point": "6200"', '"point": "6280"', "other values"),
        ("records/runs.jsonl", '"key": "', '"key": "00', "but it is missing"),
        ("factors.csv", "x2,0,1", "x2,0,2", "(high of x2) is '2'"),
        ("study.toml", "delta1 = 4", "delta1 = 5", "'study.toml': method is"),
    ],
    ids=lambda text: text[:22],
)
def test_a_change_is_caught_even_with_the_sums_redone(tmp_path, sound, name, old, new, message):
    assert message in differences(zipped(tmp_path, edited(sound, name, old, new)))


def test_another_machines_rounding_is_no_difference(tmp_path, sound):
    entry = json.loads(sound["records/screening-1.json"])
    effect = entry["result"]["findings"][0]["effect"]
    files = edited(sound, "results.csv", repr(effect[1]), repr(effect[1] * (1 + 1e-11)))
    effect[1] *= 1 + 1e-11
    files["records/screening-1.json"] = json.dumps(entry).encode()
    assert differences(zipped(tmp_path, files)) == ""


@pytest.mark.parametrize(
    ("series", "shift", "message"),
    [("total", 0.01, ""), ("total", 0.2, "move by up to 0.200"), ("y", 0.01, "series")],
)
def test_a_metamodel_may_fit_a_little_differently(tmp_path, series, shift, message):
    sizes = {"factors": ["x2", "x6"], "training": 20, "validation": 10, "test": 10}
    files = bundled(tmp_path, small_study(plan=Plan("metamodel", sizes))).files
    entry = json.loads(files["records/screening-1.json"])
    entry["result"]["findings"][0]["series"][series][0] += shift
    path = zipped(tmp_path, {**files, "records/screening-1.json": json.dumps(entry).encode()})
    if message:
        assert message in differences(path)
    else:
        report = verify_bundle(path)
        assert report.ok
        assert "move by up to 0.010" in report.text


def test_pilots_retries_releases_and_stops_all_replay(tmp_path):
    calls, control = [], Control()

    def flaky(values, seed):
        calls.append(seed)
        if len(calls) == 25:
            control.pause()
        if len(calls) in (3, 14, 15):
            raise RuntimeError("crash")
        return small_model(values, seed)

    def go(study, preliminary=None, **options):
        runner = InlineRunner(FunctionSimulator(flaky, study.space, vectorized=False))
        if preliminary is None:
            return advance(file, screening_for(file, study, "f", again=True), runner, **options)
        return advance(file, file.add_screening(study, "f", preliminary), runner)

    with StudyFile.create(tmp_path / "s.screening", small_study()) as file:
        go(small_study("sb"))
        pilot = tuple(dict.fromkeys(run.request.key for run in file.runs))
        assert go(small_study(seed=2), control=control).result.status == Status.PAUSED
        assert go(small_study(seed=2), pilot).result.failed == 3
        file.runs.release(run.request.key for run in file.runs)
        last = go(small_study(seed=2), pilot)
        go(small_study(plan=Plan("csb", {**THRESHOLDS, "max_runs": 12})))
        assert len(file.runs.released()) == 3
        build_bundle(file, last).save(tmp_path / "b.zip")
    report = verify_bundle(tmp_path / "b.zip")
    assert report.ok, report.text
    assert sum("Replay" in check.title for check in report.checks) == 5


def test_a_screening_that_kept_failing_replays(tmp_path):
    with pytest.raises(Exception, match="ZeroDivisionError"):
        screen(lambda values, seed: 1 / 0, FACTORS, path=tmp_path / "s.screening", **THRESHOLDS)
    with StudyFile.open(tmp_path / "s.screening") as file:
        build_bundle(file, latest_screening(file)).save(tmp_path / "b.zip")
    assert differences(tmp_path / "b.zip") == ""


MODEL = """
import pathlib, sys
from helper import WEIGHT
pathlib.Path(__file__).with_name("ran").touch()
a, b = map(float, open("in.txt").read().split())
print("y =", WEIGHT * a + float(open("offset.txt").read()))
"""


@pytest.fixture
def scattered(tmp_path):
    """A command whose files lie outside the study's folder."""
    far = tmp_path / "far away"
    far.mkdir()
    (tmp_path / "study").mkdir()
    texts = {
        "run.py": MODEL,
        "helper.py": "WEIGHT = 5",
        "in.tpl": "{{=1+1}} {{温度}}",
        "offset.txt": "1",
    }
    for name, text in texts.items():
        (far / name).write_text(text, encoding="utf-8")
    simulator = CommandSpec(
        command=(sys.executable, str(far / "run.py")),
        templates={"in.txt": "../far away/in.tpl"},
        files=(str(far / "offset.txt"),),
    )
    return Study(
        factors=(Factor("=1+1", 0, 1, direction="+"), Factor("温度", 0, 1, direction="+")),
        simulator=simulator,
        responses=(Response(name="y", pattern=r"y = (\S+)"),),
        plan=Plan("sb", {"threshold": 1}),
        folder=tmp_path / "study",
    )


def test_a_scattered_model_travels_and_runs_only_when_asked(tmp_path, scattered):
    files = bundled(tmp_path, scattered, personal=True).files
    assert b"far away" not in b"".join(files.values())
    path = open_bundle(tmp_path / "b.zip", there := tmp_path / "there")
    with StudyFile.open(path) as file:
        assert conduct(file, again=True).result.important == ["=1+1"]
        assert file.runs.count() == 3
    assert not list(there.rglob("ran"))
    assert differences(tmp_path / "b.zip", rerun=True) == ""
    changed = zipped(tmp_path, edited(files, "model/outside-1/helper.py", "5", "6"))
    assert differences(changed) == ""
    assert "'y' was recorded as 6, but the simulator now gives 7" in differences(
        changed, rerun=True
    )
    zipfile.ZipFile(changed).extractall(tmp_path / "unzipped")
    assert read_study(tmp_path / "unzipped/study.toml").factors == scattered.factors


def test_a_program_in_the_home_folder_is_found_there_again(tmp_path, scattered, monkeypatch):
    home = Path(sys.executable).parents[1]
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    if home == home.parent or tmp_path.is_relative_to(home):
        pytest.skip("the interpreter has no folder of its own")
    assert b'"~' in bundled(tmp_path, scattered).files["study.toml"]
    assert differences(tmp_path / "b.zip", rerun=True) == ""


def test_a_model_changed_since_is_said_and_its_runs_are_not_reused(tmp_path, scattered):
    with StudyFile.create(tmp_path / "s.screening", scattered) as file:
        screening = conduct(file)
        (tmp_path / "far away/offset.txt").write_text("2")
        bundle = build_bundle(file, screening, personal=True)
    assert "changed since" in bundle.notes[0]
    with StudyFile.open(open_bundle(zipped(tmp_path, bundle.files), tmp_path / "there")) as file:
        conduct(file)
        assert file.runs.count() == 6


def test_no_user_host_or_home_unless_asked(tmp_path, monkeypatch):
    (home := tmp_path / "quokka").mkdir()
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(home))
    monkeypatch.setattr("getpass.getuser", lambda: "quokka")
    monkeypatch.setattr("platform.node", lambda: "wombat.lab.example")
    (home / "m.py").write_text(
        f"# data in {home}\ndef y(values, seed):\n    if seed % 9 == 0:\n"
        "        raise OSError(f'{__file__}: QUOK' 'KA@wom' 'bat.lab.ex' 'ample')\n"
        "    return 9 * values['x2'] + seed % 7 / 7"
    )
    simulator = PythonSpec(function=f"{home / 'm.py'}:y")
    study = small_study("adaptive", simulator=simulator, folder=home)

    def draw(screening, follow_ups):
        return {
            "report.html": repr([screening.study.simulator, screening.result.warnings]).encode()
        }

    with StudyFile.create(home / "s.screening", study) as file:
        screening = conduct(file)
        assert "wombat" in " ".join(screening.result.warnings)
        file.save_result(
            1,
            study := screening.study.changed(
                simulator=simulator.changed("", interpreter=str(home / "env/python")),
                execution=Execution(cluster="tcp://wombat:8786", tls_key=str(home / "key")),
            ),
            screening.result,
        )
        private, personal = (build_bundle(file, screening, draw=draw, personal=p) for p in (0, 1))
    for word in (b"quokka", b"wombat", b"lab.example"):
        assert word not in b"".join(private.files.values()).lower()
        assert word in b"".join(personal.files.values()).lower()
    assert "m.py" in private.notes[0]
    assert differences(zipped(tmp_path, private.files)) == ""


def refused_everywhere(path, message):
    for use in (verify_bundle, lambda path: open_bundle(path, path.parent / "in" / "there")):
        with pytest.raises(InputError, match=message):
            use(path)
    assert [file for file in path.parent.rglob("*") if file.is_file()] == [path]


@pytest.mark.parametrize(
    "name",
    [
        "../x",
        "model/../../x",
        "/x",
        "C:x",
        "model\\..\\x",
        "model/NUL.txt",
        "RUNS.csv",
        "runs.csv/x",
    ],
)
def test_unsafe_names_are_refused(tmp_path, sound, name):
    refused_everywhere(zipped(tmp_path, {**sound, name: b"x"}), "refused")


def test_links_and_bombs_are_refused(tmp_path, sound):
    link = zipfile.ZipInfo("model/link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    for entry, data, message in [(link, b"..", "is a link"), ("big", bytes(2**27), "too large")]:
        with zipfile.ZipFile(path := zipped(tmp_path, sound), "a", zipfile.ZIP_DEFLATED) as opened:
            opened.writestr(entry, data)
        refused_everywhere(path, message)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("study.toml", 'folder = "model"', 'folder = ".."', "points away"),
        ("study.toml", 'name = "response"', 'name = "r", instructions = "../x"', "would leave"),
        ("records/screening-1.json", '"instructions": ""', '"instructions": "/x"', "would leave"),
        ("records/screening-1.json", '"cluster": ""', '"cluster": "local"', "names a cluster"),
        ("bundle.json", '"format": 2', '"format": 3', "newer version"),
        ("records/runs.jsonl", "{", "[" * 100_000, "malformed"),
    ],
    ids=lambda text: text[:22],
)
def test_unsafe_contents_are_refused(tmp_path, sound, name, old, new, message):
    refused_everywhere(zipped(tmp_path, edited(sound, name, old, new)), message)


def test_what_is_no_bundle_is_refused(tmp_path, sound):
    path = zipped(tmp_path, sound)
    for data in (b"", path.read_bytes()[:-200], archive.pack({"a": b""})):
        path.write_bytes(data)
        refused_everywhere(path, "not a zip|has no manifest")


def test_opening_never_writes_among_a_users_files(tmp_path, sound):
    with pytest.raises(InputError, match="not an empty folder"):
        open_bundle(zipped(tmp_path, sound), tmp_path)


@given(st.data())
def test_a_malformed_record_gives_a_message_never_a_traceback(tmp_path, sound, data):
    name = data.draw(st.sampled_from([n for n in sound if Path(n).suffix in (".json", ".jsonl")]))
    first, _, rest = sound[name].partition(b"\n") if name.endswith("l") else (sound[name], b"", b"")
    node = root = json.loads(first)
    while True:
        key = data.draw(st.sampled_from([*node] if isinstance(node, dict) else range(len(node))))
        if not (node[key] and isinstance(node[key], dict | list)) or not data.draw(
            st.integers(0, 4)
        ):
            break
        node = node[key]
    node[key] = data.draw(st.sampled_from([None, -1, 10**30, 0.5, "x", "\ud800", [], [[]], {}]))
    try:
        text = verify_bundle(
            zipped(tmp_path, {**sound, name: json.dumps(root).encode() + b"\n" + rest})
        ).text
    except InputError as error:
        text = str(error)
    assert "erified" in text or "b.zip" in text
