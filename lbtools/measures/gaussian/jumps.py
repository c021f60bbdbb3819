"""Atoms and polynomials convolved with a Gaussian, as a sum over their jumps. Lengths are in units of σ.

On a panel, the convolution is that of the polynomial at its centre, plus ∫₀^∞ J(t)·φ(z + t) dt for each knot at
distance z, where J is the change of polynomial on passing the knot. Each is a short series in closed form. That is
accurate only in absolute terms, so it serves amid the mass; tails, dense knots and cancellation are left to the tree.
"""

from __future__ import annotations

import bisect
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.gaussian.kernels import edge_height
from lbtools.measures.intervals import distinct
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.precision import log2_above, working_precision
from lbtools.numerics.taylor.model import Model, wanted_bits
from lbtools.numerics.taylor.panel import Panel

_MOST_KNOTS = 40  # on each side of a panel
_MOST_CANCELLED = 12  # bits
_WIDEST = 3  # on a panel of larger radius, a knot is only bounded
_CRAMER = arb(0.434)  # |φ's m-th derivative| ≤ this·√(m!)·exp(−z²/4)
_ZERO, _MINUS_HALF, _LINE = arb(0), arb(-0.5), arb_poly([0, 1])


class _Knot(NamedTuple):
    """A knot's contribution at distance z is steps(z)·erfc(z/√2)/2 + bells(z)·φ(z)."""

    steps: arb_poly
    bells: arb_poly
    roughness: arb  # Σ |J_r|·√(r!)
    atom: arb


@lru_cache(maxsize=64)
def _constants(terms: int, bits: int) -> tuple[arb, arb, arb]:
    """1/√2, 1/√2π, and Cramér's constant times √((n − 1)!)/n!."""
    return arb(2).rsqrt(), (2 * arb.pi()).rsqrt(), _CRAMER * arb.fac_ui(terms - 1).rsqrt() / terms


class Jumps(Cached):
    def __init__(self, sources: Sequence[Atom | Piece], variance: Exact, sigma: Exact, position_bits: int) -> None:
        """The pieces must not overlap. Positions need `position_bits` more bits than their differences."""
        self.variance, self.sigma, self.position_bits = variance, sigma, position_bits
        self.knots = knots = distinct(end for source in sources for end in (source.lo, source.hi))
        self.cells: list[Piece | None] = [None] * (len(knots) + 1)
        self.atoms: dict[int, Exact] = {}
        for source in sources:
            first = 0 if source.lo is None else bisect.bisect_right(knots, source.lo)
            if isinstance(source, Atom):
                self.atoms[first - 1] = source.mass
            else:
                last = len(knots) if source.hi is None else bisect.bisect_left(knots, source.hi)
                self.cells[first : last + 1] = [source] * (last + 1 - first)
        self.degree = max((piece.poly.degree for piece in self.cells if piece is not None), default=0)
        self._smoothed: dict[int, Piece] = {}

    def _change(self, index: int) -> arb_poly:
        """The polynomial right of a knot less that left of it, in the distance to the right."""
        left, right = self.cells[index : index + 2]
        change = arb_poly()
        for piece, sign in ((right, 1), (left, -1)):
            if piece is not None and left is not right:
                change += piece.around(self.knots[index]).balls() * sign
        return change(arb_poly([0, self.sigma.ball()])) if change.length() > 1 else change

    def _atom(self, index: int) -> arb:
        return self.atoms[index].ball() / self.sigma.ball() if index in self.atoms else _ZERO

    def _heights(self) -> tuple[list[arb], dict[int, list[arb]]]:
        """H such that a knot adds at most H·exp(−z²/2) for z ≥ 0, and the sum of these from each knot outward."""
        own = [edge_height(self._change(i)) + abs(self._atom(i)) * 0.4 for i in range(len(self.knots))]
        return own, {-1: list(accumulate(own)), 1: list(accumulate(reversed(own)))[::-1]}

    @cached_property
    def heights(self) -> tuple[list[arb], dict[int, list[arb]]]:
        with working_precision(128):
            return self._heights()

    def _position(self, index: int) -> arb:
        with working_precision(ctx.prec + self.position_bits):
            return self.knots[index].ball() / self.sigma.ball()

    def _knot(self, index: int, side: int) -> _Knot:
        # E_r = ∫₀^∞ t^r·φ(z + t) dt has E_0 = erfc(z/√2)/2, E_1 = φ − z·E_0 and E_(r+1) = r·E_(r−1) − z·E_r.
        change, atom = self._change(index), self._atom(index)
        steps, bells, roughness = arb_poly(), arb_poly([atom]), _ZERO
        before, now = (arb_poly(), arb_poly([1])), (arb_poly([1]), arb_poly())
        for r, c in enumerate(change.coeffs()):
            c = c if side > 0 or r % 2 else -c
            steps, bells = steps + now[0] * c, bells + now[1] * c
            roughness += abs(c) * arb.fac_ui(r).sqrt()
            if r < change.degree():
                share = max(r, 1)
                before, now = now, (before[0] * share - _LINE * now[0], before[1] * share - _LINE * now[1])
        return _Knot(steps, bells, roughness, abs(atom))

    def _inside(self, cell: int, panel: Panel) -> Model:
        if (piece := self.cells[cell]) is None:
            return Model.zero()
        if cell not in self._smoothed:
            self._smoothed[cell] = piece.smoothed_formula(self.variance)
        return self._smoothed[cell].model(panel)

    def model(self, panel: Panel, position: arb, radius: arb) -> Model | None:
        """On a panel with that centre and radius; None where this way does not suit."""
        cell, count = bisect.bisect_left(self.knots, panel.centre), len(self.knots)
        positions: dict[int, arb] = self.at_precision("positions", dict)
        if self.degree >= ctx.cap or (self.cells[cell] is None and not 0 < cell < count):
            return None
        inside, (own, onward) = self._inside(cell, panel), self.heights
        scale, error, near = inside.core().abs_upper(), _ZERO, []
        negligible, is_wide = arb(2) ** -(wanted_bits() + _MOST_CANCELLED + 2), radius > _WIDEST
        for side, indices in ((1, range(cell, count)), (-1, range(cell - 1, -1, -1))):
            for passed, index in enumerate(indices):
                if index not in positions:
                    positions[index] = self._position(index)
                z = positions[index] - position if side > 0 else position - positions[index]
                gap = (z - radius).lower().max(_ZERO)
                falloff = (gap * gap * _MINUS_HALF).exp()
                if not passed and inside.is_zero and (is_wide or gap > 2):
                    return None
                if gap > 0 and ((rest := onward[side][index] * falloff) < scale * negligible or is_wide):
                    error += rest
                    break
                if is_wide or passed == _MOST_KNOTS:
                    return None
                scale = scale.max(own[index] * falloff)
                near.append((index, side, z, falloff))
        if is_wide and not error < scale * 2.0**-_MOST_CANCELLED:
            return None
        if not near:
            return inside.widened(error)
        return self._with_knots(inside.widened(error), near, radius)

    def _with_knots(self, rest: Model, near: list[tuple[int, int, arb, arb]], radius: arb) -> Model | None:
        terms = ctx.cap
        knots: dict[tuple[int, int], _Knot] = self.at_precision("knots", dict)
        root_half, density, lagrange = _constants(terms, ctx.prec)
        total, roughness, root_terms, bend = arb_series(rest.poly), _ZERO, arb(terms).sqrt(), radius * radius * -0.5
        rise, level = arb_series([]), _ZERO  # constant steps are summed before they are integrated
        for index, side, z, falloff in near:
            if (knot := knots.get((index, side))) is None:
                knot = knots[index, side] = self._knot(index, side)
            slope = -radius if side > 0 else radius
            bell = arb_series([z * z * _MINUS_HALF, -z * slope, bend]).exp()
            if knot.steps.length() == 1:
                level, rise = level + (z * root_half).erfc() * knot.steps[0], rise + bell * (knot.steps[0] * slope)
            elif knot.steps.length():
                step = (z * root_half).erfc() / 2 - bell.integral() * (slope * density)
                total += step * arb_series(knot.steps(arb_poly([z, slope])))
            if knot.bells.length():
                total += bell * arb_series(knot.bells(arb_poly([z, slope])) * density)
            # The n-th derivative of E_r is ±r! times φ's (n − r − 1)-th, and r!·(n − r − 1)! ≤ (n − 1)!.
            roughness += (knot.roughness + knot.atom * root_terms) * falloff.sqrt()
        total += level / 2 - rise.integral() * density
        found = Model(arb_poly(total.coeffs()[:terms]), rest.error + roughness * lagrange * radius**terms)
        size = found.poly(arb(0, 0.5))
        return found if log2_above(roughness) <= log2_above(size) + _MOST_CANCELLED else None
