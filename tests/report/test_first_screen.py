import pytest
from command_line import lbtools
from sample_paper import paper_claims

import lbtools as lb
from lbtools.claims.running import discovery
from lbtools.report.first_screen import first_screen


def screen(*claims, width=100):
    lines = [line.plain for line in first_screen(lb.verify(*claims), width)]
    assert len(lines) <= 60 and max(map(len, lines)) <= width
    return "\n".join(lines)


def test_it_says_what_falls_under_which_reading_and_how_sure_that_is():
    text = screen(*paper_claims())
    for line in (
        "Of 5 statements, 1 is confirmed, 2 need an erratum, 1 falls on one reading and 1 is not checked.",
        "What changes a result\n- Sums are cheaper than stated. Add in pairs. [exact]",
        "What stands\n- The terms are as small as stated. [exact]",
        "Falls on the narrow reading: Theorem 1 [exact].",
        "Erratum: Lemmas 10, 2 [exact].",
        "The narrow reading: the terms are bounded",
        "--all",
    ):
        assert line in text
    assert text.index("The narrow reading: ") < text.index("What changes a result")


def test_a_finding_is_printed_only_if_the_run_bears_it_out():
    text = screen(*paper_claims(spoiled=True))
    assert "cheaper" not in text and "Falls" not in text and "sums.cost: holds, but recorded as refuted" in text


@pytest.mark.parametrize(("papers", "width"), [(3, 100), (40, 100), (3, 50)])
def test_it_fits_whatever_is_installed(papers, width):
    loose = [lb.claim(f"family{n}.a")(lambda: lb.at_most(2, 1, "long " * 60)) for n in range(30)]
    text = screen(*(claim for n in range(papers) for claim in paper_claims(f"p{n}")), *loose, width=width)
    assert "On p0" in text and "On p2" in text and "and 22 more" in text and ("more papers" in text) == (papers > 3)
    assert "Other claims: 28 refuted." in text


def test_verify_prints_it_unless_all_rows_are_asked_for(monkeypatch):
    installed = discovery.select(paper_claims())
    monkeypatch.setattr(discovery, "select", lambda targets: installed)
    monkeypatch.setenv("COLUMNS", "60")
    brief, rows = lbtools("verify"), lbtools("verify", "--all")
    assert (brief.status, rows.status) == (0, 0) and max(map(len, (brief.out + rows.out).splitlines())) <= 60
    assert "Theorem 1" in brief.out and "sums.terms/k=7" not in brief.out and "sums.terms/k=7" in rows.out
