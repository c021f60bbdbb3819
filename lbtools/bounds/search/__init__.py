"""The hardest pair, found by a convex program and then checked exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbtools.bounds.pair import Pair
from lbtools.distances import kl
from lbtools.estimands import Assumption, BoundedVariance, Functional, QuantileMean, RegularQuantile, RegularTrimming
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.noise import Noise
from lbtools.noise.reading import gaussian_sigma
from lbtools.numerics.arguments import shown, whole_number
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact, positive

if TYPE_CHECKING:
    from lbtools.bounds.search.law_class import LawClass

MAX_CELLS = 1000
_DIGITS = 6


@dataclass(frozen=True, repr=False)
class SearchResult:
    """A pair with its `gap` and its smoothed `kl` (first ‖ second), both computed from the exact laws.

    Attributes:
        pair: The base, and the law that was found.
        sigma: The standard deviation of the smoothing.
        gap: The pair's gap, certified when the base is.
        kl: Its smoothed KL divergence, certified when the base is.
        resolved: Whether the solver's dual bound shows, in floating point, that no perturbation on this mesh does
            better. If not, the optimum is too small to be found.
        law_class: The class that was searched, in words.
        constants: The second law's own constants, which lie in that class.

    Examples:
        >>> import lbtools as lb
        >>> found = lb.hardest_pair(lb.Uniform(-1, 1), lb.Mean(), eps="1e-3", sigma="0.1", cells=8)
        >>> found.pair.separates("1e-3"), found.kl.certified
        (True, True)
    """

    pair: Pair
    sigma: Exact
    gap: Enclosure
    kl: Enclosure
    resolved: bool
    law_class: str
    constants: dict[str, Enclosure]

    def __repr__(self) -> str:
        remark = "" if self.resolved else "; the optimum is below what the solver resolves"
        return f"<SearchResult: gap {self.gap.format(5)}, KL {self.kl.format(3)} at σ = {self.sigma.brief()}{remark}>"


def hardest_pair(
    base: LawLike,
    functional: Functional,
    eps: Number,
    sigma: Number | Noise,
    *,
    slope: Number | None = 1,
    density: tuple[Number, Number] | None = None,
    variance: Number | None = None,
    window: tuple[Number, Number] | None = None,
    cells: int = 260,
) -> SearchResult:
    """The piecewise-linear perturbation of `base` that moves the functional by over 2·eps at the least smoothed KL.

    The search needs Gaussian noise. It runs in floating point, and its answer is then checked as an exact law.

    Args:
        base: A law with a density.
        functional: A quantile, the mean, or a mean between two quantiles.
        eps: Half the gap to exceed.
        sigma: The standard deviation of the smoothing, which may be 0; or a `GaussianNoise`.
        slope: The largest slope of the new density on the window; None for no limit.
        density: Its least and greatest values there; by default half the base's least and 3/2 of its greatest.
        variance: The largest variance of the new law; None for no limit.
        window: Where the perturbation lies; by default the support, or the 1% and 99% quantiles where the density
            ends at 0.
        cells: The size of the mesh, from 8 to 1000.

    Returns:
        The pair, with its gap, KL and constants. These are certified when the base is; that it is the best is not.

    Raises:
        InputError: If the base is not in the class, or no law in it has so large a gap.
        PrecisionError: If the sizes are beyond a floating-point solver.

    Examples:
        >>> import lbtools as lb
        >>> hardest_pair(lb.Uniform(-1, 1), lb.Median(), eps="1e-4", sigma="1e-3", cells=30)
        <SearchResult: gap 0.00020010, KL 2.0...e-8 at σ = 1/1000>
    """
    from lbtools.bounds.search.law_class import LawClass
    from lbtools.bounds.search.problem import Problem

    if isinstance(sigma, Noise):
        sigma = gaussian_sigma(sigma, "the search")
    eps, sigma = positive(eps, "eps"), positive(sigma, "sigma", or_zero=True)
    if not isinstance(functional, QuantileMean) or functional.levels[1] == 0 or functional.levels[0] == 1:
        raise InputError(f"the search is for a quantile, the mean or a trimmed mean, not {shown(functional)}")
    cells = whole_number(cells, "cells", 8, MAX_CELLS)
    base = as_law(base, "base")
    law_class = LawClass.around(base, window, density, slope, variance)
    problem = Problem(base, functional, eps, sigma, law_class, cells)
    if not (found := [best for direction in (1, -1) if (best := problem.best(direction))]):
        raise InputError(
            f"the solver found no law with {law_class} whose {functional.name} is 2·eps = {(2 * eps).brief()} from the "
            "base's; take a smaller eps, a wider class or more cells"
        )
    # In a symmetric problem the two directions tie, and the first is kept.
    law, step = found[-1] if found[-1][1].kl < 0.999 * found[0][1].kl else found[0]
    pair = Pair(base, law, functional, eps, _assumption(base, functional, law_class), "hardest_pair")
    divergence = kl(base, law, sigma, _DIGITS)
    resolved = all(other.resolved for _, other in found) and abs(float(divergence) - step.kl) < 0.01 * step.kl
    return SearchResult(pair, sigma, pair.gap(), divergence, resolved, str(law_class), law_class.examine(law)[0])


def _assumption(base: Law, functional: QuantileMean, law_class: LawClass) -> Assumption | None:
    """The standard class that the search's own class lies in, if there is one."""
    (low, high), (lo, hi) = functional.levels, law_class.window
    if high - low == 1:
        return BoundedVariance(law_class.variance)
    if law_class.slope is None or (low != high and low + high != 1):
        return None
    quantiles = [exact(base.quantile(level).mid) for level in (low, high)]
    radius = (min(quantiles[0] - lo, hi - quantiles[1]) / 2).rounded(3)
    if low == high:
        return RegularQuantile(low, c1=law_class.least, c2=law_class.slope, radius=radius)
    return RegularTrimming(low, c1=law_class.least, c2=law_class.slope, c3=law_class.most, radius=radius)
