"""The least and greatest values of a density and of its slope."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import arb

from lbtools.measures.layer import Term, near_germ
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import Shape, special_side
from lbtools.measures.terms.curves import Curve
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.polynomial import X
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.limits import bits_for
from lbtools.numerics.taylor.adaptive import Diverges, Region, maximize, resolution
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Estimate, Model
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel


@dataclass(frozen=True)
class Extreme:
    """An extreme value, exact where the density is in closed form, and a point at or near which it is taken."""

    value: Exact | Enclosure
    point: Exact

    def enclosure(self, digits: int) -> Enclosure:
        return self.value if isinstance(self.value, Enclosure) else self.value.enclosure(digits)


def _derivative(term: Term) -> list[Term]:
    return [term.derivative()] if isinstance(term, Piece) else [*term.derivative()] if isinstance(term, Curve) else []


class Slope(Shape):
    """The derivative of a measure's density, between its knots."""

    def __init__(self, measure: Measure) -> None:
        self.measure = measure
        self.sharp = Measure.of(*measure.sharp.terms).mapped(_derivative)
        # (f∗φ)' = ((y − c)·f ∗ φ − (x − c)·f∗φ)/σ², for any c.
        self.smoothed = [
            (layer, centre, Measure({layer.variance: [term.times(X - centre) for term in layer.terms]}))
            for layer in measure.layers
            if layer.variance
            for centre in (layer.knots or [ZERO])[:1]
        ]

    @cached_property
    def text(self) -> str:
        return f"slope({self.measure.text})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.sharp.special_points

    def _smoothed_part(self, panel: Panel) -> Model:
        total = Model.zero()
        for layer, centre, weighted in self.smoothed:
            total += (weighted.model(panel) - layer.model(panel) * panel.distance(centre)) * (1 / layer.variance.ball())
        return total

    def model(self, panel: Panel) -> Model:
        return self.sharp.model(panel) + self._smoothed_part(panel)

    def germ(self, panel: Panel, side: int) -> Germ:
        return self.sharp.germ(panel, side) + Germ.regular(self._smoothed_part(panel), side)


def _candidates(measure: Measure, lo: Exact, hi: Exact) -> Iterator[tuple[Exact, Exact]]:
    """Values, with their points, among which the extremes of closed-form pieces are."""
    for left, right in pairwise([lo, *(x for x in measure.knots if lo < x < hi), hi]):
        terms = measure.sharp.covering(left)
        if measure.is_smoothed or len(terms) > 1 or not all(isinstance(term, Piece) for term in terms):
            raise NoProof("not in closed form")
        for piece in terms:
            assert isinstance(piece, Piece)
            turns = real_roots(piece.derivative().poly, piece.lo, piece.hi)
            yield from ((piece.value(x), x) for x in (left, *(x for x in turns if left < x < right), right))
        if not terms:
            yield ZERO, (left + right) / 2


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
    enclose: Callable[[Panel], Estimate], mesh: Mesh, lo: Exact, hi: Exact, digits: int, floor: Callable[[], arb]
) -> Extreme:
    """The supremum over [lo, hi] of what `enclose` bounds on panels, or `floor()` if that is greater."""
    best: list[tuple[arb, Exact]] = [(arb("-inf"), lo)]

    def watched(panel: Panel) -> Estimate:
        try:
            estimate = enclose(panel)
        except Diverges as error:
            best[0] = arb("inf"), error.args[0]
            raise
        if estimate.value.lower() > best[0][0]:
            best[0] = estimate.value.lower(), panel.centre
        return estimate

    try:
        bits = bits_for(digits)
        value = Enclosure.of_ball(
            maximize((Region(watched, s, mesh.split) for s in mesh.spans(lo, hi, ())), bits, floor), bits + 4
        )
    except Diverges:
        value = INFINITY
    return Extreme(value, best[0][1])


def _bounded(shape: Shape, mesh: Mesh, panel: Panel, signs: tuple[int, ...]) -> Model:
    """A model on the panel; where the shape has a pole, the supremum is infinite or the pole has the harmless sign."""
    if not (side := special_side(panel, mesh.special_points)):
        return shape.model(panel)
    germ = shape.germ(panel, side)
    if germ.power >= 0 or germ.model.is_zero:
        return germ.bounded()
    if not germ.sharp:
        raise NoProof("a density or its slope cannot be bounded at a singular point")
    (germ.model if germ.model.poly[0] > 0 else -germ.model).floor()
    if any(germ.model.poly[0] * sign > 0 for sign in signs):
        raise Diverges(panel.end(side))
    # t^power ≥ 1 pushes the value away from the extreme sought, which lies between the bound and the far end's value.
    return Model.anywhere_in(germ.model.range())


def _extreme(
    measure: Measure,
    shape: Shape,
    closed: Measure,
    lo: Exact,
    hi: Exact,
    signs: tuple[int, ...],
    digits: int,
    floor: Callable[[], arb],
) -> Extreme:
    """The supremum of sign·shape over the signs given. `closed` is the shape as a measure, if it can be one."""
    try:
        return best_of([(value * sign, x) for value, x in _candidates(closed, lo, hi) for sign in signs], digits)
    except NoProof:
        mesh = Mesh([measure, closed])

    def enclose(panel: Panel) -> Estimate:
        model = _bounded(shape, mesh, panel, signs)
        tops = [maximum(model * sign) for sign in signs]
        return Estimate(tops[0].value.max(tops[-1].value), tops[0].noise)

    return search(enclose, mesh, lo, hi, digits, floor)


def largest_size(measure: Measure, lo: Exact, hi: Exact, digits: int) -> Extreme:
    """sup |f| on [lo, hi]."""
    return _extreme(measure, measure, measure, lo, hi, (1, -1), digits, arb)


def largest_slope(measure: Measure, lo: Exact, hi: Exact, digits: int) -> Extreme:
    """The Lipschitz constant of the density on [lo, hi]; infinite at a jump inside."""
    if (x := first_jump(measure, lo, hi)) is not None:
        return Extreme(INFINITY, x)
    slope = Slope(measure)
    return _extreme(measure, slope, measure if measure.is_smoothed else slope.sharp, lo, hi, (1, -1), digits, arb)


def least_density(measure: Measure, lo: Exact, hi: Exact, digits: int) -> Extreme:
    """inf f on [lo, hi], for a law."""
    with resolution(64):
        for x in Mesh([measure], (lo, hi)).hard:
            for side in (-1, 1):
                if (lo < x <= hi if side < 0 else lo <= x < hi) and (
                    measure.is_empty_at(x, side)
                    or (x in measure.special_points and near_germ(measure, x, side).power > 0)
                ):
                    return Extreme(ZERO, x)
    lowest = _extreme(measure, measure, measure, lo, hi, (-1,), digits, lambda: -(arb(2) ** (1 << 40)))
    return Extreme(-lowest.value, lowest.point)


def first_jump(measure: Measure, lo: Exact, hi: Exact) -> Exact | None:
    """The first atom in [lo, hi], or point inside at which the density jumps or has a pole."""
    atoms = [atom.x for atom in measure.sharp.atoms if lo <= atom.x <= hi]
    sharp = Measure.of(*measure.sharp.terms)
    for x in Mesh([sharp]).hard:
        if lo < x < hi and (not atoms or x < atoms[0]):
            with resolution(64):
                if x in sharp.special_points and any(near_germ(sharp, x, side).power < 0 for side in (-1, 1)):
                    return x
            # Formulas that agree to this many bits are taken to meet; see the docs on laws.
            step = sharp.value(x, 1) - sharp.value(x, -1)
            if step.sign_at(256) if sharp.sharp.curves else step.sign():
                return x
    return atoms[0] if atoms else None
