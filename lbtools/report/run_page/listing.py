"""The list that can be filtered and searched: each paper's statements in its order, then the claims about none."""

from collections import Counter
from collections.abc import Sequence

from lbtools.claims.results import Result, Run
from lbtools.claims.review import Judged, Review, Standing
from lbtools.rates.verdicts import Falls, Verdict
from lbtools.report.page import Html, Page, join, raised, tag
from lbtools.report.run_page.rows import folded_row, pointer_row
from lbtools.report.wording import claim_name, counted, sureness

_FEW_ROWS = 8  # so few are shown unfolded
_COLOURS = {
    Standing.FALLS: "refuted",
    Standing.PROOF_FALLS: "refuted",
    Standing.ERRATUM: "erratum",
    Standing.UNDECIDED: "inconclusive",
    Standing.CONFIRMED: "holds",
}


class Listing:
    """A row that bears on several statements stands in full under the first, and the others point to it."""

    def __init__(self, page: Page, run: Run, reviews: Sequence[Review]) -> None:
        self._page, self._run, self._reviews = page, run, reviews
        every = [judged for found in reviews for judged in found.statements + found.extras]
        self._anchors = {id(judged): f"statement-{n}" for n, judged in enumerate(every, 1)}
        self._unfolded = len(run.results) <= _FEW_ROWS
        self._placed: set[str] = set()
        self._verdicts: Counter[str] = Counter()

    def link(self, judged: Judged) -> Html:
        return tag("a", judged.name, href=f"#{self._anchors[id(judged)]}")

    def parts(self) -> list[Html]:
        groups = []
        for found in self._reviews:
            named = found.paper.short * (len(self._reviews) > 1)
            for heading, items in ((named, found.statements), ("Also checked", found.extras)):
                if shown := [self._statement(judged) for judged in items if judged.results or not judged.not_run]:
                    groups.append(_group(heading, shown))
        others = [result for result in self._run.results if result.id not in self._placed]
        if others:
            groups.append(_group("Other claims" * bool(groups), self._claims(others)))
        return [self._controls(), *groups, tag("p", "Nothing matches.", id="nothing", class_="note", hidden="hidden")]

    def _statement(self, judged: Judged) -> Html:
        verdict, _, elsewhere = judged.text.partition(", ")
        badge = tag("span", verdict, class_=f"badge {_COLOURS.get(judged.standing, 'unchecked')}")
        notes = (elsewhere, sureness(judged), counted(len(judged.results), "row"))
        rows = [
            pointer_row(row) if row.id in self._placed else self._row(row) for row in sorted(judged.results, key=_rank)
        ]
        heading = [tag("b", judged.name), tag("span", raised(judged.summary))]
        verdicts = tag("span", badge, tag("span", "; ".join(filter(None, notes)), class_="note"))
        return self._entry(judged.standing, [*heading, verdicts], rows, judged.results, self._anchors[id(judged)])

    def _claims(self, results: Sequence[Result]) -> list[Html]:
        claims: dict[str, list[Result]] = {}
        for result in sorted(results, key=_rank):
            claims.setdefault(claim_name(result), []).append(result)
        return [self._claim(name, rows) for name, rows in claims.items()]

    def _claim(self, name: str, results: Sequence[Result]) -> Html:
        worst = results[0]
        badge = tag("span", worst.outcome, class_=f"badge {'failed' if worst.failure else worst.verdict}")
        verdicts = tag("span", badge, tag("span", counted(len(results), "row"), class_="note"))
        heading = [tag("b", name), tag("span", raised(worst.claim.summary)), verdicts]
        return self._entry(worst.outcome, heading, [self._row(result) for result in results], results)

    def _row(self, result: Result) -> Html:
        self._placed.add(result.id)
        return folded_row(self._page, result, self._unfolded)

    def _entry(
        self, verdict: str, heading: list[Html], rows: list[Html], results: Sequence[Result], id: str = ""
    ) -> Html:
        self._verdicts[verdict] += 1
        is_open = self._unfolded or not all(result.as_expected for result in results)
        return tag(
            "details",
            tag("summary", *heading),
            *rows,
            class_="entry",
            id=id,
            data_verdict=verdict,
            open="open" * is_open,
        )

    def _controls(self) -> Html:
        """Hidden until the script, which they need, shows them."""
        order = {verdict: n for n, verdict in enumerate([*Standing, *Verdict])}
        counts = sorted(self._verdicts.items(), key=lambda item: order.get(item[0], -1))
        options = [tag("option", f"{verdict} ({count})", value=verdict) for verdict, count in counts]
        search = Html('<input type="search" id="search" placeholder="Search" aria-label="Search">')
        choice = tag("select", tag("option", "every verdict", value="*"), *options, id="verdict", aria_label="Verdict")
        return tag("div", search, choice, tag("output", id="count", class_="note"), id="controls", hidden="hidden")


def _group(heading: str, entries: Sequence[Html]) -> Html:
    return tag("div", tag("h3", heading) if heading else "", *(join(entry, "\n") for entry in entries), class_="group")


def _rank(result: Result) -> int:
    """Refuted statements, constructions and constants, then surprises, then the undecided, then the rest."""
    if result.verdict is Verdict.REFUTED and result.claim.weight != "remark":
        return list(Falls).index(result.claim.falls)
    return len(Falls) + (
        0 if not result.as_expected else 3 if result.claim.weight == "remark" else 1 if result.witness else 2
    )
