"""One row of a claim: a line that unfolds to its statement, its witness, its plots and its values."""

from lbtools.claims.check import Check
from lbtools.claims.paper import Weight
from lbtools.claims.results import Result
from lbtools.rates.proof import RateProof
from lbtools.report.drawing import SMALL, rate_plot
from lbtools.report.latex import rate_formula
from lbtools.report.page import Html, Page, join, raised, table, tag
from lbtools.report.wording import counted, evidence_text, facts, rate_remarks, shown_checks, surprise


def link_to(id: str, text: str) -> Html:
    return tag("a", text, href=f"#claim-{id}", title=id)


def folded_row(page: Page, result: Result, is_open: bool) -> Html:
    summary = tag("summary", tag("code", result.id), *_outcome(result))
    return tag("details", summary, _article(page, result), class_="row", open="open" * is_open)


def pointer_row(result: Result) -> Html:
    return tag("div", link_to(result.id, tag("code", result.id)), *_outcome(result), class_="row")


def _outcome(result: Result) -> list[Html]:
    is_remark = result.claim.weight is Weight.REMARK and result.as_expected
    colour = "failed" if result.failure else "unchecked" if is_remark else result.verdict
    parts = [tag("span", "remark: " * is_remark + result.verdict_text, class_=f"badge {colour}")]
    if not (result.as_expected or result.failure):
        parts.append(tag("b", "not as recorded", title=surprise(result)))
    reading = result.claim.reading and f"{result.claim.reading} reading"
    rate = f"stated {result.stated}, found {result.measured}" if result.stated else ""
    notes = "; ".join(filter(None, (reading, rate, evidence_text(result))))
    return [join(" ", part) for part in (*parts, tag("span", raised(notes), class_="note"))]


def _article(page: Page, result: Result) -> Html:
    claim = result.claim
    summary, *more = [" ".join(paragraph.split()) for paragraph in claim.text.split("\n\n")]
    statement = page.math(claim.latex) if claim.latex else raised(summary)
    notes = [summary, *more] if claim.latex and summary else more  # the words say what the formula's symbols are
    listed = dict(facts(result))
    if result.stated:
        listed["stated"] = page.math(f"${rate_formula(result.stated)}$")
    details = tag("dl", *(join(tag("dt", name), tag("dd", _fact(name, value))) for name, value in listed.items()))
    checks, left_out = shown_checks(result)
    rows = [(raised(c.label), c.detail, f"{c.role} {c.verdict}".strip(), c.evidence) for c in checks if not c.rate]
    compared = tag(
        "details",
        tag("summary", counted(len(rows) + left_out, "comparison")),
        table(("check", "found", "verdict", "evidence"), rows, "wide"),
        tag("p", f"And {left_out} more, which the JSON of the run holds.", class_="note") if left_out else "",
        open="open" if len(rows) <= 4 or not all(check or check.rate for check in checks) else "",
    )
    return tag(
        "article",
        tag("p", statement),
        *(tag("p", raised(paragraph), class_="note") for paragraph in notes),
        details,
        *(_rate_section(page, check, named=len(checks) > 1) for check in checks if check.rate),
        compared if rows else "",
        id=f"claim-{claim.id}",
    )


def _fact(name: str, value: str) -> str:
    return raised(value) if name in ("witness", "cause", "repair") else value


def _rate_section(page: Page, check: Check, named: bool) -> Html:
    rate = check.rate
    assert rate
    plot, rows = rate_plot(check), rate.rows()
    values = table(rate.columns, rows, "values")
    if len(rows) > 20:
        values = tag("details", tag("summary", f"{len(rows)} values"), values)
    name = f"{check.label or 'rate'} ({', '.join(filter(None, (check.role, check.verdict)))})"
    return join(
        tag("p", raised(name), class_="note") if named else "",
        _proof(rate.proof) if rate.proof else "",
        tag("div", page.figure(plot, SMALL) if plot else "", values, class_="beside"),
        *(tag("p", remark, class_="note") for remark in rate_remarks(rate)),
    )


def _proof(proof: RateProof) -> Html:
    source = tag("details", tag("summary", "LaTeX"), tag("code", proof.latex()))
    return tag("div", tag("p", tag("b", "Proved. "), raised(proof.sentence())), source, class_="proved")
