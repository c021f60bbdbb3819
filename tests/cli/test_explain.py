import re

import pytest
from command_line import SAMPLE, lbtools, refusal

import lbtools as lb


def test_list_shows_every_row_without_running_it(tmp_path):
    status, out, _ = lbtools("list", SAMPLE)
    assert status == 0 and "sample.tiny/k=5/2" in out and "Θ(ε^10)" in out and "Far below the range" in out
    (tmp_path / "a.py").write_text('import lbtools as lb\nlb.claim("a", source="[red]x\\x1b")(lambda: 1 / 0)\noops\n')
    status, out, _ = lbtools("list", tmp_path / "a.py")
    assert status == 1 and "[red]x?" in out and "line 3: NameError" in out and "ZeroDivision" not in out


def test_explain_shows_statement_values_slopes_and_witness():
    status, out, _ = lbtools("explain", f"{SAMPLE}::sample.wrong")
    assert status == 0 and out.startswith("sample.wrong: refuted (construction)\n  The stated exponent")
    assert "witness:   stated Θ(ε^(5/2)), measured exponent 2.490" in out and "reading:   regular" in out
    eps, value, slope = next(line.split() for line in out.splitlines() if "e-150 " in line)
    assert float(lb.exact(value) / lb.exact(eps) ** 2.49) == pytest.approx(1) and slope == "2.490000"


def test_the_witness_is_shown_among_many_checks(tmp_path):
    path = tmp_path / "many.py"
    path.write_text('import lbtools as lb\nlb.claim("m")(lambda: (lb.at_most(k, 98, f"k={k}") for k in range(100)))\n')
    status, out, _ = lbtools("explain", path)
    assert status == 1 and "refuted (exact): k=99: 99 > 98" in out and "76 more checks" in out and "k=50" not in out
    assert "k=50" in lbtools("explain", path, "--all").out


def test_an_id_without_its_file_gets_a_hint():
    assert "FILE.py::sample.wrong" in refusal("explain", "sample.wrong")
    assert "FILE.py" not in refusal("explain", f"{SAMPLE}::sample.wrnog")


def test_a_narrow_terminal_gets_whole_words_and_a_shared_statement_once(monkeypatch):
    piped = lbtools("list", SAMPLE).out
    for name, value in {"FORCE_COLOR": "1", "TTY_COMPATIBLE": "1", "TERM": "xterm", "COLUMNS": "60"}.items():
        monkeypatch.setenv(name, value)
    listed, verified = (re.sub(r"\x1b\[[\d;?]*\w", "", lbtools(name, SAMPLE).out) for name in ("list", "verify"))
    assert piped.count("Far below the range") > 1 and listed.count("Far below the range") == 1
    assert "sample.tiny/k=5/2" in listed and "recorded: refuted" in " ".join(listed.split())
    assert max(map(len, (listed + verified).splitlines())) <= 60


RATES = """import lbtools as lb
lb.rate_claim("proved", exponent=2)(lambda eps: 3 * eps**2 + eps**3)
lb.rate_claim("fitted", exponent=-1, variable="n")(lambda n: 1 / float(n))
"""


def test_a_proof_is_a_sentence_and_a_fit_says_why_it_is_no_proof(tmp_path):
    (path := tmp_path / "rates.py").write_text(RATES)
    proved, fitted = lbtools("explain", path, "--jobs", 1).out.split("\nfitted: ")
    assert "certified, proved for ε ≤ " in proved and "Proved: " in proved and r"\varepsilon" in proved
    assert "numeric, fitted" in fitted and "line 3" in fitted.partition("no proof was found")[2]
    assert "Θ(n^-1)" in fitted and ["n", "value", "local", "slope"] in [line.split() for line in fitted.splitlines()]
    rows = lbtools("verify", path, "--jobs", 1).out
    assert "proved for ε ≤ " in rows and "Fitted, as no proof was found:\n  fitted: " in rows
