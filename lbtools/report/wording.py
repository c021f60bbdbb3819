"""What the terminal, the page and the LaTeX say in the same words."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from lbtools.claims.check import Check, deciding
from lbtools.claims.paper import Paper, Weight
from lbtools.claims.results import Result
from lbtools.claims.review import Backed, Judged, Review, Standing
from lbtools.rates.rates import Rate
from lbtools.rates.verdicts import Verdict

MOST_CHECKS = 24

FINDING_HEADINGS = {
    Weight.RESULT: "What changes a result",
    Weight.ERRATUM: "Errata, each with a repair",
    None: "What stands",
    Weight.REMARK: "Remarks, which count against nothing",
}


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def claim_name(result: Result) -> str:
    """The id without the row's parameters."""
    return result.id.partition("/")[0]


def evidence_text(result: Result) -> str:
    """The weakest step, and for a rate whether it is proved or fitted."""
    return ", ".join(filter(None, (result.row()[-1], result.basis)))


def result_row(result: Result) -> tuple[str, ...]:
    return *result.row()[:-1], evidence_text(result)


def unproved(results: Iterable[Result]) -> dict[str, list[str]]:
    """For each reason that a rate has no proof, the claims that it applies to.

    A claim gives the reason of its first such row, without the lines of code, which `explain` quotes.
    """
    first: dict[str, str] = {}
    for result in results:
        if result.no_proof:
            first.setdefault(claim_name(result), re.sub(r"(?s)(, line \d+) \(.*", r"\1", result.no_proof))
    names: dict[str, list[str]] = {}
    for name, reason in first.items():
        names.setdefault(reason, []).append(name)
    return names


def rate_counts(results: Iterable[Result]) -> str:
    """How many rows have their rates proved. Empty if none has a rate."""
    counts = Counter(result.proved for result in results if result.basis)
    if len(counts) == 1:
        return f"{counted(counts.total(), 'rate')} {'proved' if counts[True] else 'fitted'}"
    return f"{counted(counts[True], 'rate')} proved and {counts[False]} fitted" if counts else ""


def sureness(item: Judged | Backed) -> str:
    """What the verdict on a statement, or a finding, rests on."""
    rows = item.deciding if isinstance(item, Judged) else item.results
    proved = {row.proved for row in rows if row.basis}
    rates = "rates proved" if item.proved else "some rates fitted" if True in proved else "rates fitted" * bool(proved)
    return ", ".join(filter(None, (item.evidence, rates)))


def citation(paper: Paper) -> str:
    return ", ".join(filter(None, (paper.authors, paper.venue)))


def tally(found: Review) -> str:
    counts = Counter(judged.standing for judged in found.statements)
    falling = [len(item.readings) == 1 for item in found.statements if item.standing is Standing.FALLS]
    only = " on one reading" if all(falling) else f" ({sum(falling)} of them on one reading)" * any(falling)
    forms = {
        Standing.CONFIRMED: ("is confirmed", "are confirmed"),
        Standing.ERRATUM: ("needs an erratum", "need an erratum"),
        Standing.PROOF_FALLS: ("loses its proof", "lose their proof"),
        Standing.FALLS: (f"falls{only}", f"fall{only}"),
    }
    forms |= {standing: (f"is {standing}", f"are {standing}") for standing in Standing if standing not in forms}
    parts = [f"{counts[standing]} {form[counts[standing] > 1]}" for standing, form in forms.items() if counts[standing]]
    return f"Of {counted(len(found.statements), 'statement')}, {joined(parts)}." if parts else ""


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))


def named_together(names: Iterable[str]) -> str:
    """Statements of one kind share its name.

    >>> named_together(["Lemma 1", "Corollary 2.1", "Lemma 4", "§5", "Corollary 3.1"])
    'Lemmas 1, 4; Corollaries 2.1, 3.1; §5'
    """
    kinds: dict[str, list[str]] = {}
    for name in names:
        kind, _, number = name.rpartition(" ")
        is_numbered = kind.isalpha() and any(character.isdigit() for character in number)
        kinds.setdefault(kind if is_numbered else name, []).append(number * is_numbered)
    plural = {kind: kind.removesuffix("y") + "ies" if kind.endswith("y") else kind + "s" for kind in kinds}
    listed = (f"{plural[kind] if numbers[1:] else kind} {', '.join(numbers)}" for kind, numbers in kinds.items())
    return "; ".join(part.strip() for part in listed)


def surprise(result: Result) -> str:
    """Why a result makes the run fail, if it does."""
    if result.as_expected:
        return ""
    return str(result.outcome) if result.failure else f"{result.verdict}, but recorded as {result.claim.expect}"


def facts(result: Result) -> list[tuple[str, str]]:
    """What there is to say of a result besides its statement and its checks."""
    claim, (_, _, stated, measured, _, evidence) = result.claim, result_row(result)
    is_refuted = result.verdict is Verdict.REFUTED
    listed = {
        "source": claim.source,
        "reading": claim.reading,
        "stated": stated,
        "measured": measured,
        "evidence": evidence,
        "recorded": "" if result.as_expected or result.failure else claim.expect,
        "seed": "" if result.seed is None else str(result.seed),
        "pair": result.pair,
        "witness" if is_refuted else "cause": result.witness,
        "weight": claim.weight.words if claim.weight and (claim.weight is Weight.REMARK or is_refuted) else "",
        "repair": claim.repair if is_refuted else "",
    }
    return [(name, value) for name, value in listed.items() if value]


def shown_checks(result: Result) -> tuple[tuple[Check, ...], int]:
    """The checks worth the space, in their order, and how many are left out: witness, rates and failures come first."""
    checks, witness = result.checks, deciding(result.checks)[1]
    ranked = sorted(range(len(checks)), key=lambda i: (checks[i] is not witness, not checks[i].rate, bool(checks[i])))
    return tuple(checks[i] for i in sorted(ranked[:MOST_CHECKS])), max(0, len(checks) - MOST_CHECKS)


def rate_remarks(rate: Rate) -> list[str]:
    why = rate.no_proof and f"Fitted, as no proof was found: {rate.no_proof}"
    return [remark for remark in ("" if rate.settled else str(rate), rate.note, why) if remark]
