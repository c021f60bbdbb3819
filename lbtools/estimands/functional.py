"""What every functional offers: a value at a law, and the gap between two laws."""

from __future__ import annotations

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.following import followed


class Functional:
    """A number g(F) that summarises a law. Call it on a law for its value; `gap` compares two laws.

    To write your own, subclass this and define `__call__(self, law, digits=15)`, returning an enclosure. Its values and
    gaps are certified when those enclosures are.

    Attributes:
        levels: (α₁, α₂), if it is the mean between those two quantiles; else None.

    Raises:
        InputError: From `gap`, if both values are infinite with the same sign.
        PrecisionError: From `gap`, if the values share more digits than can be computed.

    Examples:
        >>> import lbtools as lb
        >>> class Deviation(lb.Functional):
        ...     def __call__(self, law, digits=15):
        ...         return lb.sqrt(law.variance(digits))
        >>> Deviation().gap(lb.Normal(0, 1), lb.Normal(0, 1 + lb.exact("1e-50"))).format(6)
        '1.00000e-50'
    """

    levels: tuple[Exact, Exact] | None = None  # (α₁, α₂), if it is the mean between those two quantiles

    @property
    def name(self) -> str:
        """What it is called in messages and reports."""
        return type(self).__name__

    def __call__(self, law: LawLike, digits: int = 15) -> Enclosure:
        """g(law), to `digits` digits."""
        raise NotImplementedError(f"{self.name} must define __call__(law, digits=15)")

    @followed
    def gap(self, first: LawLike, second: LawLike, digits: int = 15) -> Enclosure:
        """|g(first) − g(second)| to `digits` digits, however many the two values share."""
        tolerance, working = exact(2) ** -limits.bits_for(digits), digits + 5
        first, second = as_law(first, "first"), as_law(second, "second")
        if first == second:
            return Enclosure(0, 0, first.certified and second.certified)
        while True:
            values = [Enclosure.of(self(law, working), working) for law in (first, second)]
            if all(value.is_infinite for value in values) and values[0].lower == values[1].lower:
                raise InputError(f"the {self.name} of both laws is infinite, so they have no gap")
            gap = abs(values[0] - values[1])
            width = Enclosure(gap.upper, gap.upper) - Enclosure(gap.lower, gap.lower)
            if gap.is_infinite or not gap.certified or width <= gap * tolerance:
                return gap
            if working == limits.MAX_DIGITS:
                if gap.lower > 0:
                    raise PrecisionError(f"the gap needs more than {limits.MAX_DIGITS} digits of each value")
                return gap
            working = min(2 * working + 10, limits.MAX_DIGITS)

    def _exact_gap(self, first: Law, second: Law) -> Exact:
        """The gap as an exact number, with which a tie can be decided."""
        raise NoProof(f"the {self.name} has no exact form")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"
