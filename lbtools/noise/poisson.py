"""Poisson counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbtools.measures.shape import Floats
from lbtools.noise.noise import Noise
from lbtools.numerics.exact.number import Exact, Number, exact, positive

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True, init=False, repr=False)
class PoissonCounts(Noise):
    """A Poisson count of mean exposure·X. Results under it are certified whenever the laws are.

    Args:
        exposure: The mean count for X = 1.

    Raises:
        InputError: `exposure` is not positive, or a law has mass below 0.

    Examples:
        >>> import lbtools as lb
        >>> lb.PoissonCounts(2).repeated(5)
        PoissonCounts(10)
    """

    exposure: Exact
    domain = (0, None)

    def __init__(self, exposure: Number) -> None:
        object.__setattr__(self, "exposure", positive(exposure, "exposure"))

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        return rng.poisson(values * float(self.exposure)) * 1.0

    def repeated(self, looks: Number) -> Noise:
        return PoissonCounts(self.exposure * positive(looks, "looks"))

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        # KL(x ‖ y) is the integral of exposure·(t − x)/t from x to y.
        return self.exposure / (2 * exact(lo, "lo")) if lo is not None and exact(lo, "lo") > 0 else None
