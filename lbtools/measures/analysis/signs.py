"""Proofs that a density is not negative."""

from __future__ import annotations

from itertools import pairwise

from flint import arb

from lbtools.measures.intervals import special_side
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import Shape
from lbtools.measures.tails import RightTail
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.roots import negative_point, point_between
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.panel import Panel, Span, Tail
from lbtools.numerics.taylor.signs import first_failure, one_sign


def sign_on(shape: Shape, panel: Panel) -> int:
    """The one sign that a shape has inside a panel."""
    side = special_side(panel, shape.special_points)
    return one_sign(shape.germ(panel, side).model if side else shape.model(panel))


def _negative_at(x: Exact) -> InputError:
    return InputError(f"the density is negative at x = {x.brief()}")


@followed
def prove_nonnegative(measure: Measure) -> bool:
    """Whether the density is proved non-negative. If it is negative somewhere, the error names the point."""
    for layer in measure.layers[1:] if len(measure.layers) > 1 else ():
        # The tail bounds rely on this: only the least smoothed layer may be negative by itself.
        if not _proved(Measure.of(*layer.terms), check_all=False):
            return False
    if len(measure.layers) != 1 or not measure.is_smoothed:
        return _proved(measure, check_all=True)
    try:
        return _proved(Measure.of(*measure.layers[0].terms), check_all=True)
    except InputError as error:  # smoothing may well make up for it, but the tail bounds would not hold
        raise InputError(f"parts with one Gaussian smoothing must sum to a law without it, and there {error}") from None


def _proved(measure: Measure, check_all: bool) -> bool:
    try:
        return _prove(measure) or _prove_as_formulas(measure)
    except NoProof:
        return False
    except InputError:
        if check_all:
            raise
        return False


def _prove(measure: Measure) -> bool:
    is_plain = all(lattice.is_nonnegative for lattice in measure.sharp.lattices)
    is_plain = is_plain and all(atom.is_nonnegative for atom in measure.sharp.loose_atoms)
    for atom in () if is_plain else measure.sharp.atoms:
        if not atom.is_nonnegative:
            raise InputError(f"the atom at x = {atom.x.brief()} has negative weight")
    if all(term.is_nonnegative for layer in measure.layers for term in layer.terms):
        return True
    if not measure.is_smoothed:
        for piece in measure.sharp.pieces:
            if not piece.is_nonnegative:
                point = negative_point(piece.poly, piece.lo, piece.hi)
                if point is not None and measure.sharp.covering(point) == [piece]:
                    raise _negative_at(point)
    tails = {1: RightTail(measure), -1: RightTail(measure.reflected)}

    def prove(span: Span) -> None:
        if isinstance(span, Tail):
            tail = tails[span.side]
            if not all(term.is_nonnegative for layer in tail.layers for term in layer.endless) or _has_negative_blur(
                tail
            ):
                tail.lower(span.start * span.side)
            elif any(knot * span.side > span.start * span.side for knot in measure.sharp.knots):
                raise TooWide
            return
        terms = measure.sharp.covering(span.centre)
        if not _has_negative_blur(tails[1]) and all(getattr(term, "is_nonnegative", False) for term in terms):
            return
        if measure.model(Panel(span.centre, span.centre)).at(arb(0)) < 0:
            raise _negative_at(span.centre)
        if sign_on(measure, span) < 0:
            raise _negative_at(span.centre)

    mesh = Mesh([measure])
    return first_failure(prove, mesh.spans(), mesh.split, depth=64) is None


def _prove_as_formulas(measure: Measure) -> bool:
    """Terms such as 1 and cos x may sum to a density that touches 0. Only the zeros of their one formula show that."""
    if measure.is_smoothed or not any(hasattr(curve.profile, "formula") for curve in measure.sharp.curves):
        return False
    from lbtools.measures.formulas.terms import formula_of, formula_terms

    for lo, hi in pairwise([None, *measure.sharp.knots, None]):
        terms = measure.sharp.covering(point_between(lo, hi))
        if all(getattr(term, "is_nonnegative", False) for term in terms):
            continue
        formulas = [formula for term in terms if (formula := formula_of(term)) is not None]
        if len(formulas) < len(terms) or not formula_terms(sum(formulas), lo, hi, is_density=True)[1]:
            return False
    return True


def _has_negative_blur(tail: RightTail) -> bool:
    return any(not term.is_nonnegative for layer in tail.layers if layer.variance for term in layer.layer.terms)
