import pytest

import lbtools as lb
from lbtools.claims.review import review
from lbtools.report.loading import load_run
from lbtools.report.saving import save_run

SOURCE = """
import lbtools as lb

PAPER = lb.Paper(
    "On sums",
    {name: "" for name in ("Theorem 2", "Theorem 1", "Lemma 1", "Lemma 2", "Lemma 3", "Lemma 4", "Lemma 5")},
    extras={"Algorithm 1": "adds", "§1": "", "§2": ""},
    readings={"narrow": "bounded terms", "wide": "any terms"},
    findings=[lb.Finding("Theorem 1 falls.", claims=["one"]), lb.Finding("Lemma 3 holds.", claims=["three/k=1"])],
)

def declare(id, truth, about, **options):
    lb.claim(id, about=PAPER[about], **options)(lambda **row: lb.at_most(0 if truth(**row) else 2, 1))

true, false = (lambda **row: True), (lambda **row: False)
declare("one", lambda side: side == "wide", "Theorem 1", params={"side": ["narrow", "wide"]}, reading=lambda side: side,
        expect=lambda side: "holds" if side == "wide" else "refuted")
declare("step", false, ("Theorem 2", "Lemma 1", "§1"), falls="construction", expect="refuted")
declare("counter", false, "§1", reading="narrow", expect="refuted")
declare("each", true, "§2", params={"side": ["narrow", "wide"]}, reading=lambda side: side)
declare("slip", false, ("Lemma 1", "Lemma 2"), weight="erratum", repair="write 2", expect="refuted")
declare("three", lambda k: k != 1 or THREE, "Lemma 3", params={"k": [1, "1/2"]})
declare("aside", false, ("Lemma 3", "Lemma 4"), weight="remark", expect="refuted")
lb.claim("broken", about=PAPER["Lemma 5"])(lambda: 1 / 0)
"""


def run_of(folder, three=True, only=""):
    (folder / "sums.PY").write_text(f"THREE = {three}" + SOURCE)
    return lb.verify(f"{folder / 'sums.PY'}::{only}", jobs=1)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_of(tmp_path_factory.mktemp("paper"))


def test_each_statement_gets_one_verdict_in_the_papers_order(run):
    (found,) = review(run)
    assert [(judged.name, judged.text) for judged in found.statements + found.extras] == [
        ("Theorem 2", "its proof falls"),
        ("Theorem 1", "falls on the narrow reading, holds on the wide reading"),
        ("Lemma 1", "its proof falls"),
        ("Lemma 2", "erratum"),
        ("Lemma 3", "confirmed"),
        ("Lemma 4", "not checked"),
        ("Lemma 5", "undecided"),
        ("Algorithm 1", "not checked"),
        ("§1", "falls on the narrow reading, loses its proof on the wide reading"),
        ("§2", "confirmed"),
    ]
    assert [(item.supported, item.weight, len(item.results)) for item in found.findings] == [
        (True, "result", 2),
        (True, None, 1),
    ]


def test_verdicts_follow_the_computation_and_not_the_record(tmp_path):
    (found,) = review(run_of(tmp_path, three=False, only="three"))
    assert found.statements[4].standing == "falls" and not found.findings[1].supported


def test_part_of_a_run_confirms_nothing_whole(tmp_path):
    run = run_of(tmp_path, only="one/side=wide")
    (found,) = review(run)
    assert found.statements[1].standing == "partly checked" and not found.findings[0].supported
    save_run(run, tmp_path / "run.json")
    assert review(load_run(tmp_path / "run.json")) == (found,)


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: lb.Paper("A", {"Lemma 1": ""})["Lema 1"], "did you mean 'Lemma 1'"),
        (lambda: lb.Paper("A", ["Lemma 1"]), "statements must look like"),
        (lambda: lb.Finding("It holds."), "ids of the claims"),
        (lambda: lb.claim("a", about="Lemma 1")(lambda: None), "about must look like"),
        (lambda: lb.claim("a", weight="erratum")(lambda: None), "needs repair="),
        (lambda: lb.claim("a", weight="heavy")(lambda: None), "result, erratum, remark"),
    ],
)
def test_bad_declarations(declare, message):
    with pytest.raises(lb.InputError, match=message):
        declare()
