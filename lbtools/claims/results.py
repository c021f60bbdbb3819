"""What a claim says, what came of it, and a whole run. All plain data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from lbtools.claims.check import Check, deciding, main_rate
from lbtools.claims.paper import Paper, Weight
from lbtools.claims.plots import Plot
from lbtools.claims.tables import Cell
from lbtools.rates.notebook import html_table
from lbtools.rates.proof import RateProof
from lbtools.rates.rates import Fit, Rate, StatedRate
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
    """The outcome of one row of a claim. One that failed to finish is inconclusive, and never as expected.

    Attributes:
        claim: What was declared: `id`, `source`, `text`, `params`, `expect` and the other options.
        verdict: "holds", "refuted" or "inconclusive".
        evidence: The weakest step that the verdict rests on; None if the claim did not finish.
        level: The confidence level, if the evidence is statistical.
        checks: Every check that the claim made.
        fit: The powers of its main rate, which is the first that it asserts.
        pair: The pair that it is about, as text.
        seed: The seed that its function was given, if it takes one.
        failure: The `kind` and `message` of an error, a timeout or a crash.
        seconds: How long it took.

    Examples:
        >>> import lbtools as lb
        >>> result = lb.verify(lb.rate_claim("square", exponent=2)(lambda eps: float(eps) ** 2))["square"]
        >>> print(result.verdict, result.evidence, result.measured, result.basis)
        holds numeric 2.000 fitted
    """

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
        """Whether it ran to its end, with the verdict that `expect` records."""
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
        """The check whose rate the tables show, if there is one."""
        return main_rate(self.checks)

    @property
    def stated(self) -> StatedRate | None:
        """The rate that the claim states, if any."""
        main = self.main_rate
        return self.claim.stated if main is None else main.stated

    @property
    def exponent(self) -> float | None:
        """The measured exponent, if the data pin one down."""
        return self.fit.exponent if self.fit else None

    @property
    def proof(self) -> RateProof | None:
        """The proof of the main rate, if it has one."""
        return next((rate.proof for rate in self._rates), None)

    @property
    def proved(self) -> bool:
        """Whether the claim asserts a rate, and each one that it asserts is proved."""
        return bool(self._rates) and all(rate.proof for rate in self._rates)

    @property
    def no_proof(self) -> str:
        """Why the first rate that is only fitted has no proof."""
        return next((rate.no_proof for rate in self._rates if rate.proof is None), "")

    @property
    def basis(self) -> str:
        """The range on which the rates are proved, or "partly proved", or "fitted"; empty if there is no rate."""
        ranges = [(rate.proof.up_to, rate.basis) for rate in self._rates if rate.proof]
        return min(ranges)[1] if self.proved else "partly proved" if ranges else "fitted" if self._rates else ""

    @property
    def measured(self) -> str:
        """The main rate's exponent as text, or its trend if it has none."""
        return str(self.fit or next((rate.trend for rate in self._rates), ""))

    @property
    def _rates(self) -> list[Rate]:
        return [check.rate for check in self.checks if check.rate and not check.role]

    @property
    def witness(self) -> str:
        """What keeps the claim from holding: the check that refutes it or is undecided, or the failure."""
        if self.failure:
            return self.failure.message
        check = deciding(self.checks)[1]
        return "" if check is None else f"a {check.role} fails: {check}" if check.role else str(check)

    def row(self) -> tuple[str, str, str, str, str, str]:
        """The line of the table of verdicts, as text."""
        evidence = str(self.evidence or "") + (f" {100 * self.level:.6g}%" if self.level is not None else "")
        source = ", ".join(filter(None, (self.claim.source, self.claim.reading and f"{self.claim.reading} reading")))
        return self.id, source, str(self.stated or ""), self.measured, self.verdict_text, evidence

    def __repr__(self) -> str:
        return f"<Result {self.id}: {self.verdict_text}" + (f"; {self.witness}>" if self.witness else ">")

    def _repr_html_(self) -> str:
        lines = [(check.label, check.detail, check.verdict, check.evidence) for check in self.checks]
        caption = f"{self.id}: {self.verdict_text}. {self.failure.message if self.failure else self.claim.summary}"
        return html_table(caption, ("check", "found", "verdict", "evidence"), lines)


RESULT_COLUMNS = ("claim", "source", "stated", "measured", "verdict", "evidence")


@dataclass(frozen=True)
class Run:
    """The results of one `verify`. `run[id]` is the `Result` of one row.

    Attributes:
        results: One for each row, in the order of the ids.
        seed: The seed from which each row's own is derived.
        versions: Those of Python and of the packages that computed the run.
        unfinished: The ids that an interruption left out.
        figures: The plots by id, if any were asked for.
        papers: The papers that the claims are about.
        not_run: The other rows about those papers.

    Examples:
        >>> import lbtools as lb
        >>> run = lb.verify(lb.claim("small")(lambda: lb.at_most(1, 2)))
        >>> run.as_expected, run["small"]
        (True, <Result small: holds>)
    """

    results: tuple[Result, ...]
    seed: int = 0
    versions: Mapping[str, str] = field(default_factory=dict)
    unfinished: tuple[str, ...] = ()
    figures: Mapping[str, Plot] = field(default_factory=dict, compare=False)
    papers: tuple[Paper, ...] = ()
    not_run: tuple[Statement, ...] = ()

    @property
    def partial(self) -> bool:
        """Whether it was stopped before every claim had finished."""
        return bool(self.unfinished)

    @property
    def as_expected(self) -> bool:
        """Whether it finished, with every verdict as recorded."""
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
