"""Adaptive sampling policies, and the information that each pull gives under them."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb

from lbtools.distances.divergences.integration import weighted_kl
from lbtools.laws.law import Law, require_law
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

    Each pull returns the arm's mean plus N(0, 1). The counts need not be whole numbers.

    >>> import lbtools as lb
    >>> policy = lb.TwoStagePolicy(m1=4, m=100, centre=0, window=1)
    >>> policy.kl_per_pull(lb.Dirac(0), lb.Dirac("1/10")).format(8)
    '0.0050000000'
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

    def expected_pulls(self, law: Law, digits: int = 15) -> Enclosure:
        """Per arm."""
        first_mean = require_law(law, "law").smoothed(self.m1 ** exact("-1/2"))
        going_on = first_mean.expect([1], self.centre - self.window, self.centre + self.window, digits + 1)
        return going_on * (self.m - self.m1) + self.m1

    def kl_per_arm(self, p: Law, q: Law, digits: int = 15) -> Enclosure:
        """The KL divergence between all that the policy sees of one arm, under p and under q."""
        # An arm's likelihood ratio depends only on its count and its last mean. Given a last mean y, the first one
        # is N(y, 1/m1 − 1/m) under both laws, so the chance of having gone on is a smoothed indicator of the window.
        # The terms −p + q of the two stages add up to 0, as both laws of the record have mass 1.
        laws, bits = (require_law(p, "p")._measure, require_law(q, "q")._measure), bits_for(digits) + 1
        lo, hi, one = self.centre - self.window, self.centre + self.window, Polynomial.of([1])
        stopped = Measure.of(Piece(None, lo, one), Piece(hi, None, one))
        went_on = Measure({1 / self.m1 - 1 / self.m: [Piece(lo, hi, one)]})
        with resolution(bits):
            total = arb(0)
            for pulls, weight in ((self.m, went_on), (self.m1, stopped)):
                first, second = (law.smoothed(1 / pulls) for law in laws)
                total += weighted_kl(first, second, weight, ONE, bits, scale=total.lower())
        return Enclosure.of_ball(total, bits + 4, p.certified and q.certified)

    def kl_per_pull(self, p: Law, q: Law, digits: int = 15) -> Enclosure:
        """The KL divergence per arm over the expected pulls per arm, under p."""
        return self.kl_per_arm(p, q, digits + 1) / self.expected_pulls(p, digits + 1)
