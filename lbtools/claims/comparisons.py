"""Checks that compare two values. The verdict and its evidence follow from the kind of values given."""

from fractions import Fraction
from typing import Any

from lbtools.claims.check import Check
from lbtools.estimands import Assumption
from lbtools.laws.coercion import LawLike, as_law
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, Undecided
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.watching import watch_rounding
from lbtools.rates.values import ConfidenceInterval, Noisy, Quantity, quantity
from lbtools.rates.verdicts import Evidence, Verdict, weakest, word

_DIGITS = 60


def at_most(left: Any, right: Any, label: str = "", *, strict: bool = False, tie_digits: int | None = None) -> Check:
    """Check that left ≤ right, or left < right if `strict`.

    Overlapping sides are inconclusive. The evidence is that of the weaker side.

    Args:
        left: An exact number, an enclosure, a float, a `Noisy` value or a `ConfidenceInterval`.
        right: The same. A short float such as 0.1 is taken as typed, and so as exact.
        label: What is compared.
        strict: Whether equality is excluded.
        tie_digits: Where equality is attained no enclosure can prove it. This lets sides pass that overlap and agree
            to so many digits.

    Raises:
        InputError: If a side is no number, or both `strict` and `tie_digits` are given.

    Examples:
        >>> at_most("80/77", 1, "the constant")
        <Check refuted (exact): the constant: 80/77 > 1 (claimed ≤)>
    """
    return _ordered(_Sides(left, right), label, strict, tie_digits, flipped=False)


def at_least(left: Any, right: Any, label: str = "", *, strict: bool = False, tie_digits: int | None = None) -> Check:
    """Check that left ≥ right, or left > right if `strict`. It mirrors `at_most`.

    Args:
        left: An exact number, an enclosure, a float, a `Noisy` value or a `ConfidenceInterval`.
        right: The same. A short float such as 0.1 is taken as typed, and so as exact.
        label: What is compared.
        strict: Whether equality is excluded.
        tie_digits: Lets sides pass that overlap and agree to so many digits.

    Raises:
        InputError: If a side is no number, or both `strict` and `tie_digits` are given.

    Examples:
        >>> at_least("sqrt(2)", 1.4).verdict == "holds"
        True
    """
    return _ordered(_Sides(left, right), label, strict, tie_digits, flipped=True)


def equal(left: Any, right: Any, label: str = "", *, digits: int = 12) -> Check:
    """Check that two exact numbers are equal, or that two other values agree to `digits` digits.

    Certified enclosures that do not overlap are refuted however close they are. A confidence interval agrees with
    whatever it overlaps, so it says only as much as it is narrow.

    Args:
        left: An exact number, an enclosure, a float, a `Noisy` value or a `ConfidenceInterval`.
        right: The same.
        label: What is compared.
        digits: How far values that are not exact must agree.

    Raises:
        InputError: If a side is no number, or `digits` is not a positive whole number.

    Examples:
        >>> equal("sqrt(8)", "2*sqrt(2)")
        <Check holds (exact): 2.828427125 = 2.828427125>
    """
    sides = _Sides(left, right)
    a, b = sides.enclosures
    if sides.sign is not None:
        return sides.check(label, sides.sign == 0, "=" if sides.sign == 0 else "≠")
    if sides.evidence is Evidence.STATISTICAL:
        return sides.check(label, a.overlaps(b), "overlaps" if a.overlaps(b) else "≠")
    if sides.evidence is Evidence.CERTIFIED and not a.overlaps(b):
        return sides.check(label, False, "≠")
    agree = _agree(a, b, digits)
    return sides.check(label, agree, {True: "=", False: "≠", None: "overlaps"}[agree], f" to {digits} digits")


def is_true(condition: Any, label: str, *, evidence: str) -> Check:
    """Record a fact that your own code has decided, with the evidence for it.

    Prefer `at_most` to `is_true(a < b, ...)`: between enclosures, `<` is also false when it is undecided.

    Args:
        condition: Whether the fact is true.
        label: The fact, in words.
        evidence: "exact", "certified", "numeric" or "statistical". You vouch for it.

    Raises:
        InputError: If the evidence is none of those words.

    Examples:
        >>> is_true(91 % 7 == 0, "7 divides 91", evidence="exact")
        <Check holds (exact): 7 divides 91: true>
    """
    verdict = Verdict.HOLDS if condition else Verdict.REFUTED
    return Check(label, verdict, word(Evidence, evidence, "evidence"), "true" if condition else "false")


def belongs(law: LawLike, assumption: Assumption, label: str = "", *, digits: int | None = None) -> Check:
    """Check that a law meets an assumption. The detail gives the constants found, or the point where it fails.

    It is certified only if the law, the membership and each constant are, and the assumption's own code rounds
    nothing. A membership that cannot be decided is inconclusive.

    Args:
        law: The law to examine.
        assumption: The class, such as `RegularQuantile(c1=1)`.
        label: What the law is.
        digits: The digits of the constants, if not those of the assumption's own `check`. Fewer are quicker.

    Raises:
        InputError: If the arguments are not a law and an assumption.

    Examples:
        >>> import lbtools as lb
        >>> belongs(lb.Uniform(0, 1), lb.RegularQuantile(c1=2)).verdict == "refuted"
        True
    """
    if not callable(getattr(assumption, "check", None)):
        raise InputError(f"belongs takes a law and then an assumption, not {shown(assumption)}")
    law = as_law(law, "the law")
    try:
        with watch_rounding() as watch:
            found = assumption.check(law) if digits is None else assumption.check(law, digits)
    except Undecided as error:
        return Check(label, Verdict.INCONCLUSIVE, Evidence.CERTIFIED if law.certified else Evidence.NUMERIC, str(error))
    certified = law.certified and found.certified and all(value.certified for value in found.constants.values())
    certified = certified and not watch.rounded
    constants = ", ".join(f"{name} = {value.format(6)}" for name, value in found.constants.items())
    return Check(
        label,
        Verdict.HOLDS if found else Verdict.REFUTED,
        Evidence.CERTIFIED if certified else Evidence.NUMERIC,
        constants if found else found.reason,
        tuple(found.constants.values()),
    )


class _Sides:
    """Two values, ready to be compared."""

    def __init__(self, left: Any, right: Any) -> None:
        sides = quantity(left, "the left side"), quantity(_as_typed(right), "the right side")
        self.values = tuple(side.interval() if isinstance(side, Noisy) else side for side in sides)
        self.enclosures = tuple(_enclosure(value) for value in self.values)
        self.evidence = weakest(_evidence(value) for value in self.values)
        a, b = self.values
        self.sign = (a - b).sign() if isinstance(a, Exact) and isinstance(b, Exact) else None

    def check(self, label: str, holds: bool | None, relation: str, remark: str = "") -> Check:
        verdict = {True: Verdict.HOLDS, False: Verdict.REFUTED, None: Verdict.INCONCLUSIVE}[holds]
        risks = [1 - value.level for value in self.values if isinstance(value, ConfidenceInterval)]
        digits = 10
        while digits < _DIGITS and holds is False and _text(self.values[0], digits) == _text(self.values[1], digits):
            digits += 10
        left, right = (_text(value, digits) for value in self.values)
        detail = f"{left} {relation} {right}{remark}"
        return Check(str(label), verdict, self.evidence, detail, self.enclosures, 1 - sum(risks) if risks else None)


def _as_typed(bound: Any) -> Any:
    """A short float on the right, such as 0.1 or 1/3, is a bound that was typed. Any other was computed."""
    if type(bound) is float and 1e-300 < abs(bound) < 1e300 and len(str(typed := exact(bound))) <= 10:
        return typed
    return bound


def _ordered(sides: _Sides, label: str, strict: bool, tie_digits: int | None, flipped: bool) -> Check:
    if strict and tie_digits is not None:
        raise InputError("a strict inequality allows no tie: give strict or tie_digits, not both")
    small, large = reversed(sides.enclosures) if flipped else sides.enclosures
    holds: bool | None
    if sides.sign is not None:
        sign = -sides.sign if flipped else sides.sign
        holds = sign < 0 if strict else sign <= 0
    elif strict:
        holds = True if small.upper < large.lower else False if small.lower >= large.upper else None
    else:
        holds = True if small.upper <= large.lower else False if small.lower > large.upper else None
    may_tie = holds is None or (holds is False and sides.evidence is Evidence.NUMERIC)
    if may_tie and tie_digits is not None and _agree(small, large, tie_digits):
        return sides.check(label, True, "=", f" to {tie_digits} digits")
    if holds is None:
        hint = (
            "" if strict or tie_digits or not _agree(small, large, 6) else "; if the two may be equal, give tie_digits"
        )
        return sides.check(label, None, "overlaps", hint)
    claimed, opposite = ((">", "≤") if strict else ("≥", "<")) if flipped else (("<", "≥") if strict else ("≤", ">"))
    return sides.check(label, True, claimed) if holds else sides.check(label, False, opposite, f" (claimed {claimed})")


def _agree(a: Enclosure, b: Enclosure, digits: int) -> bool | None:
    if not (isinstance(digits, int) and digits > 0):
        raise InputError(f"a number of digits must be a positive whole number, not {digits!r}")
    if a.is_infinite or b.is_infinite or a.lower == a.upper == b.lower == b.upper:
        return bool(a.lower == b.lower and a.upper == b.upper)
    difference, allowed = abs(a - b), (abs(a) + abs(b)) * Fraction(1, 2 * 10**digits)
    return True if difference <= allowed else False if difference > allowed else None


def _enclosure(value: Quantity) -> Enclosure:
    if isinstance(value, ConfidenceInterval):
        return Enclosure(Enclosure.of(float(value.lower)).lower, Enclosure.of(float(value.upper)).upper, False)
    if isinstance(value, Exact):
        return value.enclosure(_DIGITS)
    assert isinstance(value, Enclosure)
    return value


def _evidence(value: Quantity) -> Evidence:
    if isinstance(value, Enclosure):
        return Evidence.CERTIFIED if value.certified else Evidence.NUMERIC
    return Evidence.EXACT if isinstance(value, Exact) else Evidence.STATISTICAL


def _text(value: Quantity, digits: int) -> str:
    if isinstance(value, Enclosure):
        return value.format(digits)
    if isinstance(value, Exact):
        short = value.is_rational and max(map(abs, value.as_fraction().as_integer_ratio())) < 10**9
        return str(value) if short else value.enclosure(_DIGITS).format(digits)
    return str(value)
