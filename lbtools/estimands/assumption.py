"""What every class of laws offers: a check that finds its constants, or the point where it fails."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.analysis.extrema import Extreme
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import Undecided
from lbtools.numerics.exact.number import Exact, Number, exact, positive
from lbtools.numerics.limits import bits_for
from lbtools.numerics.precision import working_precision


@dataclass(frozen=True)
class Membership:
    """Whether a law is in a class, with the best constants found, or the point where a condition fails.

    It is true if the law is in the class, and prints as a sentence.

    Args:
        holds: Whether the law is in the class.
        constants: The best value of each constant, by name.
        radius: That of the neighbourhoods that were examined.
        witness: A point at or near which a condition fails.
        reason: How it fails.
        certified: Whether the answer is proved. A claim that rests on one that is not has the evidence "numeric".

    Examples:
        >>> import lbtools as lb
        >>> found = lb.BoundedVariance(1).check(lb.Normal(0, 2))
        >>> bool(found), found.certified, found.reason
        (False, True, 'the variance is 4, above c = 1')
    """

    holds: bool
    constants: Mapping[str, Enclosure] = field(default_factory=dict)
    radius: Exact | None = None
    witness: Enclosure | None = None
    reason: str = ""
    certified: bool = True

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        constants = ", ".join(f"{name} = {value.format(6)}" for name, value in self.constants.items())
        radius = "" if self.radius is None else f" within {self.radius.brief()}"
        text = f"holds{radius}{constants and ', with '}{constants}" if self.holds else f"fails: {self.reason}"
        return text + ("" if self.certified else " (not certified)")


class Condition(NamedTuple):
    constant: str
    what: str
    found: Extreme
    is_lower: bool  # the constant is a lower bound, which must be positive; else an upper one, which must be finite
    has_point: bool = True


class Assumption:
    """A class of laws. A constant that is given is imposed; one that is left out is found.

    `check(law)` gives a `Membership`, and `law in assumption` its truth. To write your own, subclass this and define
    `check`; pass `certified=False` to the `Membership` unless you have proved it.

    Args:
        **constants: The constants to impose, by name; None leaves one free. `radius` sets the neighbourhoods' size.

    Raises:
        InputError: A constant is negative, or the radius is 0.

    Examples:
        >>> import lbtools as lb
        >>> class Positive(lb.Assumption):
        ...     def check(self, law, digits=10):
        ...         return lb.Membership(bool(lb.Minimum()(law) >= 0), certified=law.certified)
        >>> lb.Exponential(1) in Positive(), lb.Normal() in Positive()
        (True, False)
    """

    def __init__(self, **constants: Number | None) -> None:
        self._imposed = {
            name: positive(value, name, or_zero=True) for name, value in constants.items() if value is not None
        }
        self._radius = self._imposed.pop("radius", None)
        if self._radius is not None:
            positive(self._radius, "radius")

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[Condition]]:
        raise NotImplementedError(f"{type(self).__name__} must define check(law, digits=10)")

    def check(self, law: LawLike, digits: int = 10) -> Membership:
        """Whether the law is in the class, with its constants to `digits` digits. It is certified if the law is.

        Raises:
            PrecisionError: A constant can be neither told from its limit, or from 0, nor proved equal to it.
        """
        law = as_law(law, "the argument")
        with working_precision(bits_for(digits)):
            radius, conditions = self._examine(law, digits)
            constants: dict[str, Enclosure] = {}
            for condition in conditions:
                value, old = condition.found.enclosure(digits), constants.get(condition.constant)
                pick = min if condition.is_lower else max
                constants[condition.constant] = (
                    value
                    if old is None
                    else Enclosure(
                        pick(old.lower, value.lower), pick(old.upper, value.upper), old.certified and value.certified
                    )
                )
            certified = law.certified and all(value.certified for value in constants.values())
            doubts = []
            for condition in conditions:
                try:
                    fault = self._fault(condition, digits)
                except Undecided as doubt:  # another condition may still fail for certain
                    doubts.append(doubt)
                    continue
                if fault:
                    witness = condition.found.point.enclosure(digits) if condition.has_point else None
                    where = "" if witness is None else f" at x = {witness.format(digits)}"
                    value = condition.found.enclosure(digits)
                    reason = f"{condition.what} is {'infinite' if value.is_infinite else value.format(6)}{where}{fault}"
                    return Membership(False, constants, radius, witness, reason, certified)
        if doubts:
            raise doubts[0]
        return Membership(True, constants, radius, certified=certified)

    def _fault(self, condition: Condition, digits: int) -> str:
        """How the condition fails, or nothing. Raises Undecided where neither is proved."""
        value, limit = condition.found.value, self._imposed.get(condition.constant)
        enclosure = condition.found.enclosure(digits)
        if enclosure.is_infinite and not condition.is_lower:
            return ", but it must be bounded"
        if condition.is_lower and not enclosure > 0:
            if enclosure <= 0 or not enclosure.certified:
                return ", but it must stay above 0"
            raise Undecided(f"{condition.what} cannot be told from 0")
        if limit is None:
            return ""
        if not enclosure.certified:
            value = exact(enclosure.upper if condition.is_lower else enclosure.lower)
        with contextlib.suppress(Undecided):
            if value >= limit if condition.is_lower else value <= limit:
                return ""
            if value < limit if condition.is_lower else value > limit:
                return f", {'below' if condition.is_lower else 'above'} {condition.constant} = {limit.brief()}"
        raise Undecided(f"{condition.what} equals {condition.constant} to {digits} digits; ask for more, or leave room")

    def __contains__(self, law: LawLike) -> bool:
        return self.check(law).holds

    def _arguments(self) -> dict[str, Exact]:
        return self._imposed | ({} if self._radius is None else {"radius": self._radius})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self._arguments().items())})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(other) == repr(self)

    def __hash__(self) -> int:
        return hash(repr(self))
