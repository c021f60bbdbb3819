import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest
from command_line import SAMPLE, lbtools, refusal

TROUBLE = """\
import ctypes, os
import lbtools as lb

@lb.claim("raises")
def raises():
    return 1 / 0

@lb.claim("hangs-in-c", time_limit=0.5)
def hangs():
    return sum(range(10**15))

@lb.claim("dies")
def dies():
    os._exit(7)

@lb.claim("reads-and-prints")
def chatty():
    print("chatter")
    return lb.equal(len(open(0).read()), 0)

undefined

@lb.rate_claim("last", exponent=1)
def last(eps):
    return eps
"""

SLOW = """\
import os, pathlib, time
import lbtools as lb

lb.claim("quick", cost=9)(lambda: lb.equal(1, 1))

@lb.claim("slow")
def slow():
    pathlib.Path("pid.tmp").write_text(str(os.getpid()))
    os.rename("pid.tmp", "pid")
    time.sleep(100)
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(name):
    return json.loads(Path(name).read_text())


def test_verdicts_outputs_and_the_same_bytes_for_one_job_and_two():
    outputs = "--report", "page.html", "--latex", "verdicts.tex", "--figures", "figures", "--figure-format", "svg"
    status, out, _ = lbtools("verify", SAMPLE, "--json", "two.json", "--jobs", 2, *outputs)
    assert status == 0 and out.endswith("7 claims: 6 hold, 1 refuted; all as recorded.\n")
    assert "regular reading Θ(ε^(5/2)) 2.490 refuted (construction) certified" in " ".join(out.split())
    assert lbtools("verify", SAMPLE, "--json", "one.json", "--jobs", 1).out == out
    assert Path("one.json").read_bytes() == Path("two.json").read_bytes()
    wrong = saved("one.json")["claims"][2]
    assert [wrong[key] for key in ("id", "verdict", "evidence")] == ["sample.wrong", "refuted", "certified"]
    assert wrong["exponent"] == pytest.approx(2.49)
    assert (
        "A cliff" in Path("page.html").read_text(encoding="utf-8")
        and "sample.wrong" in Path("verdicts.tex").read_text()
    )
    assert {"cliff.svg", "sample.tiny_k=5_2.svg"} <= set(os.listdir("figures"))


@pytest.mark.parametrize("options", ['exponent="2.01"', 'exponent=2, expect="refuted"'])
def test_a_verdict_that_is_not_the_recorded_one_fails(options):
    Path("mine.py").write_text(f'import lbtools as lb\nlb.rate_claim("square", {options})(lambda eps: eps**2)\n')
    status, out, _ = lbtools("verify", "mine.py")
    assert status == 1 and "but recorded as" in out


def test_a_claim_that_fails_takes_no_other_with_it():
    Path("trouble.py").write_text(TROUBLE)
    status, out, _ = lbtools("verify", "trouble.py", "--json", "run.json", "--jobs", 1)
    outcomes = {c["id"]: c["failure"]["kind"] if c["failure"] else c["verdict"] for c in saved("run.json")["claims"]}
    assert status == 1 and outcomes == {
        "raises": "error",
        "hangs-in-c": "timed out",
        "dies": "crashed",
        "reads-and-prints": "holds",
        "last": "holds",
        "trouble.py:21": "error",
    }
    assert "trouble.py, line 6: ZeroDivisionError" in out and "exit status 7" in out and "chatter" not in out


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_an_interruption_stops_the_workers_and_saves_what_finished(name):
    Path("slow.py").write_text(SLOW)
    command = [sys.executable, "-m", "lbtools", "verify", "slow.py", "--json", "run.json", "--jobs", "1"]
    listening = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job inherits a deaf ear
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, preexec_fn=listening) as process:
        while not Path("pid").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.Signals[name])
        out, err = process.communicate()
    assert (process.returncode, err) == (130, "") and "Partial run: 1 did not finish" in out
    run = saved("run.json")
    assert (run["partial"], run["unfinished"], [claim["id"] for claim in run["claims"]]) == (True, ["slow"], ["quick"])
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def claims(**bodies):
    lines = (f'lb.rate_claim("{id}", exponent=2, order="O")(lambda eps: {body})\n' for id, body in bodies.items())
    Path("mine.py").write_text("import lbtools as lb\n" + "".join(lines))


def test_a_baseline_names_each_change():
    claims(same="eps**2", verdict="eps**2", exponent="eps**3", value="eps**9", gone="eps**2")
    assert lbtools("verify", "mine.py", "--json", "old.json", "-j", 1).status == 0
    status, out, _ = lbtools("verify", "mine.py::same", "--baseline", "old.json")
    assert status == 0 and out.endswith("No change from old.json; 1 compared; 4 not asked for.\n")

    claims(same="eps**2", verdict="eps", exponent="eps**3.002", value="eps**9 * (1 + 1e-12)", new="eps**2")
    status, out, _ = lbtools("verify", "mine.py", "--baseline", "old.json", "-j", 1)
    assert status == 1 and "\nsame:" not in out and "\nvalue: exponent" not in out
    for line in (
        "verdict: verdict changed from holds to refuted",
        "exponent: exponent moved from 3.000 to 3.002",
        "value: enclosure no longer overlaps at ε = 0.1",
        "gone: missing",
        "4 compared; 1 new",
    ):
        assert line in out
    assert lbtools("verify", "mine.py::value", "--baseline", "old.json").status == 1
    assert lbtools("verify", "mine.py::new", "--baseline", "old.json").status == 1


def test_another_seed_changes_simulated_values_and_nothing_that_counts():
    target = f"{SAMPLE}::sample.simulated"
    lbtools("verify", target, "--json", "old.json")
    assert lbtools("verify", target, "--seed", 5, "--json", "new.json", "--baseline", "old.json").status == 0
    assert saved("old.json")["claims"][0]["exponent"] != saved("new.json")["claims"][0]["exponent"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--json", "nowhere/run.json"], "there is no folder nowhere"),
        (["--json", "."], "it is a folder"),
        (["--json", "mine.py"], "name of a Python file"),
        (["--json", "old.json", "--baseline", "old.json"], "would overwrite"),
        (["--json", "out", "--report", "out"], "would overwrite"),
        (["--baseline", "old.json"], "truncated"),
        (["--figures", "old.json"], "cannot make the folder"),
        (["--figures", "out", "--figure-format", "gif"], "pdf or svg"),
    ],
)
def test_bad_paths_are_refused_before_the_run(options, message):
    Path("old.json").write_text('{"format": 1, "cla')
    assert message in refusal("verify", SAMPLE, *options)
    assert os.listdir() == ["old.json"]


def test_each_error_names_its_line_once():
    Path("slips.py").write_text(
        'import lbtools as lb\noops\n@lb.rate_claim("no-return", exponent=1)\ndef forgot(eps):\n    eps\n'
    )
    status, out, _ = lbtools("verify", "slips.py", "--jobs", 1)
    assert status == 1 and "\nslips.py, line 2: NameError" in out and "2 claims: 2 errors" in out
    assert "no-return: error; slips.py, line 3: the value at eps = 0.1 must be a number" in out
