"""Quantiles of a law that depends on ε: in closed form, or as a bounded step from that of its limit."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

from lbtools.asymptotics.laws.clusters import limit
from lbtools.asymptotics.laws.patterns import fixed_shapes, varies, whole
from lbtools.asymptotics.laws.ranges import density, polynomial
from lbtools.asymptotics.sizes.expansion import Form, form_of
from lbtools.asymptotics.sizes.proving import (
    Proof,
    attempt,
    constant_of,
    limit_of,
    named,
    proof,
    require_positive,
    size_of,
)
from lbtools.asymptotics.sizes.size import Size
from lbtools.measures.analysis import quantiles
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots


@dataclass(frozen=True)
class Anchored:
    """A quantile near a fixed point: the mass from that anchor to it, and the density on a stretch that holds both."""

    measure: Measure
    point: Exact
    anchor: Exact
    mass: Exact
    stretch: tuple[Exact, Exact]
    values: Size

    def second_order(self, h: Polynomial) -> Exact:
        """∫ (h − h(anchor)) dF from the anchor to the quantile. With u the mass passed, it is ∫ h′(ξ)·u/f(η) du."""
        if not self.mass:
            return ZERO
        return named("δ", polynomial(h.derivative(), *self.stretch) * size_of(self.mass) ** 2 / (2 * self.values))


_steps: WeakKeyDictionary[Proof, dict[Form, Anchored]] = WeakKeyDictionary()


def step_to(point: Exact, measure: Measure) -> Anchored | None:
    """How a point was found, if it is a quantile of this measure that has no closed form."""
    step = _steps.get(proof(), {}).get(form_of(point))
    return step if step is not None and step.measure is measure else None


def standard(measure: Measure) -> tuple[Measure, Exact, Exact]:
    """A fixed law, and the origin and unit that move it onto this one."""
    knots, variance = measure.knots or [ZERO], measure.layers[-1].variance
    rates = [piece.rate for piece in measure.sharp.pieces if piece.rate]
    unit = variance**HALF if variance else whole(knots[-1] - knots[0]) or (1 / abs(rates[0]) if rates else ONE)
    unit = unit if unit.varies else ONE
    origin = knots[0] if unit.varies else knots[0] - limit_of(knots[0])
    moved = measure.moved(1 / unit, -origin / unit)
    if (own := constant_of(moved.layers[0].variance)) and len(moved.layers) == 1:  # as in (1 + ε)²/(1 + 2ε + ε²)
        moved = Measure({own: moved.layers[0].terms})
    if varies(moved):
        if moved.is_smoothed or len(parts := fixed_shapes(moved.sharp.terms)) != 1:
            raise NoProof("the law is not one fixed law, moved and scaled")
        moved = Measure.sum([(1 / parts[0][1].mass, parts[0][1])])
    return moved, origin, unit


def quantile(measure: Measure, level: Exact) -> Exact:
    with attempt([]):
        return _in_a_cell(measure, level, is_linear=True)
    if not level.varies:
        with attempt([]):
            fixed, origin, unit = standard(measure)
            return origin + unit * quantiles.quantile(fixed, level)
    failures: list[str] = []
    step = None
    with attempt(failures):
        step = anchored(measure, level)
        if step.mass:
            _steps.setdefault(proof(), {})[form_of(step.point)] = step
        if step.values.is_sharp or not step.mass:
            return step.point
    with attempt([]):
        return _in_a_cell(measure, level, is_linear=False)
    if step is None:
        raise NoProof(failures[0])
    return step.point


def _in_a_cell(measure: Measure, level: Exact, is_linear: bool) -> Exact:
    """At a knot, or as a root of the distribution function where that is a polynomial."""
    if measure.is_smoothed or measure.sharp.curves or measure.sharp.lattices:
        raise NoProof("the distribution function has no closed form")
    cdf = measure.cumulative
    for lo, hi in pairwise([None, *measure.knots, None]):
        if hi is not None and cdf.value(hi, -1) <= level:
            if cdf.value(hi) >= level:
                return hi  # F was below the level at the knot before, and is analytic between them
            continue
        terms = [] if lo is None else cdf.sharp.covering(lo)
        piece = terms[0] if len(terms) == 1 else None
        if isinstance(piece, Piece) and not piece.rate and (piece.poly.degree == 1 or not is_linear):
            return real_roots(piece.poly - level, lo, hi)[0]
        break
    raise NoProof("the quantile has no closed form")


def anchored(measure: Measure, level: Exact) -> Anchored:
    """With Δ = level − F(x₀): if F′ ≥ f from x₀ to x₀ + R, and |Δ| < f·|R|, the quantile is x₀ + Δ/F′(ξ)."""
    base, target = limit(measure), limit_of(level)
    if not 0 < target < 1:
        raise NoProof("the level of a quantile tends to 0 or 1")
    ties = (x for x in map(limit_of, measure.knots) if (base.cumulative.value(x) - target).is_zero)
    if (anchor := next(ties, None)) is None:
        if base.mass != 1:
            raise NoProof("some of the law's mass leaves for infinity")
        anchor = quantiles.quantile(base, target)
    # With no atom at the anchor, the base's distribution function is the target there.
    if any(atom.x == anchor for atom in base.sharp.atoms):
        raise NoProof("the laws tend to one with an atom at the quantile")
    mass = level - target - closed_form(measure - base).cumulative.value(anchor)
    side = mass.sign() or -1  # with Δ = 0, F must still rise up to the anchor
    if not (slope := base.value(anchor, side)) > 0:
        raise NoProof("the laws tend to one with no density at the quantile")
    for room in (2, 64):
        with attempt([]):
            lo, hi = sorted((anchor, anchor + (room * mass / slope if mass else -(proof().expansions.eps ** 8))))
            if any(lo <= atom.x <= hi for atom in measure.sharp.atoms):
                break
            values = density(measure, lo, hi)
            require_positive(values * room - Size.of(slope), "")
            point = anchor + side * named("δ", abs(size_of(mass)) / values)
            return Anchored(measure, point, anchor, mass, (lo, hi), values)
    raise NoProof("the density is not bounded below near the quantile")


def closed_form(difference: Measure) -> Measure:
    if difference.is_smoothed or difference.sharp.curves or difference.sharp.lattices:
        raise NoProof("the law must differ from its limit by atoms and pieces")
    return difference
