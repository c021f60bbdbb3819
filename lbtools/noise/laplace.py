"""Additive Laplace noise. The convolution itself is in `laplace_terms`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.noise.laplace_terms import convolved
from lbtools.noise.noise import Noise, Observed, require_formulas
from lbtools.numerics.exact.number import Exact, Number, positive

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True, init=False, repr=False)
class LaplaceNoise(Noise):
    """X plus a variable of density exp(−|x|/scale)/(2·scale). Repeated looks under it have no summary of this kind.

    Results under it are certified whenever the laws are, and a bound is known for their tails.

    Args:
        scale: The mean size of the noise.

    Raises:
        InputError: `scale` is not positive.

    Examples:
        >>> import lbtools as lb
        >>> lb.max_log_ratio(lb.Dirac(0), lb.Dirac(1), noise=lb.LaplaceNoise(4)).format(6)
        '0.250000'
    """

    scale: Exact

    def __init__(self, scale: Number) -> None:
        object.__setattr__(self, "scale", positive(scale, "scale"))

    def observe(self, law: LawLike) -> Law:
        law = as_law(law, "law")
        require_formulas(law._measure, self)
        return Observed(law, LaplaceNoise(self.scale), convolved(law._measure, self.scale))

    def _difference(self, p: Measure, q: Measure) -> Measure:
        return convolved(p - q, self.scale)

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.laplace(values, float(self.scale))

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact:
        return 1 / (2 * self.scale**2)  # for a shift of t scales, KL = t − 1 + exp(−t) ≤ t²/2
