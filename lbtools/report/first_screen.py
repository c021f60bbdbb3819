"""A whole run on one screen: what stands, what falls and how much that matters, and how sure we are."""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum

from rich.text import Text

from lbtools.claims.cells import filled_tables
from lbtools.claims.cells import tally as cell_tally
from lbtools.claims.paper import Weight
from lbtools.claims.results import Result, Run
from lbtools.claims.review import Judged, Review, Standing, review
from lbtools.rates.verdicts import Evidence
from lbtools.report.terminal import paragraph, remark, screen_width, show
from lbtools.report.wording import (
    FINDING_HEADINGS,
    citation,
    claim_name,
    counted,
    named_together,
    rate_counts,
    sureness,
    tally,
)

MOST_LINES, MOST_COLUMNS = 60, 100
_MOST_SURPRISES, _MOST_FAMILIES = 8, 3

_LEGEND = (
    "Confirmed: no case tried breaks it; its weakest check is shown. Certified: every error is bounded. "
    "A proved rate holds for all small ε, or large n; a fitted one is read off finitely many."
)
_MORE = "More: `lbtools explain ID`, `lbtools table`, `lbtools verify --all`, or `--report FILE.html`."
_STYLES = {
    Standing.FALLS: "magenta",
    Standing.PROOF_FALLS: "magenta",
    Standing.ERRATUM: "yellow",
    Standing.CONFIRMED: "green",
}
_TIE = "\ue000"  # stands for a space at which no line may break

Block = list[Text]


class Detail(IntEnum):
    """How much is said of a paper. Each step adds to the one before."""

    NOTHING = 0
    TALLY = 1
    RESULTS = 2
    FINDINGS = 3
    VERDICTS = 4
    EVIDENCE = 5
    REASONS = 6


def print_first_screen(run: Run) -> None:
    show(first_screen(run, min(screen_width(), MOST_COLUMNS)))


def first_screen(run: Run, width: int) -> Block:
    """Each paper, the largest first, gets as much detail as still fits."""
    reviews = sorted(review(run), key=lambda found: -len(found.results))
    blocks = [[list(_paper(found, detail, width)) for detail in Detail] for found in reviews]
    ending = [_others(run, width), _surprises(run, width), _footer(run, width)]

    def screen(details: Sequence[Detail]) -> Block:
        left_out = details.count(Detail.NOTHING)
        more = paragraph(f"And {counted(left_out, 'more paper')}.", "", width) if left_out else []
        parts = [*(options[detail] for options, detail in zip(blocks, details, strict=True)), more, *ending]
        return [line for part in parts if part for line in (*part, Text())][:-1]

    details = [Detail.NOTHING] * len(reviews)
    for detail in list(Detail)[1:]:
        for index in range(len(reviews)):
            tried = [*details[:index], detail, *details[index + 1 :]]
            if details[index] == detail - 1 and len(screen(tried)) <= MOST_LINES:
                details = tried
    lines = screen(details)
    for line in lines:
        line.plain = line.plain.replace(_TIE, " ")
    return lines


def _paper(found: Review, detail: Detail, width: int) -> Iterator[Text]:
    if detail is Detail.NOTHING:
        return
    paper = found.paper
    yield from paragraph(paper.short + (f" ({citation(paper)})" if citation(paper) else ""), "bold", width)
    yield from paragraph(tally(found), "", width)
    if detail >= Detail.RESULTS:
        for name, meaning in paper.readings.items():
            yield from paragraph(f"The {name} reading: {meaning}", "", width, hang=2)
    for weight, heading in FINDING_HEADINGS.items():
        wanted = detail >= (Detail.RESULTS if weight is Weight.RESULT else Detail.FINDINGS)
        if wanted and (findings := [item for item in found.findings if item.supported and item.weight is weight]):
            yield from (Text(), Text(heading, "bold"))
            for item in findings:
                words = (
                    "-",
                    item.finding.headline,
                    item.finding.text * (detail >= Detail.REASONS),
                    _bracketed(sureness(item)),
                )
                yield from paragraph(" ".join(filter(None, words)), "", width, hang=2)
    if detail >= Detail.FINDINGS and not any(item.not_run for item in found.statements + found.extras):
        for title, cells in filled_tables(found.results).items():
            yield from (Text(), *paragraph(f"{title}: {cell_tally(cells)}", "", width, hang=2))
    if detail >= Detail.VERDICTS:
        yield from (Text(), Text("Each statement", "bold"))
        yield from _statements(found, detail >= Detail.EVIDENCE, width)


def _statements(found: Review, with_evidence: bool, width: int) -> Iterator[Text]:
    verdicts: dict[str, list[Judged]] = {}
    for item in sorted(
        found.statements + found.extras, key=lambda item: (list(Standing).index(item.standing), item.text)
    ):
        verdicts.setdefault(item.text, []).append(item)
    for verdict, items in verdicts.items():
        groups: dict[str, list[str]] = {}
        for item in sorted(items, key=_strength) if with_evidence else items:
            groups.setdefault(sureness(item) * with_evidence, []).append(item.name)
        listed = ". ".join(
            named_together(names) + f" {_bracketed(basis)}" * bool(basis) for basis, names in groups.items()
        )
        heading = verdict[0].upper() + verdict[1:]
        lines = paragraph(f"{heading}: {listed}.", "", width, hang=2)
        lines[0].stylize(_STYLES.get(items[0].standing, "red"), 0, len(heading))
        yield from lines


def _bracketed(text: str) -> str:
    return f"[{text.replace(' ', _TIE)}]"


def _strength(item: Judged) -> tuple[bool, int]:
    return not item.proved, [*Evidence, None].index(item.evidence)


def _others(run: Run, width: int) -> Block:
    """The claims about no paper, by the start of their ids."""
    families: dict[str, list[Result]] = {}
    for result in run.results:
        if not result.claim.paper and not result.failure:
            families.setdefault("".join(claim_name(result).partition(".")[:2]), []).append(result)
    listed = sorted(families.items(), key=lambda family: -len(family[1]))
    if len(listed) > _MOST_FAMILIES:
        rest = [result for _, results in listed[_MOST_FAMILIES - 1 :] for result in results]
        listed[_MOST_FAMILIES - 1 :] = [("", rest)]
    lines = []
    for prefix, results in listed:
        counts = Counter(str(result.verdict) for result in results)
        verdicts = ", ".join(
            f"{n} {verdict.replace('holds', 'hold' if n > 1 else 'holds')}" for verdict, n in counts.items()
        )
        name = f"Claims under `{prefix}`" if prefix else "Other claims"
        lines += paragraph(f"{name}: {'; '.join(filter(None, (verdicts, rate_counts(results))))}.", "", width, hang=2)
    return lines


def _surprises(run: Run, width: int) -> Block:
    """One line each, since there may be many."""
    lines = [remark(result) for result in run.results if not result.as_expected]
    shown = [paragraph(line, "red", 2 * width)[0] for line in lines[:_MOST_SURPRISES]]
    for line in shown:
        line.truncate(width, overflow="ellipsis")
    if len(lines) > len(shown):
        shown += paragraph(f"and {len(lines) - len(shown)} more that are not as recorded", "red", width)
    return shown


def _footer(run: Run, width: int) -> Block:
    rates = rate_counts(run.results)
    return [
        *paragraph(_LEGEND + (f" In all: {rates}." if rates else ""), "dim", width),
        *paragraph(_MORE, "", width),
        *paragraph(f"{run}.", "bold" if run.as_expected else "bold red", width),
    ]
