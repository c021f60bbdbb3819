"""Two laws side by side: their exact difference, their common mesh, and their tails."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from lbtools.measures.intervals import distinct, special_side
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.pieces import Atom
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.roots import point_between
from lbtools.numerics.precision import log2_above
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.decay import Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model, wanted_bits
from lbtools.numerics.taylor.panel import Panel, Span, Tail

_SAMPLES = [arb(k) / 2 for k in range(-2, 3)]


class Tails(NamedTuple):
    """One side of p, q and d = p − q, turned to face right."""

    p: RightTail
    q: RightTail
    d: RightTail


class Weights(NamedTuple):
    """An atom's place, and its weights under p, q and p − q."""

    x: Exact
    p: Exact
    q: Exact
    d: Exact


def _weights_at(places: list[Atom], atoms: list[Atom]) -> Iterator[Exact]:
    """Both lists are in order. Equal points may be written differently, so they are compared, not looked up."""
    index = 0
    for place in places:
        while index < len(atoms) and atoms[index].x < place.x:
            index += 1
        yield atoms[index].mass if index < len(atoms) and atoms[index].x == place.x else ZERO


def term_count(measure: Measure) -> int:
    return sum(1 if term.is_closed_form else 10 for layer in measure.layers for term in layer.terms)


class Local:
    """Models of p, q and d = p − q on one panel, each made only if it is asked for."""

    def __init__(self, laws: Comparison, panel: Panel, whole: Local | None = None) -> None:
        """`whole` is for a panel of which this one is a half. Its models are kept where they are accurate enough."""
        self.laws, self.panel, self.precision = laws, panel, ctx.prec
        self.reached = 0  # the bits of the integral that they gave
        self._whole = whole if whole is not None and whole.precision == ctx.prec else None

    def _inherited(self, name: str) -> Model | None:
        if self._whole is None or (model := vars(self._whole).get(name)) is None or not model.poly.length():
            return None
        allowed = log2_above(model.error) + max(wanted_bits() + 2, self._whole.reached + 6)
        if log2_above(model.core()) < allowed:
            return None
        half: Model = model.half(-1 if self.panel.lo is self._whole.panel.lo else 1)
        return half if log2_above(half.core() if name == "d" else half.poly[0]) >= allowed else None

    @cached_property
    def d(self) -> Model:
        return self._inherited("d") or self.laws.d.model(self.panel)

    @cached_property
    def p(self) -> Model:
        return self._inherited("p") or self._law(self.laws.p, None if self.laws.p_is_simpler else self.q, self.d)

    @cached_property
    def q(self) -> Model:
        return self._inherited("q") or self._law(self.laws.q, self.p if self.laws.p_is_simpler else None, -self.d)

    @cached_property
    def u(self) -> Model:
        return self.d / self.q

    def is_lost_in_rounding(self) -> bool:
        """Whether an integral is rough only because smoothed curves cancel in d, which no narrower panel cures."""
        if not self.laws.has_large_curves or "q" not in vars(self) or self.d.is_zero:
            return False
        size, error = log2_above(self.d.bound()), log2_above(self.d.error) - log2_above(self.d.core())
        lost = log2_above(self.q.bound()) - size
        return lost > 16 and lost - error > wanted_bits() - 8 and -error < self.reached + 8

    def _law(self, measure: Measure, other: Model | None, change: Model) -> Model:
        """The other law plus the change, where that does not cancel; else from its own terms."""
        if other is not None and not measure.is_empty_at(self.panel.centre):
            total = other + change
            shares = [(256 * abs(total.at(u)), other.at(u)) for u in _SAMPLES]
            # Where the sum is too rough to tell, its own terms are worth a try only if they are few.
            is_cheap = self.laws.sizes[measure is self.laws.q] < 10
            if all(own > whole if is_cheap else not own < whole for own, whole in shares):
                return total
        return measure.model(self.panel)


class GivenLocal(NamedTuple):
    p: Model
    q: Model
    d: Model

    @property
    def u(self) -> Model:
        return self.d / self.q


class Germs(NamedTuple):
    p: Germ
    q: Germ
    d: Germ

    def over_common_power(self) -> GivenLocal | None:
        """All three divided by one power of t, if p and q have the same one."""
        if self.p.power != self.q.power or (self.d.power < self.q.power and not self.d.model.is_zero):
            return None
        return GivenLocal(self.p.model, self.q.model, self.d.lowered_to(self.q.power))


class Comparison:
    def __init__(self, p: Measure, q: Measure, d: Measure | None = None, *, also: Sequence[Measure] = ()) -> None:
        self.p, self.q, self.d, self._also = p, q, p - q if d is None else d, also
        self.sizes = term_count(p), term_count(q)
        self.p_is_simpler = self.sizes[0] < self.sizes[1]

    @cached_property
    def swapped(self) -> Comparison:
        return Comparison(self.q, self.p, Measure.sum([(-ONE, self.d)]), also=self._also)

    @cached_property
    def mesh(self) -> Mesh:
        return Mesh([self.p, self.q, *self._also], focus=self.d)

    @cached_property
    def _right(self) -> Tails:
        return Tails(*map(RightTail, (self.p, self.q, self.d)))

    @cached_property
    def _left(self) -> Tails:
        return Tails(*(RightTail(measure.reflected) for measure in (self.p, self.q, self.d)))

    @cached_property
    def has_large_curves(self) -> bool:
        """Whether d has smoothed curves of about the size of the laws."""
        curves = [curve for layer in self.d.layers if layer.variance for curve in layer.curves]
        return any(16 * curve.absolute_mass() > 1 for curve in curves)

    def has_power(self, side: int) -> bool:
        """Whether either law is known to fall like a power there."""
        if not (may_be_heavy(self.p, side) or may_be_heavy(self.q, side)):
            return False
        return self.tails(side).p.has_power or self.tails(side).q.has_power

    def tails(self, side: int) -> Tails:
        return self._right if side > 0 else self._left

    def spans(self) -> list[Span]:
        """Regions that cover every point where the densities differ."""
        if not any(layer.variance or layer.spreads for layer in self.d.layers):
            return []
        mesh, knots = self.mesh, self.d.landmarks
        margin = min(mesh.soft) if self.d.is_smoothed else ZERO  # a tail that near is never negligible
        lo, hi = mesh.outward(knots[0] - margin, -1), mesh.outward(knots[-1] + margin, 1)
        points = distinct(
            [lo, *mesh.points[bisect.bisect_left(mesh.points, lo) : bisect.bisect_right(mesh.points, hi)], hi]
        )
        spans: list[Span] = [Panel(left, right) for left, right in pairwise(points)]
        spans += [Tail(end, side, mesh.step) for end, side in ((lo, -1), (hi, 1)) if self.d.edge(side) is None]
        return [span for span in spans if not isinstance(span, Panel) or not self.d.is_empty_at(span.centre)]

    def germs(self, panel: Panel) -> Germs | None:
        """If the panel ends at a point where a density vanishes or is singular."""
        if not self.mesh.special_points or not (side := special_side(panel, self.mesh.special_points)):
            return None
        return Germs(*(measure.germ(panel, side) for measure in (self.p, self.q, self.d)))

    @cached_property
    def atoms(self) -> list[Weights]:
        """Each atom at which the laws differ."""
        p, q = (_weights_at(self.d.sharp.atoms, measure.sharp.atoms) for measure in (self.p, self.q))
        return [
            Weights(atom.x, mine, theirs, atom.mass)
            for atom, mine, theirs in zip(self.d.sharp.atoms, p, q, strict=True)
        ]

    def require_continuity(self) -> None:
        """Raise Diverges if p has mass where q has none."""
        if any(atom.p and not atom.q for atom in self.atoms):
            raise Diverges
        if self.q.is_smoothed:
            return
        for lo, hi in pairwise([None, *self.mesh.hard, None]):
            x = point_between(lo, hi)
            if self.q.is_empty_at(x) and not self.p.is_empty_at(x):
                try:
                    has_mass = any(self.p.value(point).sign_at(256) for point in (x, point_between(lo, x)))
                except TooWide:  # weights that are known only at whole numbers
                    has_mass = all(term.is_nonnegative for layer in self.p.layers for term in layer.terms)
                if not has_mass:
                    raise NoProof("a density cannot be told from 0")
                raise Diverges

    def growths(self, side: int) -> tuple[Growth, Growth] | None:
        """The orders of the tails of p and q, if p has one."""
        tails = self.tails(side)
        if (p := tails.p.growth) is None:
            return None
        if (q := tails.q.growth) is None:
            raise Diverges
        return p, q


def may_be_heavy(law: Measure, side: int) -> bool:
    """False is a quick proof that a tail falls at least exponentially."""
    return any((curve.lo if side < 0 else curve.hi) is None for layer in law.layers for curve in layer.curves)


def growth_at_most(tail: RightTail) -> Growth | None:
    """Its order or, where a smoothed edge has no known one, that of an atom at the edge, which is no lighter."""
    try:
        return tail.growth
    except NoProof:
        edges = [(layer.edge, layer.variance) for layer in tail.layers if layer.edge is not None]
        if len(edges) < len(tail.layers):
            raise
        return max(Growth(-1 / (2 * variance), edge / variance, ZERO) for edge, variance in edges if variance)


def require_order(germ: Germ) -> None:
    if not germ.sharp and germ.model.core().contains(0):
        raise NoProof("a density vanishes in a way that no power bounds from below")


def up_to(bound: arb) -> arb:
    """The ball for a number between 0 and the bound."""
    return arb(0).union(bound)
