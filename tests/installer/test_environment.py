from importlib.util import find_spec

import pytest

from installer import environment
from installer.project import SetupError, output

pytestmark = pytest.mark.skipif(not find_spec("pip"), reason="needs pip")


@pytest.fixture
def lock(tmp_path, make_wheel, monkeypatch):
    # As on Debian without python3-venv; it is also the faster way.
    monkeypatch.setattr(environment, "_has_ensurepip", lambda: False)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    make_wheel("one")
    make_wheel("two")

    def write(name, *pins):
        (tmp_path / name).write_text("\n".join(pins))
        return tmp_path / name

    return write


def installed(python):
    code = "import importlib.metadata as m; print(*sorted(d.name for d in m.distributions()))"
    return output(python, "-I", "-c", code).split()


def test_a_further_lock_is_added_and_a_changed_one_starts_afresh(tmp_path, lock, capfd):
    venv, app, dev = tmp_path / "mon env é", lock("app", "one==1"), lock("dev", "two==1")
    python = environment.prepare(venv, app)
    assert installed(python) == ["one"]
    (venv / "mark").touch()
    assert installed(environment.prepare(venv, app, dev)) == ["one", "two"]
    assert (venv / "mark").exists()

    capfd.readouterr()
    environment.prepare(venv, app)
    assert capfd.readouterr().err == ""

    assert installed(environment.prepare(venv, lock("app", "two==1"))) == ["two"]


def test_an_install_that_did_not_finish_is_not_trusted(tmp_path, lock):
    venv, app, dev = tmp_path / "env", lock("app", "one==1"), lock("dev", "three==1")
    environment.prepare(venv, app)
    with pytest.raises(SetupError, match="run the same command again"):
        environment.prepare(venv, app, dev)
    next(venv.rglob("one.py")).unlink()  # as if pip had been half-way through it
    python = environment.prepare(venv, app)
    assert output(python, "-c", "import one; print(one.VERSION)") == "1\n"
