"""Additive Gaussian noise. The convolution itself is in `measures/gaussian`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.shape import Floats
from lbtools.noise.noise import Noise
from lbtools.numerics.exact.number import HALF, Exact, Number, positive

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True, init=False, repr=False)
class GaussianNoise(Noise):
    """X + N(0, sigma²). Results under it are certified whenever the laws are, and a bound is known for their tails.

    Args:
        sigma: The standard deviation; 0 for no noise.

    Raises:
        InputError: `sigma` is negative.

    Examples:
        >>> import lbtools as lb
        >>> lb.kl(lb.Dirac(0), lb.Dirac(1), noise=lb.GaussianNoise(2)).format(4), lb.GaussianNoise(2).repeated(16)
        ('0.1250', GaussianNoise(1/2))
    """

    sigma: Exact

    def __init__(self, sigma: Number) -> None:
        object.__setattr__(self, "sigma", positive(sigma, "sigma", or_zero=True))

    def observe(self, law: LawLike) -> Law:
        return as_law(law, "law").smoothed(self.sigma)

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.normal(values, float(self.sigma))

    def repeated(self, looks: Number) -> Noise:
        return GaussianNoise(self.sigma / positive(looks, "looks") ** HALF)

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        return 1 / (2 * self.sigma**2) if self.sigma else None
