"""A run as one page, to hand to a co-author: the findings first, then each statement with its rows folded beneath."""

from importlib.resources import files

from lbtools.claims.cells import filled_tables
from lbtools.claims.results import Run
from lbtools.claims.review import Review, review
from lbtools.report.page import Html, Page, join, tag
from lbtools.report.run_page.findings import cells_table, findings
from lbtools.report.run_page.listing import Listing
from lbtools.report.wording import citation, rate_counts, tally

_LEGEND = {
    "confirmed": "No case that was tried breaks the statement.",
    "erratum": "It fails as printed, and holds after a small repair.",
    "its proof falls": "A construction or a step in the proof fails. The statement may still be true.",
    "falls": "The statement itself is false.",
    "exact": "Rational or symbolic arithmetic.",
    "certified": "Every value is an interval with proved error bounds.",
    "numeric": "Some step has an error estimate at most.",
    "statistical": "A seeded simulation, at the confidence level shown.",
    "proved": "The rate holds, with known constants, for every ε in the range shown.",
    "fitted": "The exponent is read off finitely many ε. That is evidence for a rate, not a proof of it.",
}


def run_page(run: Run) -> str:
    reviews = review(run)
    page = Page(reviews[0].paper.title if len(reviews) == 1 else "Claims checked by computation")
    page.script = files(__name__).joinpath("listing.js").read_text(encoding="utf-8")
    listing = Listing(page, run, reviews)
    sections = {}
    for found in reviews:
        if parts := findings(found, listing):
            sections[_titled("Findings", found, reviews)] = parts
    for title, cells in filled_tables(run.results).items():
        sections[f"{title}, printed against found"] = cells_table(cells, run)
    if run.figures:
        sections["Figures"] = [tag("div", *map(page.figure, run.figures.values()), class_="beside")]
    sections["Statements" if reviews else "Claims"] = listing.parts()
    terms = (join(tag("dt", word), tag("dd", meaning)) for word, meaning in _LEGEND.items())
    sections["Terms"] = [tag("dl", *terms)]

    page.add(*(part for found in reviews for part in _opening(found, named=len(reviews) > 1)))
    summary = "; ".join(filter(None, (str(run), rate_counts(run.results))))
    page.add(tag("p", f"{summary}.", class_="note" if run.as_expected else "warning"))
    if run.partial:
        page.add(tag("p", f"Not finished: {', '.join(run.unfinished)}.", class_="note"))
    links = (tag("a", title.partition(",")[0], href=f"#part-{n}") for n, title in enumerate(sections))
    page.add(tag("nav", *(join(link, " ") for link in links)))
    for n, (title, parts) in enumerate(sections.items()):
        page.add(tag("section", tag("h2", title, id=f"part-{n}"), *parts))
    versions = ", ".join(f"{name} {version}" for name, version in run.versions.items())
    page.add(tag("p", f"Seed {run.seed}; {versions}.", class_="note"))
    return page.html()


def _titled(title: str, found: Review, reviews: tuple[Review, ...]) -> str:
    return f"{title}: {found.paper.short}" if len(reviews) > 1 else title


def _opening(found: Review, named: bool) -> list[Html]:
    source = ". ".join(filter(None, (found.paper.title * named, citation(found.paper), "Checked by computation.")))
    return [tag("p", source, class_="note"), tag("p", tally(found), class_="lead")]
