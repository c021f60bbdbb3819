"""What the terminal, the page and the LaTeX say in the same words."""

from collections.abc import Iterable

from lbtools.claims.cells import Bound, FilledCell
from lbtools.claims.check import Check, deciding
from lbtools.claims.results import Result
from lbtools.rates.rates import Rate
from lbtools.rates.verdicts import Verdict

CELL_COLUMNS = ("", "", "printed", "lower bound found", "upper bound found", "comparison")

EVIDENCE_NOTE = "Bounds are exponents of ε, measured on finitely many ε: evidence for a rate, not a proof of it."

MOST_CHECKS = 24


def surprise(result: Result) -> str:
    """Why a result makes the run fail, if it does."""
    if result.as_expected:
        return ""
    return str(result.outcome) if result.failure else f"{result.verdict}, but recorded as {result.claim.expect}"


def facts(result: Result) -> list[tuple[str, str]]:
    """What there is to say of a result besides its statement and its checks."""
    claim, (_, _, stated, measured, _, evidence) = result.claim, result.row()
    listed = {
        "source": claim.source,
        "reading": claim.reading,
        "stated": stated,
        "measured": measured,
        "evidence": evidence,
        "recorded": "" if result.as_expected or result.failure else claim.expect,
        "seed": "" if result.seed is None else str(result.seed),
        "pair": result.pair,
        "witness" if result.verdict is Verdict.REFUTED else "cause": result.witness,
    }
    return [(name, value) for name, value in listed.items() if value]


def shown_checks(result: Result) -> tuple[tuple[Check, ...], int]:
    """The checks worth the space, in their order, and how many are left out: witness, rates and failures come first."""
    checks, witness = result.checks, deciding(result.checks)[1]
    ranked = sorted(range(len(checks)), key=lambda i: (checks[i] is not witness, not checks[i].rate, bool(checks[i])))
    return tuple(checks[i] for i in sorted(ranked[:MOST_CHECKS])), max(0, len(checks) - MOST_CHECKS)


def rate_remarks(rate: Rate) -> list[str]:
    return [remark for remark in ("" if rate.settled else str(rate), rate.note) if remark]


def bound_text(bound: Bound) -> str:
    return f"{bound.fit} ({bound.reading})" if bound.reading else str(bound.fit)


def cell_row(cell: FilledCell) -> tuple[str, ...]:
    def side(bounds: Iterable[Bound]) -> str:
        return "\n".join(map(bound_text, bounds)) or "none"

    return (
        cell.row,
        cell.column,
        str(cell.printed),
        side(cell.lower),
        side(cell.upper),
        cell.comment.replace("; ", "\n"),
    )
