"""The report in Chromium, wide and narrow."""

import pytest
from browser import probe
from command_line import SAMPLE, lbtools
from sample_paper import paper_claims

import lbtools as lb
from lbtools.report.run_page import run_page

pytestmark = pytest.mark.browser

MEASURE = """page => {
  const all = selector => [...page.querySelectorAll(selector)];
  const [plot, values] = [...page.querySelector("article .beside").children].map(part => part.getBoundingClientRect());
  return {
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    plots: all("img").map(image => image.naturalWidth),
    formulas: all(".math").map(formula => formula.getBBox().width),
    verdictInView: page.querySelector(".badge").getBoundingClientRect().right <= page.documentElement.clientWidth,
    beside: values.left >= plot.right,
    fetched: page.defaultView.performance.getEntriesByType("resource").length,
  };
}"""

USE = """page => {
  const seen = selector => [...page.querySelectorAll(selector)].filter(part => part.checkVisibility());
  const shown = () => [".entry > summary > b", ".row code"].map(some => seen(some).map(part => part.textContent));
  const ask = (words, verdict) => {
    page.getElementById("search").value = words;
    page.getElementById("verdict").value = verdict;
    page.getElementById("search").dispatchEvent(new Event("input", {bubbles: true}));
    return shown();
  };
  const found = [shown(), ask("", "erratum"), ask("lemma 1", "*"), ask("DOUBLING", "*"), ask("zzz", "*")];
  const saysNothing = seen("#nothing").length;
  page.querySelector(".findings a").click();
  return [...found, saysNothing, shown()];
}"""


def test_the_report_fits_wide_and_narrow(tmp_path):
    assert lbtools("verify", SAMPLE, "--report", tmp_path / "report.html").status == 0
    wide, narrow = probe(tmp_path, "report.html", MEASURE)
    for seen in (wide, narrow):
        assert (seen["overflow"], seen["fetched"], len(seen["plots"])) == (0, 0, 8)
        assert min(seen["plots"]) > 0 and min(seen["formulas"]) > 0 and seen["verdictInView"]
    assert wide["beside"] and not narrow["beside"]


def test_statements_are_filtered_and_searched_and_a_link_unfolds_its_target(tmp_path):
    (tmp_path / "report.html").write_text(run_page(lb.verify(*paper_claims())), encoding="utf-8")
    ((first, errata, by_name, by_word, none, says_nothing, linked),) = probe(tmp_path, "report.html", USE, [360])
    every = ["Theorem 1", "Lemma 1", "Lemma 10", "Lemma 2", "Lemma 3"]
    assert (first, errata) == ([every, []], [["Lemma 10", "Lemma 2"], []])
    assert by_name == [["Lemma 1"], [f"sums.terms/k={k}" for k in range(1, 8)]]
    assert by_word == [["Lemma 10", "Lemma 2"], ["sums.slip", "sums.slip"]]
    assert (none, says_nothing, linked) == ([[], []], 1, [every, ["sums.cost"]])
