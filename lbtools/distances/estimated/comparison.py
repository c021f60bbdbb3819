"""Two laws in floating point."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from lbtools.distances.estimated import ratios, transport
from lbtools.distances.estimated.atoms import Weights, side_by_side
from lbtools.distances.estimated.ratios import Ratio
from lbtools.distances.estimated.suprema import Bounds, supremum
from lbtools.distances.estimated.trends import require_no_upturn
from lbtools.distances.integrands.generator import Generator
from lbtools.measures.floating.estimates.combs import Run
from lbtools.measures.floating.estimates.densities import density_of, frame, is_opaque
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import Function, Logs, as_exact
from lbtools.measures.floating.estimates.quadrature import enclosure, integrate
from lbtools.measures.floating.estimates.values import Estimates, between, clipped, quietly
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import PrecisionError

Triple = Callable[[Floats], tuple[Logs, Logs, Logs]]
Pointwise = Callable[[Logs, Logs, Logs], Logs]  # of p, q and p − q


class Kind(Protocol):
    @property
    def generator(self) -> Generator: ...


class FloatComparison:
    """Each method returns an interval that is not certified, or raises PrecisionError.

    It works with the exact difference of the two laws, so that what they share causes no cancellation.
    """

    @quietly
    def __init__(self, p: Measure, q: Measure) -> None:
        self.slack = Estimates(p).slack, Estimates(q).slack
        origin, self.unit = frame([p, q])
        if origin or self.unit != 1:
            p, q = (measure.moved(1 / self.unit, -origin / self.unit) for measure in (p, q))
        self.measures = p, q, p - q
        self._shares_doubt = not any(is_opaque(term) for layer in self.measures[2].layers for term in layer.terms)

    def _blurred(self, p: Logs, q: Logs, d: Logs) -> tuple[Logs, Logs, Logs]:
        """With the doubt about each law's mass. That of a part which both share drops out of their difference."""
        p, q = p.blurred(self.slack[0]), q.blurred(self.slack[1])
        if self._shares_doubt:
            return p, q, d.blurred(sum(self.slack))
        return p, q, d.replaced(noise=np.logaddexp(d.noise, np.logaddexp(p.noise, q.noise)))

    def _densities(self, x: Floats) -> tuple[Logs, Logs, Logs]:
        p, q = (density_of(measure)(x) for measure in self.measures[:2])
        d = density_of(self.measures[2])(x) if self._shares_doubt else p.plus(q.replaced(sign=-q.sign))
        return self._blurred(p, q, d)

    def _atoms(self) -> tuple[tuple[Logs, Logs, Logs], list[tuple[Run, Triple]]]:
        """The weights of the atoms that lie on no lattice, and those of each run as a function of its index."""

        def blurred(weights: Weights) -> Triple:
            return lambda k: self._blurred(*weights(k))

        loose, runs = side_by_side([measure.sharp for measure in self.measures])
        return self._blurred(*loose), [(run, blurred(weights)) for run, weights in runs]

    @property
    def _range(self) -> tuple[Layout, float, float]:
        p, q = map(density_of, self.measures[:2])
        lo, hi = min(p.lo, q.lo), max(p.hi, q.hi)
        return Layout.union([p.layout, q.layout]), *((lo, hi) if lo < hi else (0.0, 0.0))

    def _total(self, function: Pointwise) -> Enclosure:
        def along(values: Triple) -> Function:
            return lambda x: function(*values(x))

        loose, runs = self._atoms()
        atoms = Logs.joined([function(*loose), *(part for run, weights in runs for part in run.parts(along(weights)))])
        if (atoms.log == np.inf).any():
            return enclosure(atoms)
        if atoms.log[atoms.lost].max(initial=-np.inf) > max(-600, atoms.log[~atoms.lost].max(initial=-np.inf) - 20):
            raise PrecisionError("a weight of one law underflows where the other still counts")
        parts = integrate(along(self._densities), *self._range).settled()
        return clipped(enclosure(Logs.joined([atoms, parts])), 0)

    @quietly
    def divergence(self, kind: Kind) -> Enclosure:
        total = self._total(lambda p, q, d: ratios.integrand(kind.generator, Ratio.of(p, q, d)))
        for way, side in kind.generator.sides.items():
            if side.order.steepness > 0 and not total.is_infinite:
                self._require_no_upturn(way, float(side.order.steepness))
        return total

    def _require_no_upturn(self, way: int, power: float) -> None:
        def ordered(values: Triple) -> Callable[[Floats], tuple[Logs, Logs]]:
            return lambda x: ((found := values(x))[way < 0], found[way > 0])

        layout, lo, hi = self._range
        if math.isinf(hi - lo):
            require_no_upturn(ordered(self._densities), power, layout.cuts, is_whole=False)
        for run, weights in self._atoms()[1]:
            require_no_upturn(ordered(weights), power, run.listed, is_whole=True)

    @quietly
    def affinity(self, order: float) -> Enclosure:
        """∫ p^order·q^(1−order), for an order below 1."""
        return self._total(lambda p, q, _: ratios.affinity(order, p, q))

    @quietly
    def largest_log_ratio(self) -> Enclosure:
        def along(values: Triple, place: Callable[[Floats], Floats] = np.asarray) -> Bounds:
            return lambda x: ratios.log_ratio(Ratio.of(*values(place(x))))

        loose, runs = self._atoms()
        listed = [ratios.log_ratio(Ratio.of(*loose)), *(along(weights)(run.listed) for run, weights in runs)]
        found = [(low.max(initial=0.0), high[~lost].max(initial=0.0)) for low, high, lost in listed]
        if max(found)[0] == math.inf:
            return between(math.inf, math.inf)
        for run, weights in runs:
            layout = Layout(np.unique(np.append(run.listed[:: len(run.listed) // 50 + 1], run.listed[-1])))
            if run.gaps:
                found.append(supremum(along(weights, np.round), layout, run.first, run.last, "the log-ratio"))
        found.append(supremum(along(self._densities), *self._range, "the log-ratio"))
        least, most = (float(max(ends)) for ends in zip(*found, strict=True))
        return between(least, max(least, most))

    @quietly
    def wasserstein(self, order: float) -> Enclosure:
        p, q, _ = self.measures
        if order == math.inf:
            return between(*transport.largest(p, q)) * self.unit
        return clipped(enclosure(transport.cost(p, q, order)), 0) ** (1 / as_exact(order)) * self.unit
