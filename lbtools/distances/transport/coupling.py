"""Wasserstein distances between two monotone images of one law, where no quantile function is needed."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from itertools import pairwise

from flint import arb, arb_poly

from lbtools.distances.comparison import up_to
from lbtools.laws.law import Image, Law
from lbtools.measures.analysis.extrema import best_of
from lbtools.measures.far import T_LINE
from lbtools.measures.intervals import End, distinct, overlap, special_side
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.transforms import PiecewiseMap
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.taylor.adaptive import Diverges, Region, integrate
from lbtools.numerics.taylor.decay import CONSTANT
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.panel import Span, Tail


def _as_image(law: Law) -> tuple[Law, PiecewiseMap, int]:
    return law._source if isinstance(law, Image) else (law, [(None, None, X)], 1)


def shared_source(first: Law, second: Law) -> tuple[Measure, PiecewiseMap] | None:
    """A law and the difference of two maps of it, if they run the same way; then that coupling is optimal."""
    (source, pieces, direction), (other, other_pieces, other_direction) = _as_image(first), _as_image(second)
    if (
        direction != other_direction
        or source != other
        or (source.support[0] is not None and source.support[0] == source.support[1])
    ):
        return None
    return source._measure, [
        (*common, path - other_path)
        for lo, hi, path in pieces
        for other_lo, other_hi, other_path in other_pieces
        if (common := overlap((lo, hi), (other_lo, other_hi)))
    ]


def affine_relation(p: Measure, q: Measure) -> tuple[Measure, PiecewiseMap] | None:
    """p and the map x ↦ T(x) − x, if q is the image of p under a rising line T."""
    sizes = [[len(layer.terms) for layer in law.layers] for law in (p, q)]
    marks, other_marks = _marks(p), _marks(q)
    if sizes[0] != sizes[1] or len(marks) != len(other_marks):
        return None
    for scale in _likely_scales(p, q, marks, other_marks):
        shift = other_marks[0] - scale * marks[0]
        is_aligned = all((scale * x + shift - y).is_zero for x, y in zip(marks, other_marks, strict=True))
        if scale > 0 and is_aligned and not p.moved(scale, shift) - q:
            return p, [(None, None, Polynomial.of([shift, scale - 1]))]
    return None


def _marks(law: Measure) -> list[Exact]:
    """Points that a line carries along."""
    curves = (curve for layer in law.layers for curve in layer.curves)
    return law.knots or distinct(curve.path(curve.profile.centre or ZERO) for curve in curves)


def _likely_scales(p: Measure, q: Measure, marks: list[Exact], other_marks: list[Exact]) -> Iterator[Exact]:
    top, other = p.layers[-1], q.layers[-1]
    if top.variance:
        yield (other.variance / top.variance) ** HALF
    elif len(marks) > 1:
        yield (other_marks[-1] - other_marks[0]) / (marks[-1] - marks[0])
    elif top.pieces and other.pieces and other.pieces[0].rate:
        yield top.pieces[0].rate / other.pieces[0].rate
    else:
        yield ONE
        if top.curves and other.curves and top.curves[0].path.degree == other.curves[0].path.degree == 1:
            mine, theirs = top.curves[0], other.curves[0]
            yield theirs.profile.spread * abs(theirs.path[1]) / (mine.profile.spread * abs(mine.path[1]))
            if marks[0]:
                yield other_marks[0] / marks[0]
            if mine.lo is None and mine.hi is None:  # the heights
                yield mine.factor.coefficients[-1] / theirs.factor.coefficients[-1]


def _function(pieces: PiecewiseMap) -> Measure:
    return Measure.of(*(Piece(*piece) for piece in pieces))


def _atom_values(source: Measure, pieces: PiecewiseMap) -> Iterator[tuple[Exact, Exact]]:
    for atom in source.sharp.atoms:
        path = next(path for lo, hi, path in pieces if (lo is None or lo <= atom.x) and (hi is None or atom.x <= hi))
        yield atom.mass, abs(path(atom.x))


def largest_move(source: Measure, pieces: PiecewiseMap, digits: int) -> Exact | Enclosure:
    """The supremum of the map's size over the support."""
    candidates = [(size, ZERO) for _, size in _atom_values(source, pieces)]
    cells: list[tuple[End, End]] = [
        (lo, hi)
        for lo, hi in pairwise([None, *source.sharp.knots, None])
        if not source.is_empty_at(*((hi, -1) if hi is not None else (lo or ZERO, 1)))
    ]
    for lo, hi, path in pieces:
        turns = real_roots(path.derivative(), lo, hi)
        for cell in cells:
            if (common := overlap(cell, (lo, hi))) is None:
                continue
            if None in common and path.degree > 0:
                raise Diverges
            inside = [x for x in turns if (common[0] is None or common[0] < x) and (common[1] is None or x < common[1])]
            candidates += [(abs(path(x or ZERO)), ZERO) for x in (*common, *inside)]
    return best_of(candidates, digits).value


def mean_power(source: Measure, pieces: PiecewiseMap, order: Exact, bits: int) -> arb:
    """E |map(X)|^order."""
    move = _function(pieces)
    atoms = [mass * size**order for mass, size in _atom_values(source, pieces)]
    mesh, tails = Mesh([source, move]), {1: RightTail(source), -1: RightTail(source.reflected)}

    for side, tail in tails.items():
        ends = [piece for piece in move.sharp.pieces if (piece.lo if side < 0 else piece.hi) is None]
        if ends and tail.has_power and not (tail.growth or CONSTANT).has_moment(order * ends[0].poly.degree):
            raise Diverges

    def enclose(span: Span) -> Enclosed:
        if isinstance(span, Tail):
            start = span.start * span.side
            if (density := tails[span.side].upper(start)) is None or move.is_empty_at(span.start, span.side):
                return Enclosed(arb(0))
            [piece] = move.sharp.covering(span.start, span.side)
            assert isinstance(piece, Piece)
            if tails[span.side].has_power:  # a singular end, which is integrated and not only bounded
                with contextlib.suppress(TooWide, NoProof):
                    return over_power_tail(tails[span.side].far_germ(start), piece.poly, span.start, order)
            return Enclosed(up_to((piece.envelope(span.start, span.side).upper.power(order) * density).moment()))
        if move.is_empty_at(span.centre) or source.is_empty_at(span.centre):
            return Enclosed(arb(0))
        side = special_side(span, mesh.special_points)
        germ = move.germ(span, side) if side else Germ.regular(move.model(span), -1)
        size = Germ(germ.power * order, absolute_power(germ.model, order), germ.side)
        whole = size * (source.germ(span, side) if side else source.model(span))
        return (whole.integral() if whole.power else whole.model.integral()).times(span.radius.ball())

    regions = [Region(enclose, span, mesh.split) for span in mesh.spans()]
    return integrate(regions, bits, lambda: sum((atom.ball() for atom in atoms), arb(0)))


def over_power_tail(density: Germ, poly: Polynomial, start: Exact, order: Exact) -> Enclosed:
    """∫ |poly|^order against a far germ. In t = start/x, a polynomial of degree n is t^−n times its reverse."""
    reverse = arb_poly(poly.at(ZERO, start).balls().coeffs()[::-1])
    size = Germ(-order * poly.degree, absolute_power(Model(reverse(T_LINE)), order), -1)
    return (size * density).integral().times(arb(0.5))


def absolute_power(model: Model, order: Exact) -> Model:
    """|f|^order; crudely where f may change sign and the power is not analytic."""
    if order.is_integer and order <= 16 and int(order) % 2 == 0:
        return model.power(order)
    try:
        positive = model if model.poly[0] > 0 else -model
        positive.floor()
        return positive.power(order)
    except TooWide:
        return Model.anywhere_in(up_to(model.bound() ** order.ball()))
