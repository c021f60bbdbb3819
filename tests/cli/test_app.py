import subprocess
import sys

import pytest
from command_line import SAMPLE, lbtools, refusal

import lbtools as lb
from lbtools.cli.app import COMMANDS


def test_version():
    assert lbtools("--version")[:2] == (0, f"lbtools {lb.__version__}\n")


def test_help_names_every_command_and_loads_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "lbtools", "--help"], capture_output=True, text=True
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0 and all(f"\n  {name} " in done.stdout for name in COMMANDS)
    assert "typer" in loaded and not loaded & {"sympy", "scipy", "matplotlib", "numpy", "flint", "mpmath"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["verfy"], "No such command"),
        (["verify", "--jsn"], "No such option"),
        (["verify", "--jobs", "many"], "--jobs"),
        (["verify", SAMPLE, "--jobs", "0"], "jobs must be"),
        (["verify", SAMPLE, "--seed", "-1"], "seed must be"),
        (["verify", SAMPLE, "--time-limit", "nan"], "time limit"),
        (["verify", "absent.py"], "cannot read absent.py"),
        (["explain"], "Missing argument"),
        (["explain", f"{SAMPLE}::sample.wrnog"], "did you mean sample.wrong"),
    ],
)
def test_bad_usage_gets_one_line(words, message):
    assert message in refusal(*words)


def test_a_limit_of_precision_gets_one_line_and_status_1(monkeypatch):
    def select(targets):
        raise lb.PrecisionError("only 3 digits\nwere reached")

    monkeypatch.setattr("lbtools.claims.running.discovery.select", select)
    assert lbtools("list") == (1, "", "error: only 3 digits were reached\n")


def test_a_console_without_greek(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = subprocess.run([sys.executable, "-m", "lbtools", "list", SAMPLE], capture_output=True, text=True)
    assert done.returncode == 0 and "sample.wrong" in done.stdout
