"""Binomial counts. The weight of each count is a combination of the law's moments, so it is exact."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from flint import fmpz

from lbtools.laws.law import Law
from lbtools.measures.layer import Term, mass_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.pieces import Atom
from lbtools.noise.noise import Noise, Observed
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact
from lbtools.numerics.exact.polynomial import X

if TYPE_CHECKING:
    import numpy as np

MAX_TRIALS = 10**9


@dataclass(frozen=True, init=False, repr=False)
class BinomialCounts(Noise):
    """The number of successes in `trials` trials, each with probability X. One trial is a Bernoulli arm.

    Results under it are certified whenever the laws are.

    Args:
        trials: A whole number from 1.

    Raises:
        InputError: `trials` is not one, or a law has mass outside [0, 1].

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

    def observe(self, law: Law) -> Law:
        return Observed(law, self, self._counted(law._measure))

    def _difference(self, p: Measure, q: Measure) -> Measure:
        return self._counted(p - q)

    def _counted(self, measure: Measure) -> Measure:
        n = self.trials
        return Measure.of(
            *(
                Atom(exact(k), weight * exact(fmpz.bin_uiui(n, k)))
                for term in measure.sharp.terms
                for k, weight in enumerate(_products(term, n))
            )
        )

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.binomial(self.trials, values) * 1.0  # type: ignore[return-value]

    def repeated(self, looks: Number) -> Noise:
        return BinomialCounts(exact(looks, "looks") * self.trials)

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        # KL(x ‖ y) is the integral of (t − x)/(t·(1 − t)) from x to y, and t·(1 − t) is least at an end.
        least = ZERO if lo is None or hi is None else min(t * (1 - t) for t in (exact(lo, "lo"), exact(hi, "hi")))
        return self.trials / (2 * least) if least > 0 else None


def _products(term: Term, n: int) -> list[Exact]:
    """∫ x^k·(1 − x)^(n−k) for k from 0 to n."""
    return [mass_of(term.times(X**k * (-X + ONE) ** (n - k))) for k in range(n + 1)]
