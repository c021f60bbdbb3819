"""Binomial counts. Their weights are combinations of the law's first moments."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb, arb_poly, ctx

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.counts import KatzCounts
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import PowerProfile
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
from lbtools.numerics import limits
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.precision import working_precision

if TYPE_CHECKING:
    import numpy as np

MAX_TRIALS = 10**12
_LISTED_TRIALS = 16  # up to here the weights are written out exactly


@dataclass(frozen=True, init=False, repr=False)
class BinomialCounts(Noise):
    """The number of successes in `trials` trials, each with probability X. One trial is a Bernoulli arm.

    Results under it are certified whenever the laws are.

    Args:
        trials: A whole number from 1.

    Raises:
        InputError: `trials` is not one, or a law has mass outside [0, 1].
        PrecisionError: A law has a density, and there are more than 50,000 trials.

    Examples:
        >>> import lbtools as lb
        >>> coin, either = lb.Dirac("1/2"), lb.Discrete([0, 1], ["1/2", "1/2"])
        >>> lb.tv(coin, either, noise=lb.BinomialCounts(1)), lb.tv(coin, either, noise=lb.BinomialCounts(2)).format(3)
        (0, '0.5')
    """

    trials: int
    domain = (0, 1)

    def __init__(self, trials: Number) -> None:
        count = exact(trials, "trials")
        whole = whole_number(int(count) if count.is_integer else trials, "trials", 1, MAX_TRIALS)
        object.__setattr__(self, "trials", whole)

    def observe(self, law: LawLike) -> Law:
        self.require_domain(law := as_law(law, "law"))
        require_formulas(law._measure, self)
        return Observed(law, BinomialCounts(self.trials), self._counted(law._measure))

    def _difference(self, p: Measure, q: Measure) -> Measure:
        terms, n = list(sharp_terms(difference := p - q)), self.trials
        moments = (sum((term.times(X**k).mass for term in terms), ZERO) for k in range(1, n + 1))
        if _LISTED_TRIALS < n <= limits.MAX_DEGREE and all(moment.is_zero for moment in moments):
            return Measure.of()
        return self._counted(difference)

    def _counted(self, measure: Measure) -> Measure:
        return Measure.of(*(part for term in sharp_terms(measure) for part in _counted(term, self.trials)))

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.binomial(self.trials, values) * 1.0

    def repeated(self, looks: Number) -> Noise:
        return BinomialCounts(exact(looks, "looks") * self.trials)

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        # KL(x ‖ y) is the integral of (t − x)/(t·(1 − t)) from x to y, and t·(1 − t) is least at an end.
        least = ZERO if lo is None or hi is None else min(t * (1 - t) for t in (exact(lo, "lo"), exact(hi, "hi")))
        return self.trials / (2 * least) if least > 0 else None


def _counted(term: Atom | Piece | CurveTerm, n: int) -> list[Term]:
    if n <= _LISTED_TRIALS:
        kernels = (X**k * (-X + ONE) ** (n - k) * math.comb(n, k) for k in range(n + 1))
        return [Atom(exact(k), term.times(kernel).mass) for k, kernel in enumerate(kernels)]
    if not isinstance(term, Atom):
        require_room(n, "the number of trials")
        return [mixed_lattice(term, lambda unit: _MixedBinomial(unit, n))]
    if term.x in (ZERO, ONE):
        return [Atom(term.x * n, term.mass)]
    odds = term.x / (1 - term.x)
    return [Lattice(0, n, Polynomial.of([term.mass]), KatzCounts(n * odds, -odds))]


def _binomial_weights(n: int, x: Exact) -> list[arb]:
    if x == 1:
        return [arb(0)] * n + [arb(1)]
    rest = (1 - x).ball()
    weights, odds = [rest**n], x.ball() / rest
    for k in range(n):
        weights.append(weights[k] * odds * (n - k) / (k + 1))
    return weights


class _MixedBinomial(MixedCounts):
    def __init__(self, term: Piece | CurveTerm, trials: int) -> None:
        super().__init__(term, trials)
        assert term.lo is not None and term.hi is not None
        self.trials, self.ends = trials, (term.lo, term.hi)
        self.mode = math.floor(((term.lo + term.hi) * trials / 2).rounded(32))
        self.spread = ((term.hi - term.lo) * trials / 8).rounded() + math.isqrt(trials)

    @cached_property
    def text(self) -> str:
        return f"binomial({self.trials}, {self.term.text})"

    def kernel(self, k: int) -> tuple[arb, CurveTerm]:
        powers = [(end, exact(power)) for end, power in ((ZERO, k), (ONE, self.trials - k)) if power]
        return arb.bin_uiui(self.trials, k), CurveTerm(ZERO, ONE, Polynomial.of([1]), PowerProfile(powers))

    def weight_ball(self, k: int) -> arb:
        term = self.term
        if isinstance(term, Piece) and not term.rate:
            return self.at_precision("all", lambda: sharpened(lambda: self._of_polynomial(term.poly)))[k]
        if isinstance(term, CurveTerm) and term.hi == 1 and (shapes := beta_shapes(term)) is not None:
            return self.at_precision("all", lambda: sharpened(lambda: self._of_beta(term.factor, *shapes)))[k]
        return self.by_quadrature(k)

    def _of_polynomial(self, poly: Polynomial) -> list[arb]:
        # With the polynomial as Σ b_j·x^j·(1 − x)^(d−j), each term turns the kernel into that of n + d trials; and the
        # integral up to x of the kernel of N trials at m is P(Binomial(N + 1, x) > m)/(N + 1).
        n, degree = self.trials, poly.degree
        parts = (arb_poly([1, 1]) ** (degree - j) * c for j, c in enumerate(poly.balls().coeffs()))
        shares = sum((part.left_shift(j) for j, part in enumerate(parts)), arb_poly()).coeffs()
        low, high = (_binomial_weights(n + degree + 1, end) for end in self.ends)
        integrals, ways = between(low, high, (arb(0), arb(0))), arb(n + degree + 1)
        for m in range(n + degree + 1):
            integrals[m], ways = integrals[m] / ways, ways * (n + degree - m) / (m + 1)
        weights, ways = [], arb(1)
        for k in range(n + 1):
            weights.append(sum((share * integrals[k + j] for j, share in enumerate(shares)), arb(0)) * ways)
            ways = ways * (n - k) / (k + 1)
        return weights

    def _of_beta(self, poly: Polynomial, a: Exact, b: Exact) -> list[arb]:
        n, weights = self.trials, [arb(0)] * (self.trials + 1)
        for j, c in enumerate(poly.balls().coeffs()):
            with working_precision(ctx.prec + 64):
                first, second = a.ball() + j, b.ball() + n
                weight = c * (first.lgamma() + second.lgamma() - (first + second).lgamma()).exp()
            for k in range(n + 1):
                weights[k] += weight
                weight *= (n - k) * (first + k) / ((k + 1) * (second - k - 1)) if k < n else 1
        return weights
