"""What opens the page: the findings in words, and a printed table beside the bounds found."""

from collections.abc import Sequence

from lbtools.claims.cells import Bound, Bracket, FilledCell, Status
from lbtools.claims.results import Run
from lbtools.claims.review import Backed, Review
from lbtools.report.cells import bound_text, cell_notes, cell_table
from lbtools.report.page import Html, join, raised, table, tag
from lbtools.report.run_page.listing import Listing
from lbtools.report.run_page.rows import link_to
from lbtools.report.wording import FINDING_HEADINGS, claim_name, sureness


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


def cells_table(cells: Sequence[FilledCell], run: Run) -> list[Html]:
    def linked(bound: Bound) -> Html:
        # A limit belongs to a whole claim, and leads to its first row.
        id = next(result.id for result in run.results if bound.id in (result.id, claim_name(result)))
        return link_to(id, bound_text(bound).replace("-", "−"))

    def status(bracket: Bracket) -> Html:
        colour = "inconclusive" if bracket.status is not Status.CLOSED else "refuted" if bracket.departure else "holds"
        return tag("span", bracket.text, class_=f"badge {colour}")

    columns, lines = cell_table(cells, linked, status, repeat=True)
    lines = [[row, column, printed.replace("-", "−"), *rest] for row, column, printed, *rest in lines]
    count, legend = cell_notes(cells)
    count += " Some claims were not run, and may close more." * bool(run.not_run or run.partial)
    return [tag("p", count), table(columns, lines, "wide"), tag("p", legend, class_="note")]
