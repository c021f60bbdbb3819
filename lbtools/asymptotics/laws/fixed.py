"""Numbers that belong to a shape with no ε in it: its range, norms and moments."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from flint import arb

from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import size_of_enclosure
from lbtools.asymptotics.sizes.size import BITS, Size, greatest, hull, total
from lbtools.laws.law import Law
from lbtools.laws.perturbation import Perturbation
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Shape
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.precision import dyadic, working_precision
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.panel import Panel

MODEL_BITS, DIGITS = 64, 8
_GRID = 2**90  # a point of a band may be too near 0 to write down, so it is rounded outward to this


class _Normalised(Law):
    def __init__(self, measure: Measure) -> None:
        self._define("Shape", (), Measure.sum([(1 / measure.mass, measure)]))


class _Signed(Perturbation):
    def __init__(self, measure: Measure) -> None:
        self._define("Shape", (), measure)


def normalised(measure: Measure) -> Law:
    """The caller knows that the measure is not negative."""
    return _Normalised(measure)


@lru_cache(maxsize=512)
def _candidates(poly: Polynomial, lo: Exact, hi: Exact) -> list[arb]:
    """Its values at the ends and the turning points."""
    turns = real_roots(poly.derivative(), lo, hi)
    with working_precision(BITS + 6 * max(poly.degree, 0)):
        balls = poly.balls()
        return [poly(lo).ball(), poly(hi).ball(), *(balls(x.ball()) for x in turns)]


def polynomial_range(poly: Polynomial, lo: Exact, hi: Exact) -> Size:
    return hull(map(Size.of, _candidates(poly, lo, hi)))


def highest(poly: Polynomial, lo: Exact, hi: Exact) -> Size:
    return greatest(map(Size.of, _candidates(poly, lo, hi)))


def _largest(poly: Polynomial, lo: Exact, hi: Exact) -> Size:
    return greatest(abs(Size.of(value)) for value in _candidates(poly, lo, hi))


def values_on(shape: Shape, places: Interval) -> Interval:
    """The values of a shape that has no knot there."""
    with working_precision(2 * BITS):
        lo = Exact(dyadic((places.lo * _GRID).lower().floor().lower())) / _GRID
        hi = Exact(dyadic((places.hi * _GRID).upper().ceil().upper())) / _GRID
    count = 1 if hi - lo < exact("1/256") else 8
    cuts = [lo + (hi - lo) * step / count for step in range(count + 1)]
    with resolution(MODEL_BITS):
        return Interval.holding(shape.model(Panel(*ends)).range() for ends in pairwise(cuts))


def plain_pieces(shape: Measure) -> list[tuple[Exact, Exact, Polynomial]]:
    pieces = [(p.lo, p.hi, p.poly) for p in shape.sharp.pieces if p.lo is not None and p.hi is not None and not p.rate]
    if shape.is_smoothed or len(pieces) < len(shape.sharp.terms):
        raise NoProof("the laws must differ there by polynomial pieces")
    return pieces


def norm(shape: Measure, order: int | None) -> Size:
    """The L^order norm of a density; None is the supremum."""
    if shape.sharp.curves:
        return size_of_enclosure(_Signed(shape).norm(order or math.inf, digits=DIGITS))
    pieces = plain_pieces(shape)
    if order is None:
        return greatest(_largest(poly, lo, hi) for lo, hi, poly in pieces)
    integral = arb(0)
    for lo, hi, poly in pieces:
        primitive = (poly**order).integral()
        with working_precision(BITS + 6 * primitive.degree):
            ends = [primitive.balls()(x.ball()) for x in (lo, *(real_roots(poly, lo, hi) if order % 2 else ()), hi)]
            integral += sum(abs(right - left) for left, right in pairwise(ends))
    return Size.of(integral) ** Fraction(1, order)


def absolute_mass(shape: Measure) -> Size:
    """An upper bound."""
    sizes = []
    for term in shape.sharp.terms:
        if isinstance(term, Piece) and not term.rate and term.lo is not None and term.hi is not None:
            sizes.append(_largest(term.poly, term.lo, term.hi) * Size.of(term.hi - term.lo))
        else:
            with working_precision(BITS):
                sizes.append(Size.of(term.absolute_mass()))
    return total(sizes)


def moment(shape: Measure, order: int) -> Exact:
    if shape.sharp.curves:
        return _Signed(shape).exact_moment(order)
    power = Polynomial.of([*[ZERO] * order, ONE])
    return sum((term.times(power).mass for term in shape.sharp.terms), ZERO)


def hermite(order: int) -> Polynomial:
    """The k-th derivative of the standard normal density φ is (−1)^k·He_k·φ. This is He_k."""
    coefficients = [0] * (order + 1)
    for j in range(order // 2 + 1):
        coefficients[order - 2 * j] = (-1) ** j * math.perm(order, 2 * j) // (math.factorial(j) * 2**j)
    return Polynomial.of(coefficients)
