"""A Check: one comparison that has been made, with its verdict. A claim is made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.rates.rates import Rate, StatedRate
from lbtools.rates.verdicts import Evidence, Verdict, weakest


@dataclass(frozen=True)
class Check:
    """`label` says what was compared and where, and `detail` what came out. It is true when it holds."""

    label: str
    verdict: Verdict
    evidence: Evidence
    detail: str
    values: tuple[Enclosure, ...] = ()
    level: float | None = None
    stated: StatedRate | None = None
    rate: Rate | None = None
    premise: bool = False

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __str__(self) -> str:
        return ": ".join(part for part in (self.label, self.detail) if part)

    def __repr__(self) -> str:
        return f"<Check {self.verdict} ({self.evidence}): {self}>"


def premise(check: Check) -> Check:
    """Mark a check as something that the claim needs and does not assert, such as that a witness is in the class.

    A claim with a premise that does not hold is inconclusive, whatever its other checks say.
    """
    if not isinstance(check, Check):
        raise InputError(f"premise takes a check, such as lb.at_most(a, b), not a {type(check).__name__}")
    return replace(check, premise=True)


def main_rate(checks: Sequence[Check]) -> Check | None:
    """The first rate that is asserted, which gives a claim its stated and measured exponent."""
    return next((check for check in checks if check.rate and not check.premise), None)


def deciding(checks: Sequence[Check]) -> tuple[Verdict, Check | None]:
    """The verdict of the checks together, and the check that keeps it from holding."""
    for check in checks:
        if check.premise and not check:
            return Verdict.INCONCLUSIVE, check
    for verdict in (Verdict.REFUTED, Verdict.INCONCLUSIVE):
        if found := [check for check in checks if check.verdict is verdict]:
            return verdict, min(found, key=lambda check: list(Evidence).index(check.evidence))
    return Verdict.HOLDS, None


def support(checks: Sequence[Check]) -> tuple[Evidence, float | None]:
    """The evidence for the verdict, and its confidence level by the union bound if it is statistical.

    A refutation rests on its witness and the premises alone.
    """
    verdict, witness = deciding(checks)
    used = [check for check in checks if verdict is not Verdict.REFUTED or check.premise or check is witness]
    risks = [1 - check.level for check in used if check.level is not None]
    return weakest(check.evidence for check in used), max(0.0, round(1 - math.fsum(risks), 12)) if risks else None
