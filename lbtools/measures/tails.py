"""Bounds on the right tail of a measure's density. The left tail is the right tail of the reflected measure."""

from __future__ import annotations

import bisect
from functools import cached_property

from flint import arb

from lbtools.measures.caching import Cached
from lbtools.measures.layer import Layer, Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import near_germ
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact, exact
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Decay, Growth, above_sum

_LISTED_TERMS = 6  # the outermost terms are bounded one by one, and the rest together


class LayerTail(Cached):
    def __init__(self, layer: Layer) -> None:
        self.layer, self.variance, self.edge = layer, layer.variance, layer.edge(1)
        self._zone_masses: dict[int, arb] = {}
        self.endless: list[Piece | CurveTerm] = [t for t in layer.terms if not t.is_discrete and t.hi is None]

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
            decays.append(Decay.gaussian(term.absolute_mass(), start - cut, self.variance))
            decays.append(term.envelope(cut, 1).upper.smoothed(self.variance).moved(start - cut))
        return decays

    def zone_mass(self, width: Exact) -> arb:
        """A positive lower bound on the mass within `width` of the edge, before smoothing."""
        assert self.edge is not None
        # The layer is non-negative, so any smaller zone gives a lower bound: take few terms, and few distinct widths.
        octave, knots = width.log2() - 2, self.layer.knots
        if octave not in self._zone_masses:
            start = self.edge - exact(2) ** octave  # at most the width
            start = max(start, knots[-_LISTED_TERMS]) if len(knots) > _LISTED_TERMS else start
            atoms = [atom for atom in self.layer.atoms[-_LISTED_TERMS:] if atom.x >= start]
            spreads = [
                term
                for end, term in self._by_end[bisect.bisect_right(self._by_end, start, key=lambda pair: pair[0]) :]
                if not term.is_discrete
            ]
            mass = sum(
                (part.mass for part in [*atoms, *(term.restricted(start, None) for term in spreads)] if part), ZERO
            )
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
            if len(self.layer.atoms) == 1 and not self.layer.spreads:  # a zone would only steepen its envelope
                return Decay.gaussian(self.layer.atoms[0].mass.ball(), abs(start - self.edge), self.variance)
            # The mass within `width` of the edge is nowhere further than this distance plus s.
            beyond = start - self.edge
            width = (self.variance / (abs(beyond) + sigma)).rounded()
            return Decay.gaussian(self.zone_mass(width), max(abs(beyond), abs(beyond + width)), self.variance)
        # Smoothing averages over [x − σ, x] with weight above 1/3, where a falling envelope is least at x.
        if self.layer.knots and start - sigma < self.layer.knots[-1]:
            raise TooWide
        lead = self.leading_term
        floor = lead.envelope(start - sigma, 1).lower
        others = [term.envelope(start - sigma, 1) for term in self.endless if term is not lead]
        floor = _reduced(floor, [envelope.upper for envelope in others if envelope.lower is None])
        return floor.moved(sigma).times(arb(1) / 3) if self.variance else floor

    @cached_property
    def leading_term(self) -> Piece | CurveTerm:
        """A positive term that no other outgrows. Terms of unknown order must be dominated by their envelopes."""
        known, unknown = [], []
        for term in self.endless:
            try:
                known.append((term.growth(1), term))
            except NoProof:
                unknown.append(term)
        if not known:
            raise NoProof("the order of a density's tail is not known")
        growth, lead = max(known, key=lambda pair: pair[0])
        if any(not isinstance(term, Piece) or (ZERO, ZERO, term.rate) >= growth.rate for term in unknown):
            raise NoProof("the order of a density's tail is not known")
        return lead

    @cached_property
    def growth(self) -> Growth | None:
        """The exact order of the tail, or None if there is no tail."""
        if self.edge is None:
            return self.leading_term.growth(1).smoothed(self.variance)
        if not self.variance:
            return None
        if self.layer.atoms and self.layer.atoms[-1].x == self.edge:
            power, is_positive = ZERO, self.layer.atoms[-1].is_nonnegative
        else:
            # A density like t^α at its edge leaves a Gaussian tail times x^(−α−1), by Watson's lemma.
            with resolution(64):
                germ = near_germ(self.unsmoothed, self.edge, -1)
                power, is_positive = -germ.power - 1, germ.model.core() > 0
        if not is_positive:
            raise NoProof("the order of a density's tail is not known")
        return Growth(-1 / (2 * self.variance), self.edge / self.variance, power)


def _reduced(floor: Decay | None, losses: list[Decay]) -> Decay:
    """A falling envelope below `floor` minus the losses."""
    if floor is None or not floor.is_falling:
        raise TooWide
    share = 1 - sum(((loss / floor).highest() for loss in losses), arb(0))
    if not share > 0:
        raise TooWide
    return floor.times(share.lower())


class RightTail:
    def __init__(self, measure: Measure) -> None:
        self.measure, self.layers = measure, [LayerTail(layer) for layer in measure.layers]

    @property
    def exists(self) -> bool:
        return any(layer.variance or layer.edge is None for layer in self.layers)

    def upper(self, start: Exact) -> Decay | None:
        """An envelope above the density's size past `start`, or None if it is 0 there."""
        decays = [decay for layer in self.layers for decay in layer.upper(start)]
        return above_sum(decays) if decays else None

    @cached_property
    def _signs(self) -> tuple[list[LayerTail], RightTail]:
        """Layers known to be non-negative, and the rest. A law with one layer is non-negative before smoothing."""
        if len(self.layers) == 1:
            return self.layers, RightTail(Measure({}))

        def part(is_nonnegative: bool) -> RightTail:
            return RightTail(self.measure.mapped(lambda term: [term] if term.is_nonnegative == is_nonnegative else []))

        return part(True).layers, part(False)

    @cached_property
    def leading(self) -> LayerTail:
        tails = [layer for layer in self._signs[0] if layer.variance or layer.edge is None]
        if not tails:
            raise NoProof("a density is not known to be positive in its tail")
        return tails[0] if len(tails) == 1 else max(tails, key=lambda layer: layer.growth or ())

    def lower(self, start: Exact) -> Decay:
        """A falling envelope below a law's density past `start`."""
        loss = self._signs[1].upper(start)
        return _reduced(self.leading.lower(start), [loss] if loss else [])

    @cached_property
    def growth(self) -> Growth | None:
        """The exact order of a law's tail, or None if there is no tail."""
        if not self.exists:
            return None
        growth = self.leading.growth
        assert growth is not None
        if not self._signs[1].is_lighter_than(growth):
            raise NoProof("the order of a density's tail is not known")
        return growth

    def is_lighter_than(self, growth: Growth) -> bool:
        """Whether its size is known to fall exponentially faster than that order."""
        rates = [
            (-1 / (2 * layer.variance), layer.edge / layer.variance)
            for layer in self.layers
            if layer.edge is not None and layer.variance
        ]
        for layer in self.layers:
            for term in layer.endless:
                if not isinstance(term, Piece):
                    return False
                rates.append((ZERO, term.rate))
        return all((a, ZERO, b) < growth.rate for a, b in rates)
