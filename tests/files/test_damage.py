import lzma
import os
import random
import shutil
import sys
from pathlib import Path

import pytest

from screening_gui import InputError
from screening_gui.cli import main
from screening_gui.files.bundle import build_bundle, verify_bundle
from screening_gui.files.store.study_file import StudyFile
from screening_gui.recovery import recover
from screening_gui.workflow import conduct
from tests.files import harm
from tests.fixtures.golden import couplings

GOLDEN_1 = Path(__file__).parents[1] / "fixtures/format-1/1.0.0/golden"


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return harm.sound_study(tmp_path_factory.mktemp("sound") / "sound.screening")


@pytest.fixture
def path(sound, tmp_path):
    return shutil.copyfile(sound, tmp_path / "own.screening")


def zero_page_with(path, key):
    data = bytearray(path.read_bytes())
    while key in data:
        start = data.index(key) // harm.PAGE * harm.PAGE
        data[start : start + harm.PAGE] = bytes(harm.PAGE)
    path.write_bytes(data)


def test_no_flipped_bit_changes_anything_in_silence(path):
    tally = harm.flips(path, 100)
    assert tally["silent"] == 0
    assert tally["refused"] > 50


@pytest.mark.parametrize(
    "text",
    [b'{"": 1', b'"high": [1', b'"verdicts": [0', b'"delta1": 0', b'"runs": 1', b"DEFAULT 0"],
)
def test_a_changed_digit_is_noticed_wherever_it_is(path, text):
    data = path.read_bytes()
    assert text in data
    path.write_bytes(data.replace(text, text[:-1] + bytes([text[-1] ^ 1])))
    with pytest.raises(InputError, match=r"damaged.*screening recover"):
        StudyFile.open(path)


def test_a_zeroed_page_loses_only_the_runs_on_it(path):
    pages = list(harm.zeroed_pages(path))
    assert all(lost <= held for held, lost in pages)
    assert sum(bool(lost) for _, lost in pages) >= 3


@pytest.mark.skipif(sys.platform != "linux", reason="It forks.")
def test_a_kill_at_any_moment_loses_only_the_run_under_way(tmp_path):
    assert all(begun - 1 <= kept <= begun for begun, kept in harm.kills(tmp_path, 5))


def test_a_sound_study_is_recovered_whole(path):
    recovery = recover(path, new := path.with_name("new.screening"))
    was, now = harm.contents(path), harm.contents(new)
    assert now | {"notes": was["notes"]} == was
    assert (recovery.runs, recovery.screenings) == ((len(was["runs"]), 0), (3, 0))


def test_only_the_lost_runs_are_made_again_and_the_result_verifies(path, capsys):
    was = harm.contents(path)
    zero_page_with(path, was["runs"][-40].request.key)
    damaged, new = path.read_bytes(), path.with_name("new.screening")
    assert main(["recover", str(path), "--out", str(new)]) == 0
    with StudyFile.open(new) as file:
        saved = file.runs.count()
        assert [summary.status for summary in file.summaries()] == ["done", "done", "paused"]
        screening = conduct(file)
        assert screening.result.to_record() == was["screenings"][-1][-1]
        assert file.runs.count() == len(was["runs"]) > saved
        build_bundle(file, screening).save(path.with_suffix(".zip"))
    assert verify_bundle(path.with_suffix(".zip")).ok
    said = capsys.readouterr().out
    assert f"Saved {saved} runs and 3 screenings" in said
    assert f"Lost: {len(was['runs']) - saved} runs and 0 screenings" in said
    assert path.read_bytes() == damaged


def test_damage_to_a_curve_is_noticed_and_its_run_is_made_again(tmp_path):
    whole = harm.screen_curves(path := tmp_path / "curves.screening")
    was = harm.contents(path)
    assert harm.flips(path, 20)["silent"] == 0
    zero_page_with(path, list(was["blobs"].values())[-1][-40:])
    recovery = recover(path, new := tmp_path / "new.screening")
    assert (recovery.runs.lost, recovery.unfinished) == (0, 1)
    assert "lost a curve" in recovery.text
    assert harm.screen_curves(new).table.equals(whole.table)


def test_a_lost_definition_comes_from_the_latest_screening(path):
    was = harm.contents(path)
    zero_page_with(path, b"basis 1")
    recovery = recover(path, new := path.with_name("new.screening"))
    assert "taken from its latest screening" in recovery.text
    assert harm.contents(new)["study"] == was["study"]
    assert harm.contents(new)["screenings"] == was["screenings"]


def test_an_offline_study_from_release_1_is_recovered_and_goes_on(tmp_path):
    data = lzma.decompress((GOLDEN_1 / "offline.screening.xz").read_bytes())
    (path := tmp_path / "old.screening").write_bytes(bytes(100) + data[100:])
    recovery = recover(path, new := tmp_path / "new.screening")
    assert (recovery.runs, "no checksums" in recovery.text) == ((24, 0), True)
    with StudyFile.open(new) as file:
        screening = couplings.finish(file)
        assert (screening.id, screening.result.runs, file.runs.count()) == (1, 32, 32)


@pytest.mark.parametrize("seed", range(4))
def test_what_is_recovered_of_a_garbled_study_from_release_1_reads_whole(tmp_path, seed):
    data = bytearray(lzma.decompress((GOLDEN_1 / "builtin.screening.xz").read_bytes()))
    rng, start = random.Random(seed), data.index(b'{"": ') // harm.PAGE * harm.PAGE
    for at in rng.sample(range(start + 200, start + harm.PAGE), 12):
        data[at] ^= 1 << rng.randrange(8)
    (path := tmp_path / "old.screening").write_bytes(data)
    recovery = recover(path, new := tmp_path / "new.screening")
    assert recovery.runs.saved > 30 > recovery.runs.lost > 0
    with StudyFile.open(new) as file:
        build_bundle(file, conduct(file)).save(path.with_suffix(".zip"))
    assert verify_bundle(path.with_suffix(".zip")).ok


@pytest.mark.parametrize("data", [b"", b"name,low,high", b"\x0d" * 20_000])
def test_what_is_no_study_is_refused_and_leaves_nothing(tmp_path, data):
    (path := tmp_path / "other.screening").write_bytes(data)
    with pytest.raises(InputError, match="No study could be read"):
        recover(path, tmp_path / "new.screening")
    assert os.listdir(tmp_path) == [path.name]


def test_a_recovery_replaces_no_file(path):
    with pytest.raises(InputError, match="already exists"):
        recover(path, path)


def test_heavy_damage_never_yields_an_altered_run(path):
    runs, data, rng = harm.contents(path)["runs"], bytearray(path.read_bytes()), random.Random(1)
    for _ in range(60):
        data[rng.randrange(len(data))] = rng.randrange(256)
    path.write_bytes(data)
    recover(path, new := path.with_name("new.screening"))
    with StudyFile.open(new) as file:
        saved = [run[1:] for run in file.runs]
    assert len(runs) > len(saved) > len(runs) / 2
    assert all(run in [own[1:] for own in runs] for run in saved)
