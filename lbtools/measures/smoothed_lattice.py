"""A lattice convolved with a Gaussian, on panels of any width."""

from __future__ import annotations

import math
from functools import cached_property

from flint import arb_poly

from lbtools.measures.caching import Cached
from lbtools.measures.gaussian.smoothing import Smoother
from lbtools.measures.terms.lattices import Lattice
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import HALF, Exact
from lbtools.numerics.precision import log2_above
from lbtools.numerics.taylor.model import Model, size
from lbtools.numerics.taylor.panel import Panel

_NARROW = 3  # in units of σ; a wider panel is not resolved where it holds atoms


class SmoothedLattice(Cached):
    def __init__(self, lattice: Lattice, variance: Exact) -> None:
        self.lattice, self.variance, self.sigma = lattice, variance, variance**HALF

    @cached_property
    def _smoothers(self) -> dict[tuple[int, int | None] | None, Smoother]:
        return {None: Smoother([self.lattice], self.variance)}

    def model(self, panel: Panel) -> Model:
        lattice = self.lattice
        if panel.radius.rounded(8) <= _NARROW * self.sigma.rounded(8):
            return self._smoothers[None].model(panel)
        first, last = ends = lattice.indices(panel.lo, panel.hi, closed=True)
        assert last is not None
        if last - first >= 2:
            return self._rough(panel)
        if last < lattice.first or first > lattice.first + lattice.count - 1:
            return self._smoothers[None].model(panel)
        if ends not in self._smoothers:  # with the atoms on the panel listed, the two runs that are left lie beside it
            parts = [lattice.part(lattice.first, first - 1), lattice.part(last + 1, lattice.last)]
            listed = [lattice.atom(k) for k in range(first, last + 1)]
            self._smoothers[ends] = Smoother([part for part in parts if part] + listed, self.variance)
        return self._smoothers[ends].model(panel)

    def _rough(self, panel: Panel) -> Model:
        """The weights' own curve w times a bounded factor, which is enough where they are negligible.

        Within the margin, a step z multiplies w by exp(b·z ± κ·|z|) and a bounded ripple; and
        exp(b·z)·φ(z) = exp(b²σ²/2)·φ(z − b·σ²). The atom nearest that bell's peak gives a lower bound. A bell's sum
        over the atoms is at most its peak plus its integral over the spacing, which gives an upper bound.
        """
        lattice, variance, sigma = self.lattice, self.variance.ball(), self.sigma.ball()
        own, mass, gap = lattice.curve.model(panel), lattice.absolute_mass(), abs(lattice.step).ball()
        least = 1 / (Model.constant(1) / own).bound()
        own.floor()
        rarity = max(0, log2_above(mass) - log2_above(least)) + 8
        margin = (self.sigma * (math.isqrt(2 * rarity) + 4) + abs(lattice.step)).rounded(8)
        wide = Panel(panel.lo - margin, panel.hi + margin)
        near = lattice.curve.model(wide)
        slope = (arb_poly() if near.exponent is None else near.exponent).derivative() * (1 / wide.radius.ball())
        b, kappa, ripple = slope[0], size(slope - slope[0]), near.core().abs_upper() / near.floor()
        if not abs(b) * variance + gap < margin.ball():
            raise TooWide
        tilt, slack = (b * b * variance / 2).exp(), ripple * (kappa * abs(b) * variance).exp()
        top = tilt * slack * 2 * (kappa * kappa * variance / 2).exp() * (1 / gap + 0.4 / sigma)
        bottom = tilt / slack * (-kappa * gap / 2 - gap * gap / (8 * variance)).exp() * 0.39 / sigma
        beyond = mass * (-(margin.ball() ** 2) / (2 * variance)).exp() / (sigma * least)  # those atoms have any sign
        top, bottom = top + beyond, bottom - beyond
        if not top < bottom * 2**20:
            raise TooWide
        return own * Model.anywhere_in(top.upper().union(bottom.lower()))
