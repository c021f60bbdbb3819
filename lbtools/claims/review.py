"""From the rows of a run to one verdict for each statement of a paper."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from lbtools.claims.paper import Finding, Paper, Weight
from lbtools.claims.results import Result, Run
from lbtools.rates.verdicts import Evidence, Falls, Verdict, weakest


class Standing(StrEnum):
    """The verdict on a statement, worst first."""

    FALLS = "falls"
    PROOF_FALLS = "its proof falls"
    ERRATUM = "erratum"
    UNDECIDED = "undecided"
    PARTLY_CHECKED = "partly checked"
    CONFIRMED = "confirmed"
    NOT_CHECKED = "not checked"


_REFUTATIONS = (Standing.FALLS, Standing.PROOF_FALLS, Standing.ERRATUM)


@dataclass(frozen=True)
class Judged:
    """A statement with its rows. `not_run` has the ids of those that would count and are not in the run.

    `declared` names the readings of its paper.
    """

    name: str
    summary: str
    results: tuple[Result, ...]
    not_run: tuple[str, ...]
    declared: tuple[str, ...] = ()

    @property
    def counted(self) -> tuple[Result, ...]:
        return tuple(result for result in self.results if result.claim.weight is not Weight.REMARK)

    @property
    def standing(self) -> Standing:
        worst = _worst(self.counted)
        return Standing.PARTLY_CHECKED if worst is Standing.CONFIRMED and self.not_run else worst

    @property
    def deciding(self) -> tuple[Result, ...]:
        """The rows that give the statement its standing."""
        worst = _worst(self.counted)
        return tuple(result for result in self.counted if _standing(result) is worst)

    @property
    def readings(self) -> tuple[str, ...]:
        """The readings under which the standing was found; none if it does not depend on one."""
        named = {result.claim.reading for result in self.deciding}
        # One refutation that names no reading serves for all, but a confirmation needs every row.
        if ("" in named and self.standing in _REFUTATIONS) or (len(self.declared) > 1 and named >= set(self.declared)):
            return ()
        return tuple(sorted(named - {""}))

    @property
    def holds_on(self) -> tuple[str, ...]:
        """The other readings, under which a refuted statement is confirmed."""
        if self.standing not in _REFUTATIONS or self.not_run:
            return ()
        named = sorted({result.claim.reading for result in self.counted} - {""})
        return tuple(reading for reading in named if self._under(reading) is Standing.CONFIRMED)

    @property
    def unproved_on(self) -> tuple[str, ...]:
        """The other readings, under which a statement that falls loses only its proof."""
        if self.standing is not Standing.FALLS or self.not_run:
            return ()
        return tuple(reading for reading in sorted(self.declared) if self._under(reading) is Standing.PROOF_FALLS)

    def _under(self, reading: str) -> Standing:
        return _worst(row for row in self.counted if row.claim.reading in ("", reading))

    @property
    def evidence(self) -> Evidence | None:
        """That of the best refutation, since one is enough; otherwise that of the weakest row."""
        kinds = [result.evidence for result in self.deciding if result.evidence]
        if not kinds:
            return None
        return min(kinds, key=list(Evidence).index) if self.standing in _REFUTATIONS else weakest(kinds)

    @property
    def proved(self) -> bool:
        return _proved(self.deciding)

    @property
    def text(self) -> str:
        others = {"holds": self.holds_on, "loses its proof": self.unproved_on}
        elsewhere = (words + _on(readings) for words, readings in others.items() if readings)
        return ", ".join([str(self.standing) + _on(self.readings), *elsewhere])


@dataclass(frozen=True)
class Backed:
    """A finding with its rows. It is `complete` if all of them are in the run."""

    finding: Finding
    results: tuple[Result, ...]
    complete: bool

    @property
    def supported(self) -> bool:
        """Whether the run bears the words out."""
        return self.complete and all(result.as_expected for result in self.results)

    @property
    def weight(self) -> Weight | None:
        """That of the heaviest refutation among the rows. A confirmation has none."""
        weights = {result.claim.weight for result in self.results if result.verdict is Verdict.REFUTED}
        return next((weight for weight in Weight if weight in weights), None)

    @property
    def evidence(self) -> Evidence | None:
        kinds = [result.evidence for result in self.results if result.evidence]
        return weakest(kinds) if kinds else None

    @property
    def proved(self) -> bool:
        return _proved(self.results)


@dataclass(frozen=True)
class Review:
    """What one run says of one paper."""

    paper: Paper
    results: tuple[Result, ...]
    statements: tuple[Judged, ...]
    extras: tuple[Judged, ...]
    findings: tuple[Backed, ...]


def review(run: Run) -> tuple[Review, ...]:
    return tuple(_review(run, paper) for paper in run.papers)


def _review(run: Run, paper: Paper) -> Review:
    results = tuple(result for result in run.results if result.claim.paper == paper.title)
    absent = [claim for claim in run.not_run if claim.paper == paper.title and claim.weight is not Weight.REMARK]

    def judged(name: str, summary: str) -> Judged:
        rows = tuple(result for result in results if name in result.claim.about)
        not_run = tuple(claim.id for claim in absent if name in claim.about)
        return Judged(name, summary, rows, not_run, tuple(paper.readings))

    def backed(finding: Finding) -> Backed:
        rows = tuple(result for result in run.results if any(_names(id, result.id) for id in finding.claims))
        missing = [*run.unfinished, *(claim.id for claim in run.not_run)]
        complete = all(
            any(_names(id, row.id) for row in rows) and not any(_names(id, other) for other in missing)
            for id in finding.claims
        )
        return Backed(finding, rows, complete)

    statements, extras = (tuple(judged(*item) for item in part.items()) for part in (paper.statements, paper.extras))
    return Review(paper, results, statements, extras, tuple(map(backed, paper.findings)))


def _names(id: str, row: str) -> bool:
    """Whether `id` is the row's, its claim's, or that of its first parameters. beta=1 does not name beta=1/2."""
    return row == id or row.startswith(id + ("," if "=" in id else "/"))


def _standing(result: Result) -> Standing:
    if result.verdict is not Verdict.REFUTED:
        return Standing.CONFIRMED if result.verdict is Verdict.HOLDS else Standing.UNDECIDED
    if result.claim.weight is Weight.ERRATUM:
        return Standing.ERRATUM
    return Standing.PROOF_FALLS if result.claim.falls is Falls.CONSTRUCTION else Standing.FALLS


def _worst(results: Iterable[Result]) -> Standing:
    return min(map(_standing, results), key=list(Standing).index, default=Standing.NOT_CHECKED)


def _proved(results: Sequence[Result]) -> bool:
    """Whether these rows assert a rate, and every one that they assert is proved."""
    with_rates = [result for result in results if result.main_rate is not None]
    return bool(with_rates) and all(result.proved for result in with_rates)


def _on(readings: Sequence[str]) -> str:
    return f" on the {' and '.join(readings)} reading{'s' * (len(readings) > 1)}" if readings else ""
