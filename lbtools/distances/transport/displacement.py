"""The optimal transport map T = G⁻¹∘F on a panel, as a model of the displacement T(x) − x."""

from __future__ import annotations

import bisect
import contextlib
import math
from typing import NamedTuple

from flint import arb, arb_poly, ctx

from lbtools.measures.analysis.quantiles import locate
from lbtools.measures.caching import Cached
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.measures.shape import ball_at
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import log2_above, working_precision
from lbtools.numerics.taylor.model import Model, size
from lbtools.numerics.taylor.model_shape import solve
from lbtools.numerics.taylor.panel import Panel


class Stretch(NamedTuple):
    """The part of a law between two of its quantiles, inside the cell between two neighbouring knots."""

    law: Measure
    lo: End
    hi: End
    cell: tuple[End, End]

    def alone(self) -> Stretch | None:
        """The stretch as a measure of its own, if it is in closed form."""
        lo, hi = self.lo, self.hi
        if self.law.is_smoothed or lo is None or hi is None or not (lo.is_elementary and hi.is_elementary) or lo is hi:
            return None
        terms = self.law.sharp.covering(lo)
        pieces = [Piece(lo, hi, term.poly, term.rate) for term in terms if isinstance(term, Piece)]
        return Stretch(Measure.of(*pieces), lo, hi, (lo, hi)) if len(pieces) == len(terms) else None


class Displacement(Cached):
    """T carries the stretch `source` onto the stretch `target`. `difference` is the source's law minus the target's."""

    def __init__(self, source: Stretch, target: Stretch, difference: Measure) -> None:
        self.difference, self.whole_target = difference, target
        # Both stretches start at one level. Counted from there, the levels of a narrow stretch lose no digits.
        alone = source.alone(), target.alone()
        self.source, self.target = (alone[0], alone[1]) if alone[0] and alone[1] else (source, target)
        self._images: list[tuple[Exact, Exact, Exact]] = []  # points in order, each with two around its image

    def level(self, x: Exact) -> arb:
        """F(x), up to a constant, and without an atom at the right end of the cell."""
        cdf = self.source.law.cumulative
        levels: dict[Exact, arb] = self.at_precision("levels", dict)
        if x not in levels:
            levels[x] = cdf.value(x, -1).plain_ball() if x is self.source.cell[1] else ball_at(cdf, x)
        return levels[x]

    def image(self, x: Exact, within: Exact | None = None) -> tuple[Exact, Exact]:
        """Two points between which T(x) lies, no further apart than `within` if that can be had."""
        for own, other, limit in zip(self.source[1:3], self.target[1:3], self.target.cell, strict=True):
            if x is own and other is limit:
                if other is None:
                    raise TooWide
                return other, other
        known = self._images
        index = bisect.bisect_left(known, x, key=lambda entry: entry[0])
        lo: End
        hi: End
        if index < len(known) and known[index][0] is x:
            _, low, high = known.pop(index)
            bits = 0 if within is None else (high - low).log2() - within.log2()
            lo, hi = low, high
        else:  # T does not fall, so the images of the neighbours bracket this one
            lo = known[index - 1][1] if index else self.target.cell[0]
            hi = known[index][2] if index < len(known) else self.target.cell[1]
            bits = 8
        if bits > 0:
            low, high = locate(self.target.law, lambda: self.level(x), lo, hi, min(bits + 8, ctx.prec))
            low, high = low if lo is None else max(low, lo), high if hi is None else min(high, hi)
        known.insert(index, (x, low, high))
        return low, high

    def images(self, panel: Panel) -> tuple[Exact, Exact]:
        """Two points between which T stays on the panel, not much further apart than they have to be."""
        slack = None
        for _ in range(6):
            (lo, lo_top), (hi_bottom, hi) = self.image(panel.lo, slack), self.image(panel.hi, slack)
            if max(lo_top - lo, hi - hi_bottom) <= (wanted := (hi - lo) / 32) or wanted / 16 == slack:
                break
            slack = wanted / 16
        return lo, hi

    def rough(self, panel: Panel) -> arb:
        """A ball for the displacement anywhere on the panel, since T rises."""
        lo, hi = self.images(panel)
        return gap_ball(lo, panel.hi).union(gap_ball(hi, panel.lo))

    def model(self, panel: Panel) -> Model:
        index, margin = bisect.bisect_left(self._images, panel.lo, key=lambda entry: entry[0]), panel.radius / 1000
        nearby = (entry for entry in self._images[index : index + 1] if entry[0] is panel.lo or entry[0] is panel.hi)
        if not any(low > x + margin or high < x - margin for x, low, high in nearby):
            with contextlib.suppress(TooWide):
                return self._small(panel)
        return self._general(panel)

    def _small(self, panel: Panel) -> Model:
        """For a displacement Δ far below the panel's width: solve ∫ from x to x + Δ of g = D, where D = F − G.

        D is known with relative accuracy, so Δ is too, however small it is.
        """
        margin = panel.radius / 16
        wide = Panel(panel.lo - margin, panel.hi + margin)
        narrowing, (lo, hi) = arb_poly([0, arb(16) / 17]), self.whole_target.cell
        if (lo is not None and wide.lo < lo) or (hi is not None and wide.hi > hi):
            raise TooWide
        excess, slope = self.difference.cumulative.model(panel), self.whole_target.law.model(wide)
        if slope.exponent is not None:
            # In a tail, work with log G, whose slope g/G varies slowly.
            cdf = self.whole_target.law.cumulative.model(wide)
            excess, slope = (excess / cdf.after(Model(narrowing))).log1p(), slope / cdf
        slope, excess = slope.flat(), excess.flat() * (1 / wide.radius.ball())  # lengths in radii of the wide panel
        reach = (excess.bound() / slope.floor()).abs_upper()
        if not reach < 2.0**-10:
            raise TooWide
        # So |Δ| ≤ reach, and x + Δ stays in the wide panel. The mean slope over [x, x + Δ] is Σ P^(k)(x)·Δ^k/(k + 1)!,
        # up to the model's error and Lagrange's remainder. Each round keeps a true enclosure of Δ and tightens it.
        rounds = 1 if not excess.poly.length() else min(math.ceil(ctx.prec / -log2_above(reach)), ctx.cap)
        terms = [slope.poly]
        for k in range(1, rounds + 1):
            terms.append(terms[-1].derivative() * (arb(1) / (k + 1)))
        local, step = [Model(term(narrowing)) for term in terms[:-1]], Model(arb_poly(), reach)
        for count in range(1, rounds + 1):
            mean = local[count - 1]
            for term in reversed(local[: count - 1]):
                mean = mean * step + term
            step = excess / Model(mean.poly, mean.error + slope.error + size(terms[count]) * reach**count)
        return step * wide.radius.ball()

    def _general(self, panel: Panel) -> Model:
        """Solve G(y) = F(x) on a panel that holds every T(x)."""
        lo, hi = self.images(panel)
        if not lo < hi:
            raise TooWide
        images = Panel(lo, hi)
        outer, level = self.target.law.cumulative.model(images), self.source.law.cumulative.model(panel)
        if outer.exponent is not None:
            outer, level = outer.log(), level.log()
        return solve(outer, level) * images.radius.ball() - panel.distance(images.centre)


def gap_ball(y: Exact, x: Exact) -> arb:
    """y − x, without the long search that a difference of equal computed numbers would start."""
    difference = y - x
    if difference.is_rational:
        return difference.ball()
    with working_precision(2 * ctx.prec + 64):
        return difference.plain_ball()
