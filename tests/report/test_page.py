from html.parser import HTMLParser

import pytest
import sample_claims
from sample_paper import paper_claims

import lbtools as lb
from lbtools.report.mathtext import Typesetter
from lbtools.report.page import raised
from lbtools.report.run_page import run_page

MARKUP = "\"'><script>document.title=1</script><img/src=x>"


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def all(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]


@pytest.fixture(scope="module")
def page():
    return Parsed(run_page(lb.verify(sample_claims)))


def test_the_refuted_come_first_and_every_rate_has_its_plot_and_values(page):
    assert page.all("article")[0]["id"] == "claim-sample.wrong"
    assert len(page.all("article")) == len(page.all("img")) == 7
    assert "1.73205080757e-400" in page.text and "Table 9, printed against found" in page.text


def test_every_reference_stays_inside_the_page(page):
    ids = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    references = [a[key] for _, a in page.tags for key in ("href", "src") if key in a]
    assert len(references) > 30 and all(r in ids or r.startswith("data:") for r in references)
    assert page.all("script") == [{}] and not page.all("link") and "url(" not in page.text


def test_statements_are_typeset(page):
    assert r"\sigma \le c\sqrt\varepsilon" in [svg.get("aria-label") for svg in page.all("svg")]


def test_a_users_text_stays_text():
    def claim(**params):
        yield lb.at_most(2, 1, MARKUP)
        yield lb.has_rate(abs, 1, MARKUP)

    def fails():
        raise ValueError(MARKUP)

    claim.__doc__ = f"{MARKUP}\n\nx^({MARKUP})"
    table = lb.Table(MARKUP, {MARKUP: {MARKUP: lb.StatedRate(1)}})
    options = {"source": MARKUP, "reading": MARKUP, "latex": rf"{MARKUP} ${MARKUP}$ $\no{MARKUP}$"}
    declare = lb.claim(MARKUP, params={"p": [MARKUP]}, fills=table.lower(MARKUP, MARKUP), **options)
    page = Parsed(run_page(lb.verify(declare(claim), lb.claim("fails")(fails))))
    assert len(page.all("script")) == 1 and len(page.all("img")) == 1 and page.text.count(MARKUP) >= 12


@pytest.mark.parametrize(
    "formula",
    [r"\tfrac12 \big\lvert x \big\rvert \ge \mathbb E X", r"\operatorname{KL}(p \,\|\, q) \lesssim \left(1\right)"],
)
def test_everyday_latex_is_understood(formula):
    assert Typesetter().formula(formula).startswith("<svg")


def test_powers_in_plain_text_are_raised():
    assert raised("ε^(-5/2) < ε^β, 2^10.") == "ε<sup>−5/2</sup> &lt; ε<sup>β</sup>, 2<sup>10</sup>."
    assert raised("ε^-15/2") == "ε^-15/2"


def test_a_typeset_statement_keeps_its_words():
    @lb.claim("words", latex="$g = 1$")
    def words():
        """The gap g is one."""
        return lb.equal(1, 1)

    assert run_page(lb.verify(words)).partition("<article")[2].count("The gap g is one.") == 1


def test_a_paper_opens_with_its_findings_and_lists_its_statements_in_order():
    page = Parsed(run_page(lb.verify(*paper_claims())))
    verdicts = [entry["data-verdict"] for entry in page.all("details") if entry.get("class") == "entry"]
    assert verdicts == ["falls", "confirmed", "erratum", "erratum", "not checked"]
    assert not any("open" in entry for entry in page.all("details") if entry.get("class") in ("entry", "row"))
    assert page.text.index("Sums are cheaper than stated.") < page.text.index("Sums are dear")
    ids = [attributes["id"] for _, attributes in page.tags if "id" in attributes]
    assert len(ids) == len(set(ids)) and {link["href"][1:] for link in page.all("a")} <= set(ids)


def test_a_finding_that_the_run_contradicts_is_not_given_as_true():
    text = Parsed(run_page(lb.verify(*paper_claims(spoiled=True)))).text
    assert "does not bear out the finding: Sums are cheaper" in text and "Add in pairs" not in text


def test_a_users_paper_stays_text():
    paper = lb.Paper(
        MARKUP,
        {MARKUP: MARKUP},
        authors=MARKUP,
        readings={MARKUP: MARKUP},
        findings=[lb.Finding(MARKUP, MARKUP, ["a"])],
    )
    page = Parsed(run_page(lb.verify(lb.claim("a", about=paper[MARKUP])(lambda: lb.equal(1, 1)))))
    assert len(page.all("script")) == 1 and not page.all("img") and page.text.count(MARKUP) >= 9


def test_a_proof_is_stated_and_a_fit_says_why_it_is_none():
    proved = lb.rate_claim("proved", exponent=2)(lambda eps: eps**2 + eps**3)
    run = lb.verify(proved, lb.rate_claim("fitted", exponent=2)(lambda eps: float(eps) ** 2))
    text = Parsed(run_page(run)).text
    assert run["proved"].basis in text and run["proved"].proof.latex() in text and run["fitted"].no_proof in text
    assert text.count("Proved. For every") == 1
