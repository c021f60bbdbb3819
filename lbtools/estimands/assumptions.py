"""Classes of laws: the regularity conditions under which a functional can be estimated."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from lbtools.estimands import regularity
from lbtools.estimands.assumption import Assumption as Assumption
from lbtools.estimands.assumption import Condition
from lbtools.estimands.assumption import Membership as Membership
from lbtools.laws.law import Law
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.extrema import Extreme
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError, NoProof, Undecided
from lbtools.numerics.exact.number import HALF, ZERO, Exact, Number, exact, positive
from lbtools.numerics.taylor.adaptive import Diverges


def _moment(value: Callable[[], Exact], estimate: Callable[[], Enclosure]) -> Extreme:
    try:
        found = value()
        found.sign_at(128)  # fails now if it cannot be computed
        return Extreme(found, ZERO)
    except Diverges:
        return Extreme(INFINITY, ZERO)
    except NoProof:
        return Extreme(estimate(), ZERO)


def _size(x: Exact, digits: int) -> Exact | Enclosure:
    try:
        return abs(x)
    except Undecided:
        return abs(x.enclosure(digits))


class BoundedVariance(Assumption):
    """The laws whose variance is at most c.

    Its `check` is certified if the law is and the constants can be bounded; the `Membership` says so.

    Args:
        c: The bound. Without it, the variance need only be finite.

    Raises:
        InputError: c is negative.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.BoundedVariance().check(lb.Uniform(0, 6)))
        holds, with c = 3
    """

    def __init__(self, c: Number | None = None) -> None:
        super().__init__(c=c)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[Condition]]:
        return None, [Condition("c", "the variance", _moment(law._variance, law.variance), False, False)]


class _AroundQuantiles(Assumption):
    def __init__(self, alpha: Number, top: Exact, **constants: Number | None) -> None:
        super().__init__(**constants)
        self.alpha = exact(alpha, "alpha")
        if not 0 < self.alpha < top:
            raise InputError(f"alpha must be strictly between 0 and {top}, not {self.alpha.brief()}")

    def _arguments(self) -> dict[str, Exact]:
        return {"alpha": self.alpha} | super()._arguments()

    def _around(self, law: Law, centres: list[Exact], digits: int) -> tuple[Exact, Iterator[Condition]]:
        radius = self._radius or min(regularity.regular_radius(law, centre) for centre in centres)
        extremes = [regularity.density_extremes(law, centre - radius, centre + radius, digits) for centre in centres]
        kinds = (("c1", "the density", True), ("c2", "the density's slope", False), ("c3", "the density", False))
        return radius, (
            Condition(name, what, found[index], is_lower)
            for index, (name, what, is_lower) in enumerate(kinds)
            for found in extremes
        )


class RegularQuantile(_AroundQuantiles):
    """The laws whose density, near the α-quantile, is at least c1 and has a slope of at most c2 in size.

    The greatest density there is reported as c3.
    Its `check` is certified if the law is and the constants can be bounded; the `Membership` says so.

    Args:
        alpha: The level α.
        c1: The least density. Without it, that need only be positive.
        c2: The greatest slope. Without it, that need only be finite.
        radius: How near. Without it, one is sought on which the law is regular.

    Raises:
        InputError: α is not strictly between 0 and 1, or a constant is negative.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.RegularQuantile(radius="1/4").check(lb.Beta(2, 1)))
        holds within 1/4, with c1 = 0.914214, c2 = 2, c3 = 1.91421
    """

    def __init__(
        self, alpha: Number = "1/2", c1: Number | None = None, c2: Number | None = None, radius: Number | None = None
    ) -> None:
        super().__init__(alpha, exact(1), c1=c1, c2=c2, radius=radius)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[Condition]]:
        radius, conditions = self._around(law, [regularity.centre(law, self.alpha)], digits)
        return radius, list(conditions)


class RegularTrimming(_AroundQuantiles):
    """The laws that are regular at the quantiles α and 1 − α, and have a finite second moment.

    A lower bound that is left out need only be positive, and an upper bound finite.
    Its `check` is certified if the law is and the constants can be bounded; the `Membership` says so.

    Args:
        alpha: The level α.
        c0: The greatest E X².
        c1: The least density near either quantile.
        c2: The greatest size of its slope there.
        c3: The greatest density there.
        c4: The greatest size of either quantile.
        c5: The least size of either quantile.
        radius: How near. Without it, one is sought on which the law is regular.

    Raises:
        InputError: α is not strictly between 0 and 1/2, or a constant is negative.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.RegularTrimming("1/4").check(lb.Uniform(-1, 3)))
        fails: the size of a quantile is 0 at x = 0, but it must stay above 0
    """

    def __init__(
        self,
        alpha: Number,
        c0: Number | None = None,
        c1: Number | None = None,
        c2: Number | None = None,
        c3: Number | None = None,
        c4: Number | None = None,
        c5: Number | None = None,
        radius: Number | None = None,
    ) -> None:
        super().__init__(alpha, HALF, c0=c0, c1=c1, c2=c2, c3=c3, c4=c4, c5=c5, radius=radius)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[Condition]]:
        centres = [regularity.centre(law, level) for level in (self.alpha, 1 - self.alpha)]
        radius, conditions = self._around(law, centres, digits)
        second = _moment(lambda: expectation(law._measure, [0, 0, 1]), lambda: law.moment(2))
        sizes = [Extreme(_size(centre, digits), centre) for centre in centres]
        return radius, [
            Condition("c0", "the second moment", second, False, False),
            *conditions,
            *(Condition(name, "the size of a quantile", size, name == "c5") for name in ("c4", "c5") for size in sizes),
        ]


class RegularTail(Assumption):
    """The laws with c1·t^β ≤ P(X > maximum − t) ≤ c2·t^β for 0 < t ≤ radius.

    Its `check` is certified if the law is and the constants can be bounded; the `Membership` says so.

    Args:
        beta: The exponent β.
        c1: The lower constant. Without it, that need only be positive.
        c2: The upper constant. Without it, that need only be finite.
        radius: By default, about half way from the maximum to the median.

    Raises:
        InputError: β is not positive, or a constant is negative.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.RegularTail(2).check(lb.Uniform(0, 1)))
        fails: P(X > max − t)/t^2 is infinite at x = 1, but it must be bounded
    """

    def __init__(
        self, beta: Number, c1: Number | None = None, c2: Number | None = None, radius: Number | None = None
    ) -> None:
        super().__init__(c1=c1, c2=c2, radius=radius)
        self.beta = positive(beta, "beta")

    def _arguments(self) -> dict[str, Exact]:
        return {"beta": self.beta} | super()._arguments()

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[Condition]]:
        if (top := law.support[1]) is None:
            infinite = Extreme(INFINITY, ZERO)
            return None, [Condition("c2", "the maximum", infinite, False, False)]
        depth = top - regularity.centre(law, HALF)
        radius = self._radius or (depth.rounded(3) / 2 if depth else exact(1))
        least, most = regularity.tail_extremes(law, top, self.beta, radius, digits)
        what = f"P(X > max − t)/t^{self.beta if self.beta.is_integer else f'({self.beta})'}"
        return radius, [Condition("c1", what, least, True), Condition("c2", what, most, False)]
