"""Adaptive sampling policies, and the information that each pull gives under them."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb

from lbtools.distances.weighted import weighted_information
from lbtools.laws.coercion import LawLike, as_law
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.limits import bits_for
from lbtools.numerics.taylor.adaptive import resolution


@dataclass(frozen=True, init=False)
class TwoStagePolicy:
    """Pull each arm m1 times; if its mean is then within `window` of `centre`, go on to m pulls in all.

    It needs Gaussian noise: each pull returns the arm's mean plus N(0, 1). Its values are certified when the laws are.

    Args:
        m1: The pulls of the first stage. The counts need not be whole numbers.
        m: The pulls of both stages together.
        centre: The middle of the window.
        window: Its half-width.

    Raises:
        InputError: If a count or the window is not positive, or m1 exceeds m.

    Examples:
        >>> TwoStagePolicy(m1=4, m=100, centre=0, window=1).m
        100
    """

    m1: Exact
    m: Exact
    centre: Exact
    window: Exact

    def __init__(self, m1: Number, m: Number, centre: Number, window: Number) -> None:
        values = positive(m1, "m1"), positive(m, "m"), exact(centre, "centre"), positive(window, "window")
        if values[0] > values[1]:
            raise InputError(f"m1 must not exceed m, but they are {values[0].brief()} and {values[1].brief()}")
        for name, value in zip(("m1", "m", "centre", "window"), values, strict=True):
            object.__setattr__(self, name, value)

    def expected_pulls(self, law: LawLike, digits: int = 15) -> Enclosure:
        """The expected pulls of one arm.

        Args:
            law: The law of the arm's mean.
            digits: The true digits of the result.

        Examples:
            >>> import lbtools as lb
            >>> TwoStagePolicy(m1=4, m=100, centre=0, window=1).expected_pulls(lb.Dirac(0)).format(5)
            '95.632'
        """
        first_mean = as_law(law, "law").smoothed(self.m1 ** exact("-1/2"))
        going_on = first_mean.expect([1], self.centre - self.window, self.centre + self.window, digits + 1)
        return going_on * (self.m - self.m1) + self.m1

    def kl_per_arm(self, p: LawLike, q: LawLike, digits: int = 15) -> Enclosure:
        """The KL divergence between all that the policy sees of one arm, under p and under q.

        Args:
            p: One law of the arm's mean.
            q: The other.
            digits: The true digits of the result.

        Raises:
            PrecisionError: If no error bound is known for the laws.

        Examples:
            >>> import lbtools as lb
            >>> TwoStagePolicy(m1=4, m=100, centre=0, window=1).kl_per_arm(lb.Dirac(0), lb.Dirac("1/10"), 5).format(4)
            '0.4782'
        """
        p, q = as_law(p, "p"), as_law(q, "q")
        # An arm's likelihood ratio depends only on its count and its last mean. Given a last mean y, the first one
        # is N(y, 1/m1 − 1/m) under both laws, so the chance of having gone on is a smoothed indicator of the window.
        # The terms −p + q of the two stages add up to 0, as both laws of the record have mass 1.
        laws, bits = (p._measure, q._measure), bits_for(digits) + 1
        lo, hi, one = self.centre - self.window, self.centre + self.window, Polynomial.of([1])
        stopped = Measure.of(Piece(None, lo, one), Piece(hi, None, one))
        went_on = Measure({1 / self.m1 - 1 / self.m: [Piece(lo, hi, one)]})
        with resolution(bits):
            total = arb(0)
            for pulls, weight in ((self.m, went_on), (self.m1, stopped)):
                first, second = (law.smoothed(1 / pulls) for law in laws)
                total += weighted_information(first, second, weight, ONE, bits, scale=total.lower())
        return Enclosure.of_ball(total, bits + 4, p.certified and q.certified)

    def kl_per_pull(self, p: LawLike, q: LawLike, digits: int = 15) -> Enclosure:
        """The KL divergence per arm over the expected pulls per arm, under p.

        Args:
            p: One law of the arm's mean.
            q: The other.
            digits: The true digits of the result.

        Raises:
            PrecisionError: If no error bound is known for the laws.

        Examples:
            >>> import lbtools as lb
            >>> TwoStagePolicy(m1=4, m=100, centre=0, window=1).kl_per_pull(lb.Dirac(0), lb.Dirac("1/10"), 5).format(4)
            '0.005000'
        """
        return self.kl_per_arm(p, q, digits + 1) / self.expected_pulls(p, digits + 1)
