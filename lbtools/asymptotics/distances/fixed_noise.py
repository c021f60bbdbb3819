"""A divergence under noise of fixed size, between laws that draw together.

The base is its limit plus a difference. That difference, and p − q, are each a sum of fixed measures times sizes, and
of clusters that shrink to points, which are expanded in derivatives of the normal density. `Panels` then covers a
bounded stretch, and a closed form each tail.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

from flint import arb

from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.norms import Expansion
from lbtools.asymptotics.distances.panels import Measured, Panels, Part
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.clusters import Blurred, Cluster, ends, limit
from lbtools.asymptotics.laws.patterns import fixed_shapes
from lbtools.asymptotics.laws.ranges import shrinks
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import limit_of, require_positive, size_of
from lbtools.asymptotics.sizes.size import BITS, DEEP, Domain, Size, total
from lbtools.measures.intervals import grouped
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import PI
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

_MOST_PANELS = 600
BASE_MOMENTS = 2
_WIDER = exact("8/7")


def _normal(panel: Panel, centre: Exact, sigma: Exact, factor: Polynomial) -> Model:
    """factor(z)·φ(z)/σ, with z = (x − centre)/σ."""
    z, step = (panel.centre - centre) / sigma, panel.radius / sigma
    with working_precision(BITS + 8 * factor.degree):
        poly = factor.balls()(panel.line(centre) * (1 / sigma.ball())) * (1 / (sigma * (2 * PI) ** HALF)).ball()
    return Model(poly) * Model.exponential([-z * z / 2, -z * step, -step * step / 2])


def _envelope(panel: Panel, centre: Exact, sigma: Exact, spread: Exact) -> Model:
    """Cauchy's estimate on a circle of radius 1 gives |φ^(n)(z)|/n! ≤ e·φ(|z| − 1). A point is within 1/2 of centre.

    That leaves e·φ(s), with s = |z| − 3/2. Smoothing by a variance below σ²/5 moves the point by y ≤ |Z|/√5 more. Then
    (s − y)₊² ≥ (7s/8)² − 49y²/15, so φ(s − y) ≤ φ(s/spread)·e^(3Z²/8) for a spread of 8/7; `Blurred` has that weight.
    """
    side = 1 if panel.centre > centre else -1
    peak = centre + side * sigma * 3 / 2
    if (panel.end(-side) - peak) * side < 0:
        return Model.constant(arb(1).exp() / (sigma * (2 * PI) ** HALF).ball())
    return _normal(panel, peak, sigma * spread, Polynomial.of([spread])) * arb(1).exp()


class Split:
    """A signed measure under noise, as parts.

    Let the variance of each layer tend to 0. At z·σ past its places, it is at most `weight`·e·φ((z − 3/2)/`spread`)/σ.
    """

    def __init__(self, measure: Measure, variance: Exact, length: int | None = None) -> None:
        self.parts: list[Part] = []
        self.places: list[Exact] = []
        self.spread = ONE
        self._weights: list[Size] = []
        narrow: list[tuple[Exact, tuple[Exact, Term]]] = []
        for layer in measure.layers:
            own = limit_of(layer.variance) + variance
            terms = [part for term in layer.terms for part in _with_fixed_ends(term)]
            wide = [term for term in terms if not shrinks(term.lo, term.hi)]
            if (blur := layer.variance + variance - own) and (wide or not 0 < blur < own / 5):
                raise NoProof("the variance of a smoothed part depends on ε, and it is not a normal law that narrows")
            for scale, shape in fixed_shapes(wide):
                self.parts.append(Part(size_of(scale), shape.smoothed(own).model))
                self._weights.append(abs(size_of(scale)) * fixed.absolute_mass(shape))
                self.places += [end for term in shape.sharp.terms for end in ends(term)]
            narrow += [(own, (blur, term)) for term in terms if shrinks(term.lo, term.hi)]
        for own, alike in grouped(narrow):
            for point, near in grouped([(limit_of(ends(term)[0]), (blur, term)) for blur, term in alike]):
                self._expand([(blur, Cluster(terms)) for blur, terms in grouped(near)], point, own**HALF, length)
        self.weight = total(self._weights)

    def _expand(self, parts: list[tuple[Exact, Cluster]], point: Exact, sigma: Exact, length: int | None) -> None:
        for _, cluster in parts:
            require_positive(Size.of(sigma / 2) - cluster.reach(point), "")
        spread = _WIDER if any(blur for blur, _ in parts) else ONE
        self.spread = max(self.spread, spread)
        expansion = Expansion(Blurred(parts), point, Size.of(sigma), length)
        for k, size in expansion.terms:
            factor = fixed.hermite(k) * (1 / (ZERO + math.factorial(k)))
            self.parts.append(Part(size, partial(_normal, centre=point, sigma=sigma, factor=factor)))
        envelope = partial(_envelope, centre=point, sigma=sigma, spread=spread)
        self.parts.append(Part(expansion.remainder, envelope, is_remainder=True))
        self._weights += [expansion.remainder, *(abs(size) for _, size in expansion.terms)]
        self.places.append(point)


def _with_fixed_ends(term: Term) -> Iterator[Term]:
    """A long piece as one between the limits of its ends, and the slivers by which the two differ."""
    if not isinstance(term, Piece) or shrinks(term.lo, term.hi):
        yield term
        return
    (lo, hi), (start, stop) = ends(term), map(limit_of, ends(term))
    yield Piece(start, stop, term.poly, term.rate)
    for left, right in ((lo, start), (stop, hi)):
        if sign := (right - left).sign():
            yield Piece(min(left, right), max(left, right), term.poly * sign, term.rate)


def divergence(kind: Kind, q: Measure, d: Measure, variance: Exact) -> Size:
    base, sigma = limit(q), variance**HALF
    difference, drift = Split(d, variance), Split(q - base, variance, BASE_MOMENTS)
    return over_the_line(kind, difference, [Part(Size.of(1), base.smoothed(variance).model), *drift.parts], sigma)


def over_the_line(kind: Kind, difference: Split, q: list[Part], sigma: Exact, most_steps: int = _MOST_PANELS) -> Size:
    """The parts `q` must add up to the smoothed base as far as `most_steps`·σ from the places of the difference."""
    panels = Panels(kind, difference.parts, q)
    lo, hi = min(difference.places), max(difference.places)
    if (count := math.ceil((hi - lo) / sigma)) > _MOST_PANELS:
        raise NoProof("the noise is too small beside the stretch on which the laws differ")
    steps = [Panel(lo + (hi - lo) * step / count, lo + (hi - lo) * (step + 1) / count) for step in range(count)]
    middle = [part for panel in steps for part in panels.measured(panel)]
    tails = [_Tail(panels, difference, edge, side, sigma) for edge, side in ((lo, -1), (hi, 1))]

    def band(domain: Domain) -> Interval:
        return sum((panels.integral(part, domain) for part in middle), tails[0].band(domain) + tails[1].band(domain))

    with working_precision(BITS):
        while not all(tail.is_negligible(middle + tails[0].flat + tails[1].flat) for tail in tails):
            if len(tails[0].steps) >= most_steps:
                raise NoProof("the tails do not fall fast enough")
            for tail in tails:
                tail.extend()
    return Size(panels.order, band)


class _Tail:
    """Panels of length σ outward from the last place where the laws differ, and a bound on all that lies beyond them.

    Every integrand is at most d²/q. In units of σ, with z the distance from that place, `Split` bounds |d| for
    z ≥ 3/2. And q·e^(z²/2) is a Laplace transform of a positive measure, so its logarithm is convex, and beyond T it
    stays above the line through its values at T − 1 and T.
    """

    def __init__(self, panels: Panels, difference: Split, edge: Exact, side: int, sigma: Exact) -> None:
        self.panels, self.difference, self.edge, self.stride = panels, difference, edge, side * sigma
        self.side = side
        self.steps: list[list[Measured]] = []
        for _ in range(4):
            self.extend()

    @property
    def flat(self) -> list[Measured]:
        return [part for step in self.steps for part in step]

    def extend(self) -> None:
        start = self.edge + self.stride * len(self.steps)
        self.steps.append(list(self.panels.measured(Panel(*sorted((start, start + self.stride)))))[:: self.side])

    def is_negligible(self, everything: list[Measured]) -> bool:
        return self._beyond(len(self.steps), DEEP) < sum(part.norm.lo**2 for part in everything) * 1e-10

    def _beyond(self, count: int, domain: Domain) -> arb:
        sigma = abs(self.stride).ball()
        before, last = (self.panels.q_at(self.steps[index][-1], self.side, domain) for index in (count - 2, count - 1))
        if not last.lo > 0:
            raise TooWide
        # At z = T + y, d²/q is at most its bound at T times exp(rate·y − bend·y²/2).
        slope, steep = (last.lo / before.hi).log() + count - 0.5, (self.difference.spread**-2).ball()
        rate, bend = (count - slope - steep * (2 * count - 3)).upper(), 2 * steep - 1
        integral = (2 * arb.pi() / bend).sqrt() * (rate * rate / (2 * bend)).exp() if rate > -1 else -1 / rate
        weight = self.difference.weight.band_at(self.panels.d.order, domain).reach
        at_start = weight**2 * (2 - steep * (count - 1.5) ** 2).exp() / (2 * arb.pi() * sigma * last.lo)
        return (at_start * integral).upper()

    def band(self, domain: Domain) -> Interval:
        """Far out, q may be too little known. Every number of panels gives a bound, and the best is taken."""
        value, most = Interval(0), arb("inf")
        try:
            for count, step in enumerate(self.steps, 1):
                value = sum((self.panels.integral(part, domain) for part in step), value)
                if count >= 2:
                    most = min(most, (value.hi + self._beyond(count, domain)).upper())
        except TooWide:
            pass
        return Interval(value.lo, most)
