"""The hardest pair, found by a convex program and then checked exactly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lbtools.bounds.pair import Pair
from lbtools.distances import kl
from lbtools.estimands import Assumption, BoundedVariance, Functional, QuantileMean, RegularQuantile, RegularTrimming
from lbtools.laws import Law
from lbtools.laws.law import require_law
from lbtools.numerics import limits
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

    `constants` are the second law's own, proved to lie in `law_class`. If `resolved`, the solver's dual bound shows
    in floating point that no perturbation on this mesh does better. If not, the optimum is too small to be found.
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
    base: Law,
    functional: Functional,
    eps: Number,
    sigma: Number,
    *,
    slope: Number | None = 1,
    density: tuple[Number, Number] | None = None,
    variance: Number | None = None,
    window: tuple[Number, Number] | None = None,
    cells: int = 260,
) -> SearchResult:
    """The piecewise-linear perturbation of `base` that moves the functional by over 2·eps at the least smoothed KL.

    The functional is a quantile, the mean, or a mean between two quantiles. The perturbation lies on `window`: by
    default the support, or the 1% and 99% quantiles where the density ends at 0. There the new density keeps within
    `density` (by default half the base's least value and 3/2 of its greatest), and its slope within `slope`.

    >>> import lbtools as lb
    >>> hardest_pair(lb.Uniform(-1, 1), lb.Median(), eps="1e-4", sigma="1e-3", cells=30)
    <SearchResult: gap 0.00020010, KL 2.0...e-8 at σ = 1/1000>
    """
    from lbtools.bounds.search.law_class import LawClass
    from lbtools.bounds.search.problem import Problem

    eps, sigma = positive(eps, "eps"), positive(sigma, "sigma", or_zero=True)
    if not isinstance(functional, QuantileMean) or functional.levels[1] == 0 or functional.levels[0] == 1:
        raise InputError(f"the search is for a quantile, the mean or a trimmed mean, not {limits.shown(functional)}")
    cells = limits.whole_number(cells, "cells", 8, MAX_CELLS)
    law_class = LawClass.around(require_law(base, "base"), window, density, slope, variance)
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
