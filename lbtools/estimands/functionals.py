"""The functionals that have names."""

from __future__ import annotations

from collections.abc import Sequence

from lbtools.estimands.conditional_mean import ConditionalMean
from lbtools.estimands.functional import Functional as Functional
from lbtools.laws.reading import read_level
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, Number, exact


class QuantileUnionMean(ConditionalMean):
    """The mean over a union of intervals between quantiles. It is certified if the law is.

    Args:
        levels: The intervals `(alpha1, alpha2)`, within [0, 1].

    Raises:
        InputError: The intervals overlap or are out of order.

    Examples:
        >>> import lbtools as lb
        >>> lb.QuantileUnionMean([(0, "1/4"), ("1/2", 1)])(lb.Uniform(0, 1)).format(5)
        '0.54167'
    """

    def __init__(self, levels: Sequence[tuple[Number, Number]]) -> None:
        super().__init__([0, 1], levels)
        self._arguments = (self._intervals,)

    @property
    def name(self) -> str:
        return "mean over quantile intervals"


class QuantileMean(ConditionalMean):
    """The average of F⁻¹(u) over the levels u from α₁ to α₂; if they are equal, that quantile.

    It is certified if the law is. An atom that straddles a level counts in part.

    Args:
        alpha1: The lower level.
        alpha2: The upper level.

    Raises:
        InputError: Unless 0 ≤ α₁ ≤ α₂ ≤ 1.

    Examples:
        >>> import lbtools as lb
        >>> lb.QuantileMean("1/2", 1)(lb.Normal()).format(6)
        '0.797885'
    """

    levels: tuple[Exact, Exact]

    def __init__(self, alpha1: Number, alpha2: Number) -> None:
        super().__init__([0, 1], [(alpha1, alpha2)])
        self.levels = self._arguments = self._intervals[0]

    @property
    def name(self) -> str:
        lo, hi = self.levels
        if lo == hi:
            return {ZERO: "minimum", HALF: "median", ONE: "maximum"}.get(lo, f"{lo} quantile")
        return f"mean between the {lo} and {hi} quantiles" if lo + hi != 1 else "trimmed mean" if lo else "mean"


class Mean(QuantileMean):
    """E X. It is certified if the law is, and infinite where one tail is proved to make it so.

    Raises:
        InputError: On a law that has no mean, such as Cauchy's.

    Examples:
        >>> import lbtools as lb
        >>> lb.Mean().gap(lb.Exponential(1), lb.Exponential(1).shifted("1e-40")).format(6)
        '1.00000e-40'
    """

    def __init__(self) -> None:
        super().__init__(0, 1)
        self._arguments = ()


class Quantile(QuantileMean):
    """The least x with P(X ≤ x) ≥ α. It is certified if the law is.

    Args:
        alpha: The level α. At 0 and 1 the value is the end of the support, which may be infinite.

    Raises:
        InputError: α is not between 0 and 1.

    Examples:
        >>> import lbtools as lb
        >>> lb.Quantile("0.975")(lb.Normal()).format(6)
        '1.95996'
    """

    def __init__(self, alpha: Number) -> None:
        self.alpha = read_level(alpha, "alpha")
        super().__init__(self.alpha, self.alpha)
        self._arguments = (self.alpha,) if type(self) is Quantile else ()


class Median(Quantile):
    """The least x with P(X ≤ x) ≥ 1/2. It is certified if the law is.

    Examples:
        >>> import lbtools as lb
        >>> lb.Median()(lb.Exponential(1)).format(6)
        '0.693147'
    """

    def __init__(self) -> None:
        super().__init__(HALF)


class Maximum(Quantile):
    """The right end of the support, which may be infinite. It is certified if the law is.

    Examples:
        >>> import lbtools as lb
        >>> lb.Maximum()(lb.Uniform(0, 3)), lb.Maximum()(lb.Normal())
        (3, inf)
    """

    def __init__(self) -> None:
        super().__init__(1)


class Minimum(Quantile):
    """The left end of the support, which may be −∞. It is certified if the law is.

    Examples:
        >>> import lbtools as lb
        >>> lb.Minimum()(lb.Exponential(1).shifted(3))
        3
    """

    def __init__(self) -> None:
        super().__init__(0)


class TrimmedMean(QuantileMean):
    """The mean between the quantiles α and 1 − α. It is certified if the law is.

    Args:
        alpha: The share α that is cut from each tail.

    Raises:
        InputError: Unless 0 ≤ α < 1/2.

    Examples:
        >>> import lbtools as lb
        >>> lb.TrimmedMean("1/4")(lb.Exponential(1)).format(6)
        '0.738376'
    """

    def __init__(self, alpha: Number) -> None:
        self.alpha = exact(alpha, "alpha")
        if not 0 <= self.alpha < HALF:
            raise InputError(f"alpha must be at least 0 and less than 1/2, not {self.alpha.brief()}")
        super().__init__(self.alpha, 1 - self.alpha)
        self._arguments = (self.alpha,)
