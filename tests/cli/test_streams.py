"""A stream or a file that fails costs no other output."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from command_line import SAMPLE, lbtools

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a POSIX shell and /dev/full")
VERIFY = [
    sys.executable,
    "-m",
    "lbtools",
    "verify",
    f"{SAMPLE}::sample.lower",
    "--json",
    "run.json",
    "--latex",
    "t.tex",
]


def through_a_shell(redirection, folder):
    done = subprocess.run(
        ["sh", "-c", f'"$@" {redirection}', "sh", *VERIFY], cwd=folder, capture_output=True, text=True
    )
    assert sorted(os.listdir(folder)) == ["run.json", "t.tex"]
    return done


def test_a_reader_that_has_left_changes_nothing(tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(VERIFY, cwd=tmp_path, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr, sorted(os.listdir(tmp_path))) == (0, b"", ["run.json", "t.tex"])


def test_a_full_standard_output_gets_one_line(tmp_path):
    done = through_a_shell(">/dev/full", tmp_path)
    assert (done.returncode, done.stderr) == (1, "error: cannot write to standard output: No space left on device\n")


def test_closed_streams_fail_no_claim(tmp_path):
    assert through_a_shell("<&- >&- 2>&-", tmp_path).returncode == 0
    assert '"holds"' in (tmp_path / "run.json").read_text()


def test_a_file_on_a_full_disk_costs_no_other(tmp_path):
    status, out, err = lbtools(
        "verify", f"{SAMPLE}::sample.lower", "--json", "/dev/full", "--latex", tmp_path / "t.tex"
    )
    assert (status, err) == (2, "error: cannot write /dev/full: No space left on device\n")
    assert "1 holds" in out and (tmp_path / "t.tex").exists()
