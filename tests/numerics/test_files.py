import contextlib
import os

import pytest

import lbtools as lb
from lbtools.numerics.files import read_saved, require_writable, write_atomically


@pytest.mark.parametrize(
    ("error", "raised"), [(OSError(28, "No space"), lb.InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, error, raised):
    def fail(descriptor):
        raise error

    (tmp_path / "run.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_atomically(tmp_path / "run.json", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("run.json", "old")]


def test_links_and_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, "new")
    assert link.is_symlink() and real.read_text() == "new" and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    ("version", "refusal"), [(1, ""), (2.0, ""), (3, "newer"), (0, "unknown"), (1.5, "unknown"), ("true", "unknown")]
)
def test_every_earlier_format_is_read(tmp_path, version, refusal):
    (path := tmp_path / "saved.json").write_text(f'{{"format": {version}}}')
    with pytest.raises(lb.InputError, match=refusal) if refusal else contextlib.nullcontext():
        assert read_saved(path, "run", 2) == {"format": version}


def test_a_python_file_in_capitals_is_not_overwritten(tmp_path):
    with pytest.raises(lb.InputError, match="Python file"):
        require_writable(tmp_path / "CLAIMS.PY")


def test_standard_output_is_added_to(capfd):
    print("before", flush=True)
    write_atomically("/dev/stdout", "after")
    assert capfd.readouterr().out == "before\nafter"
