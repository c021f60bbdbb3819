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
    """One comparison that has been made. It is true when it holds, and false when refuted or inconclusive.

    `at_most`, `equal`, `has_rate` and their like make checks; a claim returns or yields them.

    Attributes:
        label: What was compared, and where.
        verdict: "holds", "refuted" or "inconclusive".
        evidence: The weakest step on the way to the verdict.
        detail: What came out, in words.
        values: The enclosures that were compared, which a baseline compares again.
        level: The confidence level, if the evidence is statistical.
        stated: For a rate, the one that was claimed.
        rate: For a rate, the one that was proved or fitted.
        premise: Whether `premise` marked it.
        cross_check: Whether `cross_check` marked it.

    Examples:
        >>> import lbtools as lb
        >>> check = lb.at_most(2, 1)
        >>> bool(check), check.verdict == "refuted", check.detail
        (False, True, '2 > 1 (claimed ≤)')
    """

    label: str
    verdict: Verdict
    evidence: Evidence
    detail: str
    values: tuple[Enclosure, ...] = ()
    level: float | None = None
    stated: StatedRate | None = None
    rate: Rate | None = None
    premise: bool = False
    cross_check: bool = False

    @property
    def role(self) -> str:
        """The word for a check that the claim needs and does not assert; otherwise empty."""
        return "premise" if self.premise else "cross-check" if self.cross_check else ""

    def __bool__(self) -> bool:
        return self.verdict is Verdict.HOLDS

    def __str__(self) -> str:
        return ": ".join(part for part in (self.label, self.detail) if part)

    def __repr__(self) -> str:
        return f"<Check {self.verdict} ({self.evidence}): {self}>"


def premise(check: Check) -> Check:
    """Mark a check as something that the claim needs and does not assert, such as that a witness is in the class.

    A claim with a premise that does not hold is inconclusive, whatever its other checks say. A verdict rests on the
    premises, so its evidence is never better than theirs.

    Args:
        check: The check to mark.

    Raises:
        InputError: If it is no check.

    Examples:
        >>> import lbtools as lb
        >>> lb.premise(lb.belongs(lb.Uniform(0, 1), lb.RegularQuantile(c1=1))).premise
        True
    """
    return replace(_require_check(check, "premise"), premise=True)


def cross_check(check: Check) -> Check:
    """Mark a check as a second opinion, such as a simulation beside a guarantee that is proved.

    If it does not hold, the claim is inconclusive. If it does, it leaves the claim's evidence as it is, since the
    verdict does not rest on it. A claim needs some other check too.

    Args:
        check: The check to mark.

    Raises:
        InputError: If it is no check.

    Examples:
        >>> import lbtools as lb
        >>> checks = [lb.at_most("1/20", "1/10"), lb.cross_check(lb.at_most(lb.Noisy(0.04, 0.01), "1/10"))]
        >>> print(lb.verify(lb.claim("rare")(lambda: checks))["rare"].evidence)
        exact
    """
    return replace(_require_check(check, "cross_check"), cross_check=True)


def _require_check(check: Check, name: str) -> Check:
    if not isinstance(check, Check):
        raise InputError(f"{name} takes a check, such as lb.at_most(a, b), not a {type(check).__name__}")
    return check


def main_rate(checks: Sequence[Check]) -> Check | None:
    """The first rate that is asserted, which gives a claim its stated and measured exponent."""
    return next((check for check in checks if check.rate and not check.role), None)


def deciding(checks: Sequence[Check]) -> tuple[Verdict, Check | None]:
    """The verdict of the checks together, and the check that keeps it from holding."""
    for check in checks:
        if check.role and not check:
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
    used = [check for check in used if check.role != "cross-check" or not check]
    risks = [1 - check.level for check in used if check.level is not None]
    return weakest(check.evidence for check in used), max(0.0, round(1 - math.fsum(risks), 12)) if risks else None
