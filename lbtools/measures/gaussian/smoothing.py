"""Models of a sum of terms convolved with a Gaussian.

The terms sit in a tree. A panel visits it from near to far: a group that is narrow beside σ is expanded as one
cluster, a wide polynomial by its two edges, and a group that is negligible goes into the error bound whole. So the
work per panel depends neither on σ nor on the number of far terms.
"""

from __future__ import annotations

import bisect
import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import arb, arb_poly, ctx

from lbtools.measures.caching import Cached
from lbtools.measures.gaussian.jumps import Jumps
from lbtools.measures.gaussian.kernels import Cluster, edge_height, edge_model, interior_model
from lbtools.measures.gaussian.views import Point, Sight, View
from lbtools.measures.intervals import End
from lbtools.measures.terms.curve_integrals import Accumulated, CurveIntegrals
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact
from lbtools.numerics.precision import check_effort, log2_above, working_precision
from lbtools.numerics.taylor.adaptive import GUARD_BITS, resolution
from lbtools.numerics.taylor.model import Model, wanted_bits
from lbtools.numerics.taylor.panel import Panel

Source: TypeAlias = Atom | Piece | CurveIntegrals | Accumulated | Lattice

# Lengths in units of σ.
_CLUSTER_REACH = 2.5
_CLUSTER_PHASE = 24  # reach times distance; beyond it the expansion cancels too much
_STRETCH = 16  # over which one trial of a curve's Taylor polynomial decides
_AMID = 5  # within it, the clusters of a curve are added without their exponents

_NEGLECTED_BITS = 24  # of the guard bits: a term that lies within them is only bounded
_SPARE_BITS = 28  # for what cancels in a cluster of closed forms


@lru_cache(maxsize=256)
def deviation(variance: Exact) -> Exact:
    return variance**HALF


class Smoother:
    """Terms without exponential factors, convolved with N(0, variance)."""

    def __init__(self, sources: Sequence[Source], variance: Exact) -> None:
        self.variance, self.sigma = variance, deviation(variance)
        ends = [end for source in sources for end in (source.lo, source.hi) if end is not None] or [ZERO]
        # Positions need more bits the larger they are, for their differences to be accurate.
        self.position_bits = _SPARE_BITS + max(0, max(min(ends).log2(), max(ends).log2()) - self.sigma.log2())
        self.sources = sources
        closed = [source for source in sources if isinstance(source, Atom | Piece)]
        is_bounded = all(source.lo is not None and source.hi is not None for source in sources)
        is_narrow = is_bounded and max(ends) - min(ends) < self.sigma * 2
        suits = len(closed) == len(sources) and not is_narrow
        self.jumps = Jumps(closed, variance, self.sigma, self.position_bits) if suits else None

    @cached_property
    def root(self) -> _Group:
        return _Group(self, sorted(self.sources, key=lambda source: (source.lo is not None, source.lo or ZERO)))

    def point(self, x: Exact) -> Point:
        with working_precision(ctx.prec + self.position_bits):
            return Point(x, x.ball() / self.sigma.ball())

    def model(self, panel: Panel) -> Model:
        view = View(panel, self.sigma, self.position_bits)
        if self.jumps is not None and view.radius > 0:
            found = self.jumps.model(panel, view.position, view.radius)
            if found is not None:
                return found
        return self._from_tree(view)

    def _from_tree(self, view: View) -> Model:
        total, order = Model.zero(), itertools.count()
        queue: list[tuple[arb, int, _Group | _Edge, Sight | None]] = [(arb(0), -1, self.root, self.root.sight(view))]
        while queue:
            _, _, item, sight = heapq.heappop(queue)
            minor_bits = 0
            if sight is not None and sight.gap > 0:
                # Every point of the item is at least z away, so it adds at most height·exp(−z²/2).
                if view.is_wide and 2 * view.radius > sight.centre:
                    total += Model(arb_poly(), item.height() * sight.falloff(None))
                    continue
                if not total.is_zero:
                    falloff, size = sight.falloff(total.exponent), log2_above(total.core())
                    for bounding in (item.whole, item):  # a part's whole bounds it too, and is cheaper to ask
                        minor_bits = size - log2_above(bound := bounding.height() * falloff)
                        if minor_bits > ctx.prec - _NEGLECTED_BITS:
                            break
                    if minor_bits > ctx.prec - _NEGLECTED_BITS:
                        total = total.widened(bound)
                        continue
            for found in item.open(view, sight, max(minor_bits, 0)):
                if isinstance(found, Model):
                    total = found if total.is_zero else total + found
                else:
                    sight = found.sight(view)
                    heapq.heappush(queue, (arb(0) if sight is None else sight.centre.mid(), next(order), found, sight))
        return total


class _Edge(Cached):
    """A piece's polynomial from one of its ends onward in `direction`, times `sign`."""

    def __init__(self, smoother: Smoother, piece: Piece, end: Exact, direction: int, sign: int) -> None:
        self.smoother, self.piece, self.end, self.direction, self.sign = smoother, piece, end, direction, sign
        self.whole = self

    def _prepare(self) -> tuple[Point, arb_poly, arb]:
        line = arb_poly([0, self.smoother.sigma.ball() * self.direction])
        poly = self.piece.around(self.end).balls()(line) * self.sign
        return self.smoother.point(self.end), poly, edge_height(poly)

    def sight(self, view: View) -> Sight:
        return Sight(view, self.at_precision(None, self._prepare)[0], -self.direction)

    def height(self) -> arb:
        return self.at_precision(None, self._prepare)[2]

    def open(self, view: View, sight: Sight | None, minor_bits: int) -> Iterator[Model]:
        assert sight is not None
        yield edge_model(self.at_precision(None, self._prepare)[1], sight.offset())


class _Group(Cached):
    """Neighbouring terms, or a part of one curve."""

    def __init__(self, smoother: Smoother, sources: Sequence[Source], whole: _Group | None = None) -> None:
        self.smoother, self.sources, self.whole, self.lo = smoother, sources, whole or self, sources[0].lo
        tops = [source.hi for source in sources if source.hi is not None]
        self.hi: End = max(tops) if len(tops) == len(sources) else None

    def _prepare(self) -> tuple[Point | None, Point | None, arb | None]:
        """Both ends, and the reach from the middle."""
        lo, hi = (None if end is None else self.smoother.point(end) for end in (self.lo, self.hi))
        if self.lo is None or self.hi is None:
            return lo, hi, None
        return lo, hi, ((self.hi - self.lo).ball() / (2 * self.smoother.sigma.ball())).abs_upper()

    def _side(self, view: View) -> tuple[int, Point | None]:
        """Where the group lies from the panel's centre (1 right, −1 left, 0 around it), and its nearer end."""
        lo, hi, _ = self.at_precision("ends", self._prepare)
        if lo is not None and view.position < lo.position:
            return 1, lo
        return (-1, hi) if hi is not None and view.position > hi.position else (0, None)

    def sight(self, view: View) -> Sight | None:
        side, end = self._side(view)
        return None if end is None else Sight(view, end, -side)

    @cached_property
    def children(self) -> list[_Group]:
        count = len(self.sources)
        if count == 1:
            [curve] = self.sources
            assert not isinstance(curve, Atom | Piece)
            return [_Group(self.smoother, [half], self.whole) for half in curve.split(self._share())]
        cut = count - 1 if self.lo is not None else 1
        if self.lo is not None and self.hi is not None:
            middle = bisect.bisect_left(self.sources, (self.lo + self.hi) / 2, key=lambda source: source.lo or ZERO)
            cut = min(max(middle, 1 + count // 16), count - 1 - count // 16)
        return [_Group(self.smoother, self.sources[:cut]), _Group(self.smoother, self.sources[cut:])]

    def _share(self) -> Exact:
        """Where to split a part of a curve. Near an end, halve the log of the distance, to reach σ in few steps."""
        if self.lo is None or self.hi is None:
            return HALF
        width = (self.hi - self.lo).log2()
        gaps = [(self.lo, self.whole.lo, -1), (self.hi, self.whole.hi, 1)]
        near = [
            (max((own - end).log2(), self.smoother.sigma.log2()), side) for own, end, side in gaps if end is not None
        ]
        near = [(gap, side) for gap, side in near if gap < width - 6]
        if len(near) != 1:
            return HALF
        share = HALF ** ((width - near[0][0]) // 2)
        return share if near[0][1] < 0 else 1 - share

    def _mass(self) -> arb:
        if len(self.sources) == 1:
            return self.sources[0].absolute_mass()
        return sum((child.mass() for child in self.children), arb(0))

    def mass(self) -> arb:
        with working_precision(64):
            return self.at_precision("mass", self._mass)

    def _height(self) -> arb:
        source = self.sources[0]
        if self.lo is None or self.hi is None:
            if len(self.sources) > 1:
                return sum((child.height() for child in self.children), arb(0))
            if isinstance(source, Piece):
                return self._edges[1 if self.lo is not None else -1][0].height()
            if isinstance(source, Accumulated):
                return source.height()
        return self.mass() * 0.4 / self.smoother.sigma.ball()  # 0.4 > 1/√2π

    def height(self) -> arb:
        return self.at_precision("height", self._height)

    @cached_property
    def _edges(self) -> dict[int, list[_Edge]]:
        """The edges that make up a piece, for each side that it may lie on."""
        [piece] = self.sources
        assert isinstance(piece, Piece)
        ends = {side: end for side, end in ((-1, piece.lo), (1, piece.hi)) if end is not None}
        edges = {0: [_Edge(self.smoother, piece, end, side, -1) for side, end in ends.items()]}
        for way in (-1, 1):
            edges[way] = [_Edge(self.smoother, piece, end, way, -side * way) for side, end in ends.items()]
        return edges

    @cached_property
    def _inside(self) -> Piece:
        [piece] = self.sources
        assert isinstance(piece, Piece)
        return piece.smoothed_formula(self.smoother.variance)

    @cached_property
    def spare(self) -> int:
        """More bits cost a closed form little, and a quadrature much."""
        return _SPARE_BITS if all(isinstance(source, Atom | Piece) for source in self.sources) else 4

    @cached_property
    def _most_reach(self) -> float:
        """A few polynomials that are wide beside σ are quicker by their edges."""
        is_few = len(self.sources) <= 3 and all(isinstance(s, Piece) and s.poly.degree < 6 for s in self.sources)
        return 1 if is_few else _CLUSTER_REACH if self.spare == _SPARE_BITS else 2.1

    def _cluster(self, reach: arb) -> tuple[Point, Cluster]:
        assert self.lo is not None and self.hi is not None
        centre, sigma = (self.lo + self.hi) / 2, self.smoother.sigma

        def moments(count: int) -> arb_poly:
            return sum((source.moments(centre, sigma.ball(), count) for source in self.sources), arb_poly())

        return self.smoother.point(centre), Cluster(moments, self.mass(), reach, sigma.ball(), self.spare)

    def open(self, view: View, sight: Sight | None, minor_bits: int) -> Iterator[Model | _Group | _Edge]:
        """Models, and smaller items, that add up to the group."""
        reach, source = self.at_precision("ends", self._prepare)[2], self.sources[0]
        distance = view.radius if sight is None else sight.centre + view.radius
        phase = _CLUSTER_PHASE + self.spare // 3 + minor_bits // 4  # a group far below the sum has bits to spare
        if reach is not None and reach < self._most_reach and reach * (distance + reach) < phase:
            centre, cluster = self.at_precision("cluster", lambda: self._cluster(reach))
            with working_precision(ctx.prec + _SPARE_BITS):
                offset = Sight(view, centre, 1).offset()
            model = cluster.model(offset, minor_bits)
            yield model.flat() if view.is_amid and abs(offset.centre) < _AMID else model
        elif len(self.sources) > 1:
            yield from self.children
        elif isinstance(source, Piece):
            if sight is None:
                yield self._inside.model(view.panel)
            yield from self._edges[self._side(view)[0]]
        elif self.whole is self and sight is None and (inside := self._interior(view)) is not None:
            yield inside
        elif view.is_wide and not distance > 2 * view.radius:
            raise TooWide
        else:
            check_effort()
            view.is_amid |= sight is None and self.whole is self
            if view.is_amid and view.radius > 0.35 * math.sqrt(ctx.cap):
                raise TooWide
            yield from self.children

    def _interior(self, view: View) -> Model | None:
        """A curve far from its ends, from its Taylor polynomial. A narrow panel takes it only if it is accurate."""
        lo, hi, _ = self.at_precision("ends", self._prepare)
        if any(end is not None and abs(view.position - end.position) < math.sqrt(ctx.prec) for end in (lo, hi)):
            return None
        cell = int((view.position / _STRETCH).mid().floor().unique_fmpz() or 0)
        trial = self.at_precision(("trial", cell), lambda: self._trial(cell))  # one failure serves a stretch
        if trial is None or not (view.is_wide or trial):
            return None
        model = self._from_polynomial(view.panel, view.radius)
        return model if model is None or view.is_wide or _is_accurate(model) else None

    def _trial(self, cell: int) -> bool | None:
        """Whether that way is accurate at the middle of a stretch; None if it fails there."""
        centre = (self.smoother.sigma * (_STRETCH * cell + _STRETCH // 2)).rounded(16 + abs(cell).bit_length())
        with resolution(max(ctx.prec - GUARD_BITS, 16)):
            model = self._from_polynomial(Panel(centre, centre), arb(0))
            return None if model is None else _is_accurate(model)

    def _from_polynomial(self, panel: Panel, radius: arb) -> Model | None:
        [source] = self.sources
        shape = source.curve if isinstance(source, CurveIntegrals) else source
        assert not isinstance(shape, Atom)
        rarity = 8  # the bits by which the curve here is below its height
        try:
            for _ in range(2):
                margin = math.isqrt(round(1.4 * (ctx.prec - 16 + rarity))) + 1
                step = self.smoother.sigma * margin
                wide = shape.model(Panel(panel.lo - step, panel.hi + step))
                if (found := min(log2_above(self.height()) - log2_above(wide.at(arb(0))), 1 << 16)) <= rarity + 4:
                    break
                rarity = found
            return interior_model(wide, radius, arb(margin), self.height())
        except TooWide:
            return None


def _is_accurate(model: Model) -> bool:
    bits = min(wanted_bits() + 4, ctx.prec - 24)
    return model.core().is_finite() and log2_above(model.error) < log2_above(model.core()) - bits
