"""Convolution with a Laplace density, which is the mean of an exponential density and its mirror image.

Convolving with rate·exp(−rate·x) on x ≥ 0 is: tilt by exp(rate·x), accumulate, and tilt back. It commutes with Gaussian
smoothing, so each layer keeps its variance.
"""

from __future__ import annotations

import contextlib
import math
from functools import cached_property

from flint import arb, arb_poly, ctx

from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats, ball_at
from lbtools.measures.terms.curve_integrals import CurveIntegrals
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import ProductProfile, Profile
from lbtools.numerics.errors import NoProof, PrecisionError, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import exp
from lbtools.numerics.precision import log2_above, working_precision
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, above_sum
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model, wanted_bits
from lbtools.numerics.taylor.panel import Panel

MAX_ATOMS = 1000
_ONE = Polynomial.of([1])


def convolved(measure: Measure, scale: Exact) -> Measure:
    return measure.mapped(lambda term: _convolved(term, 1 / scale))


def _convolved(term: Term, rate: Exact) -> list[Term]:
    if isinstance(term, Lattice):
        if term.count > MAX_ATOMS:
            raise PrecisionError(f"Laplace noise is limited to named laws of counts with at most {MAX_ATOMS:,} atoms")
        return [part for atom in term.listed() for part in _convolved(atom, rate)]
    leftward = [part.moved(-ONE, ZERO) for part in _rightward(term.moved(-ONE, ZERO), rate)]
    parts: list[Term] = [part.times(Polynomial.of([rate / 2])) for part in (*_rightward(term, rate), *leftward)]
    if isinstance(term, CurveTerm):
        parts.append(CurveTerm(term.lo, term.hi, _ONE, _Convolved(term, rate)))
    return parts


def _rightward(term: Atom | Piece | CurveTerm, rate: Exact) -> list[Piece]:
    """x ↦ the integral of exp(−rate·(x − y)) against the term, over y ≤ x. For a curve, only past its end."""
    if isinstance(term, Atom):
        return [Piece(term.x, None, Polynomial.of([term.mass * exp(rate * term.x)]), -rate)]
    if isinstance(term, Piece):
        tilted = Piece(term.lo, term.hi, term.poly, term.rate + rate)
        return [Piece(part.lo, part.hi, part.poly, part.rate - rate) for part in tilted.cumulative()]
    return [] if term.hi is None else [Piece(term.hi, None, Polynomial.of([_tilted(term, rate).mass]), -rate)]


def _tilted(curve: CurveTerm, rate: Exact) -> CurveIntegrals:
    return CurveTerm(curve.lo, curve.hi, _ONE, ProductProfile([curve, Piece(None, None, _ONE, rate)])).integrals


class _Convolved(Profile):
    """The convolution of a curve, on the curve's own range."""

    def __init__(self, curve: CurveTerm, rate: Exact) -> None:
        self.curve, self.rate, self.is_nonnegative = curve, rate, curve.is_nonnegative
        self.spread = max(1 / rate, curve.profile.spread * abs(curve.path[1]))
        self.centre = None if curve.profile.centre is None else curve.path(curve.profile.centre)

    @cached_property
    def text(self) -> str:
        return f"laplace({self.rate}, {self.curve.text})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.curve.special_points

    @cached_property
    def _facing(self) -> dict[int, CurveTerm]:
        return {1: self.curve, -1: self.curve.moved(-ONE, ZERO)}

    @cached_property
    def _tilted(self) -> dict[int, CurveIntegrals]:
        return {side: _tilted(curve, self.rate) for side, curve in self._facing.items()}

    def _around(self, panel: Panel, inside: Model | None) -> Model:
        """With r the rate and x the centre, f(x + t) is the sum over both sides of

        (r/2)·exp(∓r·t)·(∫ exp(−r·|x − y|) over the curve on that side of x, ± ∫₀ᵗ exp(±r·s)·curve(x + s) ds).
        """
        total, rate = Model.zero(), self.rate
        for side, tilted in self._tilted.items():
            start = tilted.mass_below(panel.centre * side) * exp(-rate * panel.centre * side).ball()
            rise = Model.exponential([ZERO, rate * panel.radius * side])
            own = Model.zero() if inside is None else (inside * rise).antiderivative() * (panel.radius * side).ball()
            total += ((own + start) / rise).flat()
        return total * (rate / 2).ball()

    def _far_from_ends(self, panel: Panel) -> Model:
        """From a model of the curve on a panel that is wider by `margin` scales on each side."""
        rate, height = self.rate.ball(), self.rate.ball() * self.curve.absolute_mass()
        rarity = max(0, log2_above(height) - log2_above(self.curve.model(panel).bound()))
        margin = math.ceil(max(0.7 * (wanted_bits() + 12 + min(rarity, 1 << 16)), 1.25 * ctx.cap))
        wider = Panel(panel.lo - margin / self.rate, panel.hi + margin / self.rate)
        wide, reach = self.curve.model(wider).flat(), wider.radius.ball() * rate
        poly = term = wide.poly
        while (term := term.derivative().derivative() * reach**-2).length():
            poly += term
        # That convolved the polynomial over the whole line. At τ scales beyond the wider panel it is at most
        # Σ|c_k|·exp(n·τ/reach), where n/reach ≤ 4/5; and there the kernel is at most exp(−margin − τ)/2.
        outside = (5 * sum(map(abs, wide.poly.coeffs()), arb(0)) + height) * arb(-margin).exp()
        return Model(poly(arb_poly([0, panel.radius.ball() / wider.radius.ball()])), wide.error + outside)

    def model(self, panel: Panel) -> Model:
        is_wide = self.rate * panel.radius > ctx.cap // 4
        with contextlib.suppress(TooWide):
            found = self._far_from_ends(panel)
            if found.core().is_finite() and (is_wide or found.error * 2 ** wanted_bits() < found.core().abs_upper()):
                return found
        if is_wide:
            raise TooWide
        return self._around(panel, self.curve.model(panel) if panel.radius else None)

    def germ(self, panel: Panel, side: int) -> Germ:
        germ = self.curve.germ(panel, side)
        if germ.power.is_integer and 0 <= germ.power < ctx.cap:
            return Germ.regular(self._around(panel, germ.bounded()), side)
        # The two integrals from the centre add up to −r·∫ sinh(r·(t − s))·curve(x + s) ds.
        reach = (self.rate * panel.radius).ball()
        rest = reach * reach.sinh() * germ.absolute_integral().value
        return Germ.regular(self._around(panel, None).widened(rest.abs_upper()), side)

    def envelope(self, start: Exact, side: int) -> Envelope:
        curve, rate, start = self._facing[side], self.rate, start * side
        anchor = ZERO if curve.lo is None else curve.lo
        if not (cut := (start + anchor) / 2) + 1 / rate < start:
            raise TooWide
        upper, lower = curve.envelope(cut, 1)
        with contextlib.suppress(NoProof):
            if curve.growth(1).rate < (ZERO, ZERO, -rate):  # the kernel is at most rate·exp(−rate·(x − y))/2
                tilted = self._tilted[side]
                mass = tilted.mass.ball().abs_upper() if self.is_nonnegative else tilted.absolute_mass()
                return Envelope(
                    Decay(mass * rate.ball() / 2, b=-rate, c=-rate * start), self._floor(side, start, cut, None)
                )
        steep, gentle = upper.plain(-1), upper.plain(1)
        if steep.a or max(-steep.b, gentle.b) > rate * 15 / 16:
            if not upper.is_falling:
                raise TooWide
            steep = gentle = upper = Decay(upper.scale, b=max(gentle.b, -rate * 15 / 16), c=upper.c)
        # Past the cut, the log of the envelope has a slope of at most κ in size, so the kernel raises it by a factor
        # of at most rate/(rate − κ). What lies before the cut falls at the kernel's rate.
        slope = max(-steep.b, gentle.b, ZERO)
        beyond = upper.moved(start - cut).times((rate / (rate - slope)).ball())
        if 4 * slope < rate:  # that is then negligible, even if it all lay at the cut; this spares a quadrature
            before = Decay(curve.absolute_mass() * rate.ball() / 2, b=-rate, c=-rate * (start - cut))
        else:
            inner = curve.restricted(None, cut)
            assert inner is not None
            mass = self._tilted[side].mass_below(cut) if self.is_nonnegative else _tilted(inner, rate).absolute_mass()
            before = Decay(mass.abs_upper() * rate.ball() / 2, b=-rate, c=-rate * start)
        return Envelope(above_sum([beyond, before]), self._floor(side, start, cut, lower))

    def _floor(self, side: int, start: Exact, cut: Exact, lower: Decay | None) -> Decay | None:
        if not self.is_nonnegative:
            return None
        if lower is not None and lower.is_falling and not (steep := lower.plain(-1)).a and steep.b > -self.rate:
            # From the cut to x, the envelope is at least its value at x; at x + w, at least exp(steep.b·w) times that.
            share = (self.rate / (self.rate - steep.b)).ball() - (self.rate * (cut - start)).ball().expm1()
            return lower.moved(start - cut).times(share.lower() / 2)
        mass = self._tilted[side].mass_below(cut)
        return Decay(mass.lower() * self.rate.ball() / 2, b=-self.rate, c=-self.rate * start) if mass > 0 else None

    def growth(self, side: int) -> Growth:
        own, kernel = self.curve.growth(side), Growth(ZERO, -self.rate, ZERO)
        if own.rate > kernel.rate:
            return own
        if own.rate == kernel.rate and not own.g and own.power > -1:
            return own.plus(Growth(ZERO, ZERO, ONE))
        if own.rate < kernel.rate and self.is_nonnegative:
            return kernel
        raise NoProof("the order of this density's tail is not known")

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        with working_precision(96):
            return np.reshape([float(ball_at(self, exact(float(point)))) for point in np.ravel(x)], np.shape(x))
