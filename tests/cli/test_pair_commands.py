from pathlib import Path

import pytest
from command_line import lbtools, refusal

import lbtools as lb
from lbtools.exploration import measurement, quantities
from lbtools.report.text_plot import text_plot

FILE = """import lbtools as lb

def narrow(eps, spread=1):
    return lb.Pair(lb.Normal(0, spread), lb.Normal(eps**2, spread), lb.Median(), name="<b>narrow</b>")

def broken(eps):
    return undefined

def coins(eps, noise=0):
    return lb.Pair(lb.Dirac("1/2"), lb.Dirac("1/2" + eps + noise), lb.Mean(), noise=lb.BinomialCounts(1))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(FILE)


def cells(out, name):
    return next(line for line in out.splitlines() if line.startswith(name)).removeprefix(name).split()


@pytest.mark.parametrize("words", [("mine.py::narrow", "--spread", "2"), ("--spread=2", "mine.py::narrow")])
def test_measure_takes_the_pairs_own_parameters(words):
    status, out, _ = lbtools("measure", *words, "--eps", "1/10", "--sigma", "2", "--digits", "3")
    assert status == 0 and "gap in the median: 0.0100" in out
    assert cells(out, "KL(first ‖ second)") == ["1.25e-5", "6.25e-6"]
    assert cells(out, "W∞") == ["0.0100", "0.0100"]


def test_measure_shows_the_rest_when_one_distance_is_out_of_reach(monkeypatch):
    def fail(*_, **__):
        raise lb.PrecisionError("too hard")

    monkeypatch.setattr(measurement, "wasserstein", fail)
    status, out, _ = lbtools("measure", "dirac_shift", "--eps", "1/4")
    assert (status, cells(out, "W₁"), cells(out, "Hellinger²")) == (1, ["not", "reached"], ["1"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("measure median_bmp --eps 1e-8", "did you mean median_bump"),
        ("measure median_bump", "needs --eps"),
        ("measure median_bump --eps 0.1", "the largest ε that works is 1/4440"),
        ("measure median_bump --eps 0,001", "eps"),
        ("measure median_bump --eps 1e-8 --sigma -1", "sigma must be 0 or more"),
        ("measure median_bump --eps 1e-8 --beta 2", "no parameter --beta; its own are --k, --c2, --lipschitz"),
        ("measure median_bump --eps 1e-8 --k", "needs a value"),
        ("measure median_bump k=2 --eps 1e-8", "written as --k 3"),
        ("measure median_bump --eps 1e-8 --digits 0", "digits must be"),
        ("measure dirac_shift --eps 1 --noise laplace", "laplace"),
        ("measure dirac_shift --eps 1 --noise LaplaceNoise(1) --sigma 1", "either --sigma or --noise"),
        ("measure dirac_shift --eps 1 --noise PoissonCounts(1)", "the first law"),
        ("measure mine.py --eps 1", "with one of narrow, broken"),
        ("measure mine.py::broken --eps 1", "mine.py, line 7: NameError"),
        ("measure absent.py --eps 1", "cannot read absent.py"),
        ("measure saved.json --eps 1", "takes no --eps"),
        ("explore saved.json", "a rate needs a function"),
        ("explore mine.py::broken", "mine.py, line 7: NameError"),
        ("explore dirac_shift --report mine.py", "cannot write mine.py"),
        ("explore dirac_shift --with cubic_tail", "a companion must be"),
        ("new mine.py", "exists already"),
        ("search max --eps 1e-3 --sigma 1", "'FUNCTIONAL': 'max' is not one of"),
        ("new mine.txt", "must end in .py"),
        ("new absent/mine.py", "cannot write"),
        ("search quantile --eps 1e-3 --sigma 0", "needs --alpha"),
        ("search median --eps 1e-3 --sigma 0 --save mine.py", "ends in .json"),
        ("search median --eps 1e-3 --sigma 0 --base Dirac(0)", "has an atom"),
    ],
)
def test_refusals(words, message):
    assert message in refusal(*words.split())
    assert Path("mine.py").read_text() == FILE


def test_explore_draws_warns_and_writes_a_page():
    words = "explore mine.py::narrow --deepest 1e-20 --report page.html --figures out --figure-format svg"
    status, out, _ = lbtools(*words.split())
    assert status == 0 and "Warning: The gap is not of order ε" in out and "KL divergence against the noise" in out
    assert cells(out, "pulls needed online")[0] == "gap^-2.000"
    page = Path("page.html").read_text(encoding="utf-8")
    assert 'class="warning"' in page and page.count("<img") == 11
    assert sorted(path.name for path in Path("out").iterdir()) == ["difference.svg", "laws.svg", "noise.svg"]


@pytest.mark.parametrize(
    ("words", "heading", "total_variation"),
    [
        ("", "BinomialCounts(1)", "0.25"),
        ("--noise BinomialCounts(2)", "BinomialCounts(2)", "0.3125"),
        ("--noise 1/8", "BinomialCounts(1)", "0.375"),  # the pair's own parameter
    ],
)
def test_measure_takes_a_noise(words, heading, total_variation):
    status, out, _ = lbtools("measure", "mine.py::coins", "--eps", "1/4", *words.split())
    assert status == 0 and cells(out, "distance")[-1] == heading
    assert list(map(float, cells(out, "total variation"))) == [1, float(total_variation)]


def test_explore_prints_each_line_before_it_starts_on_the_next(monkeypatch):
    def fail(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(quantities, "hellinger2", fail)
    out = lbtools("explore", "mine.py::coins", "--no-plots").out
    assert cells(out, "KL through the noise")[0] == "ε^2.000" and "samples" not in out


def test_a_new_file_works():
    assert lbtools("new", "start.py").status == 0
    assert lbtools("verify", "start.py", "--jobs", 1).status == 0
    assert "3.00e-9" in lbtools("measure", "start.py", "--eps", "1e-9", "--moments", 4, "--digits", 3).out


def test_search_compares_and_saves():
    words = "search trimmed --alpha 1/4 --base Uniform(1,2) --eps 1e-8 --sigma 0.5 --cells 24 --save found.json"
    status, out, _ = lbtools(*words.split())
    assert status == 0 and "trimmed_even_bump" in out and "median_bump" not in out
    assert " ".join(cells(out, "trimmed_bump")).endswith("the gap is far smaller")
    assert cells(out, "found")[0] == lb.Pair.load("found.json").gap().format(5)
    assert "below what a floating-point solver can resolve" in out
    assert f"gap in the trimmed mean: {cells(out, 'found')[0]}" in lbtools("measure", "found.json", "--digits", 5).out


def test_a_text_plot_copes_with_values_below_floats():
    lines = text_plot(lb.Plot("t", "x", "y", [lb.Curve("", [1, 10, 100], ["1e-400", "1e-400", "1e-900"])])).splitlines()
    assert lines[1].split() == ["1.0e-400", "│" + "*" * lines[1].count("*")] and 32 <= lines[1].count("*") < 36
    assert lines[-3].lstrip().startswith("1.0e-900") and lines[-3].endswith("*")
