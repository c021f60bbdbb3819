"""What a claim says, what came of it, and a whole run. All plain data."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from lbtools.claims.check import Check, deciding, main_rate
from lbtools.claims.papers.paper import Paper, Weight
from lbtools.claims.plots import Plot
from lbtools.claims.tables import Cell
from lbtools.rates.notebook import html_table
from lbtools.rates.rates import Fit, StatedRate
from lbtools.rates.verdicts import Evidence, Falls, Verdict


@dataclass(frozen=True)
class Statement:
    """One row of a claim, before anything is computed. `paper` is a title, and `about` names statements in it."""

    id: str
    source: str = ""
    text: str = ""
    latex: str = ""
    params: Mapping[str, str] = field(default_factory=dict)
    expect: Verdict = Verdict.HOLDS
    falls: Falls = Falls.STATEMENT
    reading: str = ""
    stated: StatedRate | None = None
    cell: Cell | None = None
    weight: Weight | None = None
    repair: str = ""
    paper: str = ""
    about: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The first paragraph of the text, on one line."""
        return " ".join(self.text.split("\n\n")[0].split())


class Mishap(StrEnum):
    """The ways in which a claim can end without a verdict of its own."""

    ERROR = "error"
    TIMEOUT = "timed out"
    CRASH = "crashed"


@dataclass(frozen=True)
class Failure:
    kind: Mishap
    message: str


@dataclass(frozen=True)
class Result:
    """The outcome of one row of a claim. One that failed to finish is inconclusive, and never as expected."""

    claim: Statement
    verdict: Verdict
    evidence: Evidence | None = None
    level: float | None = None
    checks: tuple[Check, ...] = ()
    fit: Fit | None = None
    pair: str = ""
    seed: int | None = None
    failure: Failure | None = None
    seconds: float = field(default=0.0, compare=False)

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def as_expected(self) -> bool:
        return self.failure is None and self.verdict is self.claim.expect

    @property
    def outcome(self) -> str:
        """The verdict, or how the claim failed to reach one."""
        return self.failure.kind if self.failure else self.verdict

    @property
    def verdict_text(self) -> str:
        """The outcome, with what falls if it is a refutation."""
        return f"{self.outcome} ({self.claim.falls})" if self.verdict is Verdict.REFUTED else str(self.outcome)

    @property
    def main_rate(self) -> Check | None:
        return main_rate(self.checks)

    @property
    def stated(self) -> StatedRate | None:
        main = self.main_rate
        return self.claim.stated if main is None else main.stated

    @property
    def exponent(self) -> float | None:
        """The measured exponent, if the data pin one down."""
        return self.fit.exponent if self.fit else None

    @property
    def proved(self) -> bool:
        return False

    @property
    def witness(self) -> str:
        """What keeps the claim from holding: the check that refutes it or is undecided, or the failure."""
        if self.failure:
            return self.failure.message
        check = deciding(self.checks)[1]
        return "" if check is None else f"a {check.role} fails: {check}" if check.role else str(check)

    def row(self) -> tuple[str, str, str, str, str, str]:
        """The line of the table of verdicts, as text."""
        main = self.main_rate
        measured = str(self.fit or (main.rate.trend if main is not None and main.rate else ""))
        evidence = str(self.evidence or "") + (f" {100 * self.level:.6g}%" if self.level is not None else "")
        source = ", ".join(filter(None, (self.claim.source, self.claim.reading and f"{self.claim.reading} reading")))
        return self.id, source, str(self.stated or ""), measured, self.verdict_text, evidence

    def __repr__(self) -> str:
        return f"<Result {self.id}: {self.verdict_text}" + (f"; {self.witness}>" if self.witness else ">")

    def _repr_html_(self) -> str:
        lines = [(check.label, check.detail, check.verdict, check.evidence) for check in self.checks]
        caption = f"{self.id}: {self.verdict_text}. {self.failure.message if self.failure else self.claim.summary}"
        return html_table(caption, ("check", "found", "verdict", "evidence"), lines)


RESULT_COLUMNS = ("claim", "source", "stated", "measured", "verdict", "evidence")


@dataclass(frozen=True)
class Run:
    """The results of one `verify`. `unfinished` names the claims that an interruption left out."""

    results: tuple[Result, ...]
    seed: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)
    unfinished: tuple[str, ...] = ()
    figures: Mapping[str, Plot] = field(default_factory=dict, compare=False)
    papers: tuple[Paper, ...] = ()
    not_run: tuple[Statement, ...] = ()

    @property
    def partial(self) -> bool:
        return bool(self.unfinished)

    @property
    def as_expected(self) -> bool:
        return not self.partial and all(result.as_expected for result in self.results)

    def __getitem__(self, id: str) -> Result:
        return {result.id: result for result in self.results}[id]

    def __str__(self) -> str:
        counts = Counter(result.outcome for result in self.results)
        total, surprises = len(self.results), sum(not result.as_expected for result in self.results)
        plurals = {"holds": "hold", "error": "errors"}
        parts = [
            f"{counts[name]} {plurals.get(name, name) if counts[name] > 1 else name}"
            for name in (*Verdict, *Mishap)
            if counts[name]
        ]
        text = f"{total} claim{'s' * (total != 1)}"
        if total:
            text += f": {', '.join(parts)}; " + (f"{surprises} not as recorded" if surprises else "all as recorded")
        return text + (f". Partial run: {len(self.unfinished)} did not finish" if self.partial else "")

    def __repr__(self) -> str:
        return f"<Run: {self}>"

    def _repr_html_(self) -> str:
        return html_table(str(self), RESULT_COLUMNS, [result.row() for result in self.results])
