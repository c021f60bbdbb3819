"""What opens the page: the findings in words, and a printed table beside the bounds found."""

from collections.abc import Sequence

from lbtools.claims.cells import Bound, FilledCell
from lbtools.claims.review import Backed, Review
from lbtools.report.page import Html, join, raised, table, tag
from lbtools.report.run_page.listing import Listing
from lbtools.report.run_page.rows import link_to
from lbtools.report.wording import CELL_COLUMNS, EVIDENCE_NOTE, FINDING_HEADINGS, bound_text, cell_row, sureness


def findings(found: Review, listing: Listing) -> list[Html]:
    """Words are given only where this run bears them out."""
    parts = [
        tag("p", "This run does not bear out the finding: ", raised(item.finding.headline), class_="warning")
        for item in found.findings
        if item.complete and not item.supported
    ]
    for weight, heading in FINDING_HEADINGS.items():
        if cards := [
            _card(item, found, listing) for item in found.findings if item.supported and item.weight is weight
        ]:
            parts += [tag("h3", heading), tag("div", *cards, class_=f"findings {weight or 'stands'}")]
    readings = [
        join(tag("dt", f"{name} reading"), tag("dd", raised(text))) for name, text in found.paper.readings.items()
    ]
    return [tag("dl", *readings), *parts] if parts and readings else parts


def _card(item: Backed, found: Review, listing: Listing) -> Html:
    about = {name for result in item.results for name in result.claim.about}
    links = [listing.link(judged) for judged in found.statements + found.extras if judged.name in about]
    return tag(
        "div",
        tag("p", tag("b", raised(item.finding.headline)), " ", raised(item.finding.text)),
        tag("p", f"Evidence: {sureness(item)}", *(join(" · ", link) for link in links), class_="note"),
    )


def cells_table(cells: Sequence[FilledCell]) -> list[Html]:
    return [table(CELL_COLUMNS, map(_cell_row, cells), "wide"), tag("p", EVIDENCE_NOTE, class_="note")]


def _cell_row(cell: FilledCell) -> Sequence[str]:
    def side(bounds: Sequence[Bound]) -> str:
        return join(*(join("\n" * bool(n), link_to(b.id, bound_text(b))) for n, b in enumerate(bounds))) or "none"

    row, column, printed, _, _, comment = cell_row(cell)
    return row, column, raised(printed), side(cell.lower), side(cell.upper), comment
