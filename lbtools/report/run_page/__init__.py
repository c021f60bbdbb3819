"""A run as one page, to hand to a co-author."""

from collections.abc import Sequence

from lbtools.claims.cells import Bound, FilledCell, filled_tables
from lbtools.claims.check import Check
from lbtools.claims.results import RESULT_COLUMNS, Result, Run
from lbtools.rates.rates import RATE_COLUMNS
from lbtools.rates.verdicts import Falls, Verdict
from lbtools.report.drawing import SMALL, rate_plot
from lbtools.report.latex import rate_formula
from lbtools.report.page import Html, Page, join, raised, table, tag
from lbtools.report.wording import (
    CELL_COLUMNS,
    EVIDENCE_NOTE,
    bound_text,
    cell_row,
    facts,
    rate_remarks,
    shown_checks,
    surprise,
)

_LEGEND = (
    "Evidence: exact is rational or symbolic arithmetic; certified is a proved enclosure at every point tried; "
    "numeric has an error estimate at most; statistical is a seeded simulation, at the confidence level shown. "
    "An exponent measured on finitely many ε is evidence for a rate, not a proof of it."
)


def run_page(run: Run) -> str:
    page = Page("Claims checked by computation")
    results = sorted(run.results, key=_rank)
    page.add(tag("p", f"{run}.", class_="" if run.as_expected else "warning"))
    if run.partial:
        page.add(tag("p", f"Not finished: {', '.join(run.unfinished)}.", class_="note"))
    verdicts = table(RESULT_COLUMNS, map(_verdict_row, results), "wide")
    sections = {"Verdicts": [tag("p", _LEGEND, class_="note"), verdicts]}
    for title, cells in filled_tables(run.results).items():
        found = table(CELL_COLUMNS, map(_cell_row, cells), "wide")
        sections[f"{title}, printed against found"] = [found, tag("p", EVIDENCE_NOTE, class_="note")]
    if run.figures:
        sections["Figures"] = [page.figure(plot) for plot in run.figures.values()]
    sections["Claims"] = [_article(page, result) for result in results]
    page.add(tag("nav", *(join(tag("a", title, href=f"#part-{n}"), " ") for n, title in enumerate(sections))))
    for n, (title, parts) in enumerate(sections.items()):
        page.add(tag("h2", title, id=f"part-{n}"), *parts)
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    page.add(tag("p", f"Seed {run.seed}; {versions}.", class_="note"))
    return page.html()


def _rank(result: Result) -> int:
    """Refuted statements, constructions and constants, then surprises, then the undecided, then the rest."""
    if result.verdict is Verdict.REFUTED:
        return list(Falls).index(result.claim.falls)
    return len(Falls) + (0 if not result.as_expected else 1 if result.witness else 2)


def _badge(result: Result) -> Html:
    badge = tag("span", result.verdict_text, class_=f"badge {'failed' if result.failure else result.verdict}")
    return (
        badge
        if result.as_expected or result.failure
        else join(badge, " ", tag("b", "not as recorded", title=surprise(result)))
    )


def _link(id: str, text: str) -> Html:
    return tag("a", text, href=f"#claim-{id}", title=id)


def _verdict_row(result: Result) -> Sequence[str]:
    id, source, stated, measured, _, evidence = result.row()
    return _link(id, id), source, raised(stated), measured, _badge(result), evidence


def _cell_row(cell: FilledCell) -> Sequence[str]:
    def side(bounds: Sequence[Bound]) -> str:
        return join(*(join("\n" * bool(n), _link(b.id, bound_text(b))) for n, b in enumerate(bounds))) or "none"

    row, column, printed, _, _, comment = cell_row(cell)
    return row, column, raised(printed), side(cell.lower), side(cell.upper), comment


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
    rows = [
        (raised(c.label), c.detail, f"{'premise ' * c.premise}{c.verdict}", c.evidence) for c in checks if not c.rate
    ]
    compared = tag(
        "details",
        tag("summary", f"{len(rows) + left_out} comparison{'s' * (len(rows) + left_out > 1)}"),
        table(("check", "found", "verdict", "evidence"), rows, "wide"),
        tag("p", f"And {left_out} more, which the JSON of the run holds.", class_="note") if left_out else "",
        open="open" if len(rows) <= 4 or not all(check or check.rate for check in checks) else "",
    )
    return tag(
        "article",
        tag("h3", claim.id, " ", _badge(result)),
        tag("p", statement),
        *(tag("p", raised(paragraph), class_="note") for paragraph in notes),
        details,
        *(_rate_section(page, check, named=len(checks) > 1) for check in checks if check.rate),
        compared if rows else "",
        id=f"claim-{claim.id}",
    )


def _fact(name: str, value: str) -> str:
    return raised(value) if name in ("witness", "cause") else value


def _rate_section(page: Page, check: Check, named: bool) -> Html:
    assert check.rate
    plot = rate_plot(check)
    rows = check.rate.rows()
    values = table(RATE_COLUMNS, rows, "values")
    if len(rows) > 20:
        values = tag("details", tag("summary", f"{len(rows)} values"), values)
    return join(
        tag("p", raised(f"{check.label or 'rate'} ({'premise, ' * check.premise}{check.verdict})"), class_="note")
        if named
        else "",
        tag("div", page.figure(plot, SMALL) if plot else "", values, class_="beside"),
        *(tag("p", remark, class_="note") for remark in rate_remarks(check.rate)),
    )
