"""The least and greatest values of a density and of its slope."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

from flint import arb

from lbtools.measures.analysis.jumps import first_jump, has_pole
from lbtools.measures.intervals import End, special_side
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import near_germ
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.transforms import slope_of
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import NoProof, Undecided
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.limits import bits_for
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Diverges, Region, maximize, resolution
from lbtools.numerics.taylor.decay import Decay
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel, Span, Tail
from lbtools.numerics.taylor.signs import first_failure, one_sign


@dataclass(frozen=True)
class Extreme:
    """An extreme value, exact where the density is in closed form, and a point at or near which it is taken."""

    value: Exact | Enclosure
    point: Exact

    def enclosure(self, digits: int) -> Enclosure:
        return self.value if isinstance(self.value, Enclosure) else self.value.enclosure(digits)


def _candidates(measure: Measure, lo: End, hi: End) -> Iterator[tuple[Exact, Exact]]:
    """Values, with their points, among which the extremes are; NoProof unless they have closed forms."""
    if lo is None or hi is None:
        raise NoProof("not in closed form")
    for left, right in pairwise([lo, *(x for x in measure.knots if lo < x < hi), hi]):
        terms = measure.sharp.covering(left)
        pieces = [term for term in terms if isinstance(term, Piece)]
        if measure.is_smoothed:
            raise NoProof("not in closed form")
        if not terms:
            yield ZERO, (left + right) / 2
        elif len(terms) == len(pieces) == 1:
            [piece] = pieces
            turns = real_roots(piece.derivative().poly, piece.lo, piece.hi)
            yield from ((piece.value(x), x) for x in (left, *(x for x in turns if left < x < right), right))
        else:
            yield from _monotone_ends(measure, left, right)


def _monotone_ends(measure: Measure, lo: Exact, hi: Exact) -> list[tuple[Exact, Exact]]:
    """The values at the ends of a cell, if they are in closed form and the slope plainly keeps one sign."""
    if lo.is_elementary and hi.is_elementary and not any(lo <= x <= hi for x in measure.special_points):
        ends = [(measure.value(lo, 1), lo), (measure.value(hi, -1), hi)]
        if all(value.is_elementary for value, _ in ends):
            slope = slope_of(measure)

            def prove(panel: Any) -> None:  # a slope that is nowhere 0 keeps its sign
                one_sign(slope.model(panel))

            if first_failure(prove, [Panel(lo, hi)], lambda span: span.halves(), depth=3) is None:
                return ends
    raise NoProof("not in closed form")


def best_of(candidates: list[tuple[Exact, Exact]], digits: int) -> Extreme:
    """The greatest value. A tie that cannot be decided leaves an enclosure of it."""
    best, point = candidates[0]
    rivals = []
    for value, x in candidates[1:]:
        if (sign := (value - best).sign_at(512)) is None:
            rivals.append(value)
        elif sign > 0:
            best, point = value, x
    if not rivals:
        return Extreme(best, point)
    values = [value.enclosure(digits) for value in (best, *rivals)]
    return Extreme(Enclosure(max(v.lower for v in values), max(v.upper for v in values)), point)


def search(
    enclose: Callable[[Any], Enclosed], mesh: Mesh, lo: End, hi: End, digits: int, floor: Callable[[], arb]
) -> Extreme:
    """The supremum over [lo, hi] of what `enclose` bounds on spans, or `floor()` if that is greater."""
    best: list[tuple[arb, Exact]] = [(arb("-inf"), ZERO if lo is None else lo)]

    def watched(span: Span) -> Enclosed:
        try:
            estimate = enclose(span)
        except Diverges as error:
            best[0] = arb("inf"), error.args[0]
            raise
        if isinstance(span, Panel) and estimate.value.lower() > best[0][0]:
            best[0] = estimate.value.lower(), span.centre
        return estimate

    spans = mesh.spans(lo, hi, [side for side, end in ((-1, lo), (1, hi)) if end is None])
    try:
        bits = bits_for(digits)
        value = Enclosure.of_ball(maximize((Region(watched, s, mesh.split) for s in spans), bits, floor), bits + 4)
    except Diverges:
        value = INFINITY
    return Extreme(value, best[0][1])


def tail_envelope(measure: Measure) -> Callable[[Tail], Decay | None]:
    """For each tail, an envelope above the density's size, or None if it is 0 there."""
    right_tail = cache(lambda side: RightTail(measure if side > 0 else measure.reflected))
    return lambda tail: right_tail(tail.side).upper(tail.start * tail.side)


class Supremum:
    """A density on any span of a mesh, for finding the supremum of sign·density over some signs."""

    def __init__(self, measure: Measure, mesh: Mesh, signs: tuple[int, ...] = (1, -1)) -> None:
        self.measure, self.mesh, self.signs, self._beyond = measure, mesh, signs, tail_envelope(measure)

    def model(self, span: Span) -> Model:
        """Where there is a pole, the supremum is infinite or the pole has the harmless sign."""
        if isinstance(span, Tail):
            decay = self._beyond(span)
            return Model.zero() if decay is None else Model.anywhere_in(within(decay.highest()))
        if not (side := special_side(span, self.mesh.special_points)):
            return self.measure.model(span)
        germ = self.measure.germ(span, side)
        if germ.power >= 0 or germ.model.is_zero:
            return germ.bounded()
        if not germ.sharp:
            if len(self.signs) > 1 and has_pole(self.measure, span.end(side), -side):
                raise Diverges(span.end(side))
            raise NoProof("a density or its slope cannot be bounded at a singular point")
        if one_sign(germ.model) in self.signs:
            raise Diverges(span.end(side))
        # t^power ≥ 1 pushes the value away from the extreme sought, which is between the bound and the far end's value.
        return Model.anywhere_in(germ.model.range())

    def enclose(self, span: Span) -> Enclosed:
        model = self.model(span)
        tops = [maximum(model * sign) for sign in self.signs]
        return Enclosed(tops[0].value.max(tops[-1].value), tops[0].noise)


def _extreme(
    measure: Measure, lo: End, hi: End, signs: tuple[int, ...], digits: int, knots_of: Sequence[Measure] = ()
) -> Extreme:
    """The supremum of sign·density over the signs given. `knots_of` are measures whose knots the mesh needs too."""
    if len(signs) > 1 and measure and (lo, hi) == (None, None):
        lo, hi = measure.edge(-1), measure.edge(1)
    if not measure and lo is None:
        return Extreme(ZERO, ZERO)
    try:
        return best_of([(value * sign, x) for value, x in _candidates(measure, lo, hi) for sign in signs], digits)
    except NoProof:
        mesh = Mesh([measure, *knots_of])
    floor = arb if len(signs) > 1 else lambda: -(arb(2) ** (1 << 40))
    return search(Supremum(measure, mesh, signs).enclose, mesh, lo, hi, digits, floor)


def largest_size(measure: Measure, lo: End, hi: End, digits: int) -> Extreme:
    """sup |f| on [lo, hi]."""
    return _extreme(measure, lo, hi, (1, -1), digits)


def unless_proved_continuous(slope: Enclosure) -> Enclosure:
    """A bound that holds if two formulas meet: it is not certified, unless it is infinite anyway."""
    return slope if slope.is_infinite else Enclosure(slope.lower, slope.upper, certified=False)


def largest_slope(measure: Measure, lo: End, hi: End, digits: int, knots_of: Sequence[Measure] = ()) -> Extreme:
    """The Lipschitz constant of the density on [lo, hi]; infinite at a jump inside."""

    def between_knots() -> Extreme:
        return _extreme(slope_of(measure), lo, hi, (1, -1), digits, [measure, *knots_of])

    try:
        x = first_jump(measure, lo, hi)
    except Undecided:
        found = between_knots()
        return Extreme(unless_proved_continuous(found.enclosure(digits)), found.point)
    return between_knots() if x is None else Extreme(INFINITY, x)


def _vanishes(measure: Measure, x: Exact, side: int) -> bool:
    """Whether the density is proved to tend to 0 there. A search cannot find a least value of 0 to any digit."""
    if measure.is_empty_at(x, side):
        return True
    if (value := measure.value(x, side)).is_elementary:
        return value.is_zero
    with resolution(64):
        return x in measure.special_points and near_germ(measure, x, side).power > 0


def least_density(measure: Measure, lo: Exact, hi: Exact, digits: int) -> Extreme:
    """inf f on [lo, hi], for a law."""
    for x in Mesh([measure], (lo, hi)).hard:
        for side in (-1, 1):
            if (lo < x <= hi if side < 0 else lo <= x < hi) and _vanishes(measure, x, side):
                return Extreme(ZERO, x)
    lowest = _extreme(measure, lo, hi, (-1,), digits)
    return Extreme(-lowest.value, lowest.point)
