"""Bounds on the right tail of one layer's density."""

from __future__ import annotations

import bisect
import contextlib
import math
from collections.abc import Callable
from functools import cached_property, partial

from flint import arb, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.far import distance_of, far_between
from lbtools.measures.layer import Layer, Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import near_germ
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact, exact
from lbtools.numerics.precision import within, working_precision
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, above_sum
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model

_LISTED_TERMS = 6  # the outermost terms are bounded one by one, and the rest together
NO_GERM = Germ(ZERO, Model.zero(), -1)


class LayerTail(Cached):
    def __init__(self, layer: Layer) -> None:
        self.layer, self.variance, self.edge = layer, layer.variance, layer.edge(1)
        self._zone_masses: dict[int, arb] = {}
        self.endless: list[Piece | CurveTerm] = [piece for piece in layer.pieces if piece.hi is None]
        self.endless += [curve for curve in layer.curves if curve.hi is None]
        # Once smoothed, a lattice's tail is that of the curve through its weights, up to a factor set by its spacing.
        lattices = [lattice for lattice in layer.lattices if lattice.hi is None and self.variance]
        self.endless += [lattice.curve for lattice in lattices]
        self._spacings = {id(lattice.curve): lattice for lattice in lattices}

    @cached_property
    def _by_end(self) -> list[tuple[Exact, Term]]:
        return sorted(((term.hi, term) for term in self.layer.terms if term.hi is not None), key=lambda pair: pair[0])

    @cached_property
    def _bounded(self) -> list[tuple[Exact, arb]]:
        """Right ends, each with a bound on the mass that it accounts for."""
        with working_precision(64):
            masses = [(end, term.absolute_mass()) for end, term in self._by_end]
            inner = masses[:-_LISTED_TERMS]
            lumped = [(inner[-1][0], sum((mass for _, mass in inner), arb(0)))] if inner else []
        return lumped + masses[-_LISTED_TERMS:]

    @cached_property
    def unsmoothed(self) -> Measure:
        return Measure.of(*self.layer.terms)

    def upper(self, start: Exact) -> list[Decay]:
        """Envelopes whose sum is above the layer's size past `start`."""
        if self.layer.knots and start < self.layer.knots[-1]:
            raise TooWide
        if not self.variance:
            return [term.envelope(start, 1).upper for term in self.endless]
        decays = [Decay.gaussian(mass, start - end, self.variance) for end, mass in self._bounded]
        for term in self.endless:
            # Mass left of the cut is at least start − cut away; right of it, smooth the term's envelope.
            cut = (start + (term.lo if term.lo is not None else ZERO)) / 2
            if not cut < start:
                raise TooWide
            lattice, envelope = self._spacings.get(id(term)), term.envelope(cut, 1).upper
            inner = Decay.gaussian((lattice or term).absolute_mass(), start - cut, self.variance)
            if lattice is not None:
                # A bell's sum over the atoms is at most its integral over their spacing, plus its peak.
                peak = (1 / self.variance + 2 * abs(envelope.a) + 2 * abs(envelope.plain(1).a)) ** HALF
                envelope = envelope.times((1 / abs(lattice.step) + peak).ball())
            outer = envelope.smoothed(self.variance).moved(start - cut)
            if lattice is not None and envelope.is_falling and envelope.log_start() < outer.log_start() - 8:
                # Wide noise has not yet let the tail show. Move the cut at half the speed: past it, a falling
                # envelope is highest at the cut, and smoothing is an average.
                inner, outer = inner.stretched(exact(2)), envelope.stretched(exact(2))
            decays += [inner, outer]
        return decays

    def zone_mass(self, width: Exact) -> arb:
        """A positive lower bound on the mass within `width` of the edge, before smoothing."""
        assert self.edge is not None
        # The layer is non-negative, so any smaller zone gives a lower bound: take few terms, and few distinct widths.
        octave, knots = width.log2() - 2, self.layer.knots
        if octave not in self._zone_masses:
            start = self.edge - exact(2) ** octave  # at most the width
            start = max(start, knots[-_LISTED_TERMS]) if len(knots) > _LISTED_TERMS else start
            # The zone is closed for every term alike, since a lattice may cancel an atom at its start.
            reaching = self._by_end[bisect.bisect_left(self._by_end, start, key=lambda pair: pair[0]) :]
            parts = (term.restricted(start, None, closed=True) for _, term in reaching)
            mass = sum((part.mass for part in parts if part), ZERO)
            with working_precision(32):
                self._zone_masses[octave] = mass.ball().lower()
        if not self._zone_masses[octave] > 0:
            raise TooWide
        return self._zone_masses[octave]

    def lower(self, start: Exact) -> Decay:
        """A falling envelope below the layer past `start`, if the layer is non-negative before smoothing."""
        sigma = self.variance**HALF
        if self.edge is not None:
            if not self.variance:
                raise TooWide
            if len(self.layer.loose_atoms) == len(self.layer.terms) == 1:  # a zone would only steepen its envelope
                return Decay.gaussian(self.layer.loose_atoms[0].mass.ball(), abs(start - self.edge), self.variance)
            # The mass within `width` of the edge is nowhere further than this distance plus s.
            beyond = start - self.edge
            width = (self.variance / (abs(beyond) + sigma)).rounded()
            return Decay.gaussian(self.zone_mass(width), max(abs(beyond), abs(beyond + width)), self.variance)
        # Smoothing averages over [x − σ, x] with weight above 1/3, where a falling envelope is least at x.
        if self.layer.knots and start - sigma < self.layer.knots[-1]:
            raise TooWide
        lead = self.leading_term
        if self._spacings and not all(term.is_nonnegative for term in self.layer.terms):
            raise NoProof("a smoothed law of counts has a negative part")
        if (lattice := self._spacings.get(id(lead))) is not None:
            # There is an atom within one step below x, where a falling envelope is higher than at x.
            step = abs(lattice.step)
            if start - step < self.layer.knots[-1]:
                raise TooWide
            nearest = Decay.gaussian(arb(1), step, self.variance)
            weights = reduced(lead.envelope(start - step, 1).lower, []).moved(step)
            return weights * Decay(nearest.scale, c=nearest.c)
        floor = lead.envelope(start - sigma, 1).lower
        others = [term.envelope(start - sigma, 1) for term in self.endless if term is not lead]
        floor = reduced(floor, [envelope.upper for envelope in others if envelope.lower is None])
        return floor.moved(sigma).times(arb(1) / 3) if self.variance else floor

    @cached_property
    def _orders(self) -> list[tuple[Growth, Piece | CurveTerm]]:
        """The endless terms that are positive far out, and of a known order."""
        known = []
        for term in self.endless:
            with contextlib.suppress(NoProof):
                known.append((term.growth(1), term))
        return known

    @cached_property
    def leading_term(self) -> Piece | CurveTerm:
        """Of those, one that no other outgrows."""
        if not self._orders:
            raise NoProof("the order of a density's tail is not known")
        return max(self._orders, key=lambda pair: pair[0])[1]

    def _leading_growth(self) -> Growth:
        """The order of the tail before smoothing. The leading term must dominate those of unknown order."""
        lead, known = self.leading_term, {id(term) for _, term in self._orders}
        growth = lead.growth(1)
        for term in self.endless:
            if id(term) not in known and not (isinstance(term, Piece) and (ZERO, ZERO, term.rate) < growth.rate):
                far_out(self.layer.knots, partial(_dominate, lead, term, 2 * len(self.endless)))
        return growth

    def far_germ(self, start: Exact) -> Germ:
        """The density of t = start/x past the start; see `far`."""
        distance = distance_of(start, 1)
        if self._spacings and any(map(self._is_power, self.endless)):
            raise NoProof("a smoothed law has both atoms and a heavy tail")
        if not any(map(self._is_power, self.endless)):
            decays = self.upper(start)
            return far_between(Envelope(above_sum(decays), None), start) if decays else NO_GERM
        if not self.variance:
            if self.layer.knots and start < self.layer.knots[-1]:
                raise TooWide
            return sum((term.far_germ(start, 1) for term in self.endless), NO_GERM)
        # Past (1 − δ)·start the unsmoothed density is y^−n times something in a known range. A step of the noise
        # moves y by a share of at most δ, except with probability below exp(−z²/(2t²)) ≤ exp(−z²/2)·t^(z²), where
        # z = δ·start/σ; and there the kernel is below that over σ. Take z² ≥ n, for those to count as t^n too.
        z = math.isqrt(2 * ctx.prec + 2 * max(0, start.log2())) + 1
        for _ in range(2):
            margin = (self.variance**HALF * z).rounded(8) * exact("17/16")
            if 4 * margin > start:
                raise TooWide
            germ = self._sharp.far_germ(start - margin)
            if z * z >= germ.power + 2:
                break
            z += math.isqrt(math.ceil(germ.power)) + 2
        else:
            raise TooWide
        share, power, rare = (margin / distance).ball(), (germ.power + 2).ball(), arb(-z * z / 2).exp()
        stretch = ((1 - share) / (1 + share)) ** power
        values = germ.model.range() / (1 - share) * stretch.union(arb(1)) * (1 + within(rare))
        mass = sum((term.absolute_mass() for term in self.layer.terms), arb(0))
        values += within(mass * rare * distance.ball() / self.variance.ball().sqrt())
        return Germ(germ.power, Model.anywhere_in(values), -1, germ.sharp)

    @cached_property
    def _sharp(self) -> LayerTail:
        return LayerTail(self.unsmoothed.sharp)

    @staticmethod
    def _is_power(term: Piece | CurveTerm) -> bool:
        """Whether its tail falls like a power, or may."""
        if isinstance(term, Piece):
            return False
        return term.direction not in term.orders or term.orders[term.direction][1].is_power

    @cached_property
    def growth(self) -> Growth | None:
        """The exact order of the tail, or None if there is no tail."""
        if self.edge is None:
            return self._leading_growth().smoothed(self.variance)
        if not self.variance:
            return None
        if weight := self.layer.mass_at(self.edge):
            power, is_positive = ZERO, weight > 0
        else:
            # A density like t^α at its edge leaves a Gaussian tail times x^(−α−1), by Watson's lemma.
            with resolution(64):
                germ = near_germ(self.unsmoothed, self.edge, -1)
                power, is_positive = -germ.power - 1, germ.model.core() > 0
        if not is_positive:
            raise NoProof("the order of a density's tail is not known")
        return Growth(-1 / (2 * self.variance), self.edge / self.variance, power)


def reduced(floor: Decay | None, losses: list[Decay]) -> Decay:
    """A falling envelope below `floor` minus the losses."""
    if floor is None or not floor.is_falling:
        raise TooWide
    share = 1 - sum(((loss / floor).highest() for loss in losses), arb(0))
    if not share > 0:
        raise TooWide
    return floor.times(share.lower())


def _dominate(lead: Piece | CurveTerm, term: Piece | CurveTerm, times: int, start: Exact) -> None:
    reduced(lead.envelope(start, 1).lower, [term.envelope(start, 1).upper.times(arb(times))])


def far_out(knots: list[Exact], prove: Callable[[Exact], object]) -> None:
    """Find a start past which a bound on a tail holds."""
    for octaves in (8, 64, 512):
        with resolution(64), contextlib.suppress(TooWide):
            prove((1 + max(map(abs, knots), default=ZERO)).rounded() * exact(2) ** octaves)
            return
    raise NoProof("the order of a density's tail is not known")
