"""The mean of a function between quantiles, of which every built-in functional is a case."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from lbtools.estimands.functional import Functional
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.laws.reading import read_level, read_list
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.quantiles import centre_of_symmetry
from lbtools.measures.formulas.reading import read_function
from lbtools.measures.tails import has_heavy_tail
from lbtools.measures.terms.infinite import sum_of
from lbtools.measures.values import certain_or_estimated
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges


class ConditionalMean(Functional):
    """E[h(X) | X in S], where S is a union of intervals between quantiles.

    The value is the average of h(F⁻¹(u)) over those levels u, so an atom that straddles a level counts in part. It is
    certified if the law is, unless h is a callable or a formula without known error bounds.

    Args:
        h: A list of coefficients, lowest power first; a sympy formula; or a callable.
        levels: The intervals `(alpha1, alpha2)`, within [0, 1]. A lone one may have equal ends, for h at a quantile.

    Raises:
        InputError: The intervals overlap or are out of order; or, on a call, the mean is ∞ − ∞.

    Examples:
        >>> import lbtools as lb
        >>> lb.ConditionalMean([0, 0, 1], [("1/2", 1)])(lb.Uniform(0, 2)).format(5)
        '2.3333'
    """

    def __init__(self, h: Any, levels: Sequence[tuple[Number, Number]] = ((0, 1),)) -> None:
        self._function = read_function(h)
        self._h = self._function.given
        pairs = read_list(levels, "levels", 2, "(alpha1, alpha2)")
        self._intervals = sorted((read_level(lo, "alpha1"), read_level(hi, "alpha2")) for lo, hi in pairs)
        for lo, hi in self._intervals:
            if lo > hi or (lo == hi and len(pairs) > 1):
                raise InputError(f"alpha1 must be less than alpha2, but they are {lo.brief()} and {hi.brief()}")
        if any(right[0] < left[1] for left, right in pairwise(self._intervals)):
            raise InputError("the intervals of levels overlap")
        self._arguments: tuple[Any, ...] = self._h, self._intervals

    @property
    def name(self) -> str:
        return "conditional mean"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self._arguments))})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ConditionalMean) and (self._h, self._intervals) == (other._h, other._intervals)

    def __hash__(self) -> int:
        return hash(tuple(self._intervals))

    def _is_infinite(self, law: Law) -> bool:
        level, top = self._intervals[0]
        return level == top and level in (ZERO, ONE) and law.support[int(level)] is None

    def _exact(self, law: Law) -> Exact:
        (first, top), measure = self._intervals[0], law._measure
        if first == top:
            return self._function.at(law._quantile(first))
        levels = [level for interval in self._intervals for level in interval]
        if isinstance(self._h, Polynomial) and self._h == X and levels == [1 - level for level in reversed(levels)]:
            centre = centre_of_symmetry(measure) if law.certified else None
            if centre is not None and (first or not has_heavy_tail(measure)):  # a Cauchy law has no mean
                return centre
        total = sum_of(partial(self._between, law, *interval) for interval in self._intervals)
        return total / sum((hi - lo for lo, hi in self._intervals), ZERO)

    def _between(self, law: Law, lo: Exact, hi: Exact) -> Exact:
        """∫ h(F⁻¹(u)) du from lo to hi: the integral between the quantiles, corrected for atoms at them."""
        ends = [None if level in (ZERO, ONE) else law._quantile(level) for level in (lo, hi)]
        total = expectation(law._measure, self._h, *ends)
        for end, level, sign in zip(ends, (lo, hi), (1, -1), strict=True):
            if end is not None and law._measure.sharp.mass_at(end):
                total += sign * self._function.at(end) * (law._measure.cumulative.value(end) - level)
        return total

    def _estimate(self, law: Law) -> Enclosure:
        return law.floats._estimates.mean_between(self._h, self._intervals, law._estimated_expectation)

    def __call__(self, law: LawLike, digits: int = 15) -> Enclosure:
        law = as_law(law, "the argument")
        if self._is_infinite(law):
            if not (isinstance(self._h, Polynomial) and self._h == X):
                raise InputError("the law is unbounded, so h has no value at its extreme quantile")
            return law.quantile(self._intervals[0][0], digits)
        return certain_or_estimated(lambda: self._exact(law), lambda: self._estimate(law), digits, law.certified)

    def _difference(self, first: Law, second: Law) -> Exact:
        """Raises Diverges(1) if one value is infinite, and InputError if both are, in the same direction."""
        values, infinities = [], []
        for law in () if first == second else (first, second):
            try:
                values.append(self._exact(law))
            except Diverges as infinite:
                infinities.append(infinite.args)
        if len(infinities) == 2 and infinities[0] == infinities[1]:
            raise InputError(f"the {self.name} of both laws is infinite, so they have no gap")
        if infinities:
            raise Diverges(1)
        return values[0] - values[1] if values else ZERO

    def _exact_gap(self, first: Law, second: Law) -> Exact:
        if any(map(self._is_infinite, (first, second))) or type(self).__call__ is not ConditionalMean.__call__:
            return super()._exact_gap(first, second)
        return abs(self._difference(first, second))

    @followed
    def gap(self, first: LawLike, second: LawLike, digits: int = 15) -> Enclosure:
        laws = first, second = as_law(first, "first"), as_law(second, "second")
        if any(map(self._is_infinite, laws)) or type(self).__call__ is not ConditionalMean.__call__:
            return super().gap(first, second, digits)

        def difference() -> Enclosure:
            return abs(self._difference(first, second).enclosure(digits))

        def estimate() -> Enclosure:
            values = [self._estimate(law) for law in laws]
            if values[0].is_infinite and values[0] == values[1]:
                raise InputError(f"the {self.name} of both laws is infinite, so they have no gap")
            return abs(values[0] - values[1])

        return certain_or_estimated(difference, estimate, digits, first.certified and second.certified)
