"""Poisson counts."""

from __future__ import annotations

import contextlib
import math
import operator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate
from typing import TYPE_CHECKING

from flint import arb, ctx

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats, near_germ
from lbtools.measures.terms.constants import gamma_function, raised
from lbtools.measures.terms.counts import KatzCounts
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.tailed_profiles import GammaProfile
from lbtools.noise.mixed_counts import (
    MixedCounts,
    beta_shapes,
    between,
    mixed_lattice,
    require_room,
    sharp_terms,
    sharpened,
)
from lbtools.noise.noise import Noise, Observed, require_formulas
from lbtools.numerics.errors import NoProof, PrecisionError, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, above_sum

if TYPE_CHECKING:
    import numpy as np

_MOST_BEYOND = 5000  # counts, past which only a supremum is still being sought


@dataclass(frozen=True, init=False, repr=False)
class PoissonCounts(Noise):
    """A Poisson count of mean exposure·X.

    Results under it are certified for laws made of atoms, bounded densities, and exponential or gamma tails.

    Args:
        exposure: The mean count for X = 1.

    Raises:
        InputError: `exposure` is not positive, or a law has mass below 0.
        PrecisionError: A law has a tail heavier than an exponential, or a bounded density past a mean of 50,000.

    Examples:
        >>> import lbtools as lb
        >>> lb.kl(lb.Dirac(5), lb.Dirac(3), noise=lb.PoissonCounts(1)).format(10), lb.PoissonCounts(2).repeated(5)
        ('0.5541281188', PoissonCounts(10))
    """

    exposure: Exact
    domain = (0, None)

    def __init__(self, exposure: Number) -> None:
        object.__setattr__(self, "exposure", positive(exposure, "exposure"))

    def observe(self, law: LawLike) -> Law:
        self.require_domain(law := as_law(law, "law"))
        require_formulas(law._measure, self)
        return Observed(law, PoissonCounts(self.exposure), self._counted(law._measure))

    def _difference(self, p: Measure, q: Measure) -> Measure:
        return self._counted(p - q)

    def _counted(self, measure: Measure) -> Measure:
        return Measure.of(
            *(part for term in sharp_terms(measure) for part in _counted(term.moved(self.exposure, ZERO)))
        )

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.poisson(values * float(self.exposure)) * 1.0

    def repeated(self, looks: Number) -> Noise:
        return PoissonCounts(self.exposure * positive(looks, "looks"))

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        # KL(x ‖ y) is the integral of exposure·(t − x)/t from x to y.
        return self.exposure / (2 * exact(lo, "lo")) if lo is not None and exact(lo, "lo") > 0 else None


def _counted(term: Atom | Piece | CurveTerm) -> list[Term]:
    """The counts whose mean has that measure."""
    if isinstance(term, Atom):
        return [Lattice(0, None, Polynomial.of([term.mass]), KatzCounts(term.x, ZERO)) if term.x else term]
    if term.hi is not None:
        require_room(term.hi, "the largest mean count")
    elif isinstance(term, Piece):
        return _from_gamma(term, Piece(ZERO, term.lo, -term.poly, term.rate), term.poly, ONE, -term.rate)
    elif term.source is term and type(profile := term.profile) is GammaProfile and not profile.origin:
        lacking = term.replaced(ZERO, term.lo or ONE, -term.factor)
        return _from_gamma(term, lacking, term.factor, profile.power + 1, -profile.rate)
    elif (order := term.orders.get(term.direction)) and not any(order[1].rate):
        raise PrecisionError("Poisson counts need a law whose tail falls at least exponentially")
    return [mixed_lattice(term, _MixedPoisson)]


def _from_gamma(term: Term, lacking: Piece | CurveTerm, poly: Polynomial, shape: Exact, rate: Exact) -> list[Term]:
    """poly(x)·x^(shape−1)·exp(−rate·x) on the half line gives a negative binomial law, times a polynomial in k."""
    ratio, factor, rising = 1 / (1 + rate), Polynomial.of([]), Polynomial.of([1])
    for j, c in enumerate(poly.coefficients):
        factor, rising = factor + rising * c, rising * Polynomial.of([(shape + j) * ratio, ratio])
    whole = Lattice(0, None, factor * (gamma_function(shape) * raised(rate, -shape)), KatzCounts(shape * ratio, ratio))
    return [whole, *(_counted(lacking) if term.lo else [])]


def _poisson_weights(mean: arb, count: int) -> tuple[list[arb], arb]:
    """The first weights, and the sum of the rest; `count` must be past the mean."""
    weights, rest, k = [(-mean).exp()], arb(0), count
    for j in range(1, count + 1):
        weights.append(weights[-1] * mean / j)
    last = weights.pop()
    while True:  # the weights from k on fall at least by the ratio mean/(k + 1)
        if not (bound := last / (1 - mean / (k + 1))) > rest * arb(2) ** -ctx.prec:
            return weights, rest + within(bound)
        rest, last, k = rest + last, last * mean / (k + 1), k + 1


def _piece_integrals(piece: Piece, count: int) -> list[arb]:
    """∫ t^m·exp(−ρ·t) over the piece for m < count, with ρ = 1 − rate. Up to x it is P(Poisson(ρ·x) > m)·m!/ρ^(m+1)."""
    damping = (1 - piece.rate).ball()
    ends = ((end or ZERO).ball() * damping for end in (piece.lo, piece.hi))
    (low, low_rest), (high, high_rest) = (_poisson_weights(end, count) for end in ends)
    integrals, scale = between(low, high, (low_rest, high_rest)), 1 / damping
    for m in range(count):
        integrals[m], scale = integrals[m] * scale, scale * (m + 1) / damping
    return integrals


def _beta_integrals(top: Exact, a: Exact, b: Exact, count: int) -> list[arb]:
    """I_m = ∫₀ʰ t^(a+m−1)·(h − t)^(b−1)·exp(−t) dt for m < count, where h is the top and count is past it."""
    # By parts, r_m = I_(m+1)/I_m is (a + m)·h/(a + m + b + h − r_(m+1)). Each lies in [0, h], and going down contracts.
    h, first, second = top.ball(), a.ball(), b.ball()
    ratios = [arb(0).union(h)]
    for m in reversed(range(2 * count + ctx.prec)):
        ratios.append((first + m) * h / (first + m + second + h - ratios[-1]))
    shares = list(accumulate(reversed(ratios), operator.mul, initial=arb(1)))
    # Σ I_m/m! is the integral without exp(−t). Past 2h its terms at least halve, so the rest is below the last.
    terms = [share / arb.fac_ui(m) for m, share in enumerate(shares)]
    both = first + second
    whole = ((both - 1) * h.log() + first.lgamma() + second.lgamma() - both.lgamma()).exp()
    scale = whole / sum(terms, within(terms[-1]))
    return [share * scale for share in shares[:count]]


class _MixedPoisson(MixedCounts):
    def __init__(self, term: Piece | CurveTerm) -> None:
        super().__init__(term, None)
        self.lo = term.lo or ZERO
        top = self.lo + 1 if term.hi is None else term.hi
        self.mode = math.floor(((self.lo + top) / 2).rounded(32))
        self.spread = ((top - self.lo) / 8).rounded() + math.isqrt(self.mode) + 1

    @cached_property
    def text(self) -> str:
        return f"poisson({self.term.text})"

    def kernel(self, k: int) -> tuple[arb, Piece | CurveTerm]:
        one = Polynomial.of([1])
        function = CurveTerm(ZERO, None, one, GammaProfile(ZERO, exact(k), -ONE)) if k else Piece(ZERO, None, one, -ONE)
        return 1 / arb.fac_ui(k), function

    def weight_ball(self, k: int) -> arb:
        term = self.term
        if isinstance(term, Piece) and term.hi is not None and term.rate < 1:
            poly, top, integrals = term.poly, term.hi * (1 - term.rate), partial(_piece_integrals, term)
        elif isinstance(term, CurveTerm) and term.hi is not None and (shapes := beta_shapes(term)) is not None:
            poly, top, integrals = term.factor, term.hi, partial(_beta_integrals, term.hi, *shapes)
        else:
            return self.by_quadrature(k)
        count = math.ceil(top.rounded(32) * 9 / 8) + 64
        while count <= k:
            count *= 2

        def weights() -> list[arb]:
            coefficients = poly.balls().coeffs()
            plain = integrals(count + len(coefficients))
            sums = (sum((c * plain[m + j] for j, c in enumerate(coefficients)), arb(0)) for m in range(count))
            return [total / arb.fac_ui(m) for m, total in enumerate(sums)]

        return self.at_precision(count, lambda: sharpened(weights))[k]

    def envelope(self, start: Exact, side: int) -> Envelope:
        term = self.term
        if term.hi is None:
            return Envelope(self._over_endless(start), None)
        if start < term.hi:
            raise TooWide
        if start > 8 * term.hi + _MOST_BEYOND:
            raise NoProof("no sharp enough bound is known for the tail of these counts")
        # Past the largest mean, the kernel rises with the mean.
        upper = KatzCounts(term.hi, ZERO).envelope(start, 1).upper.times(term.absolute_mass())
        if not self.is_nonnegative:
            return Envelope(upper, None)
        cut = term.hi - (term.hi - self.lo) * HALF ** max(1, start.log2() // 2)
        # So each weight is at least the kernel at the cut, times the mass past it.
        zone, lower = term.restricted(cut, None), KatzCounts(cut, ZERO).envelope(start, 1).lower
        if zone is None or lower is None or not (mass := zone.mass.ball()) > 0:
            raise TooWide
        return Envelope(upper, lower.times(mass.lower()))

    def _over_endless(self, start: Exact) -> Decay:
        # Means below k/n give k with a chance of at most (e^(1 − 1/n)/n)^k, and a kernel's integral over the mean is 1.
        found = []
        for n, rate in ((2, exact("-0.193")), (4, exact("-0.636")), (8, exact("-1.204"))):
            with contextlib.suppress(TooWide):
                if start > n * self.lo and (far := self.term.envelope(start / n, 1).upper).is_falling:
                    near = Decay(self.term.absolute_mass(), b=rate, c=rate * start)
                    found.append(above_sum([near, far.stretched(exact(n))]))
        if not found:
            raise TooWide
        return min(found, key=Decay.start)

    def growth(self, side: int) -> Growth:
        if (top := self.term.hi) is not None:
            # By Watson's lemma, a density like t^α at its end leaves that end's weights times k^(−α−1).
            with resolution(64):
                germ = near_germ(self.term, top, -1)
                if germ.model.core() > 0:
                    return KatzCounts(top, ZERO).growth(1).plus(Growth(ZERO, ZERO, -germ.power - 1))
        raise NoProof("the order of the tail of these counts is not known")
