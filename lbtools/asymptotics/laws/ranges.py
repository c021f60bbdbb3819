"""The values of a density between two points, and the signs and roots of polynomials, for all small ε."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from flint import arb

from lbtools.asymptotics.laws.fixed import norm, polynomial_range, values_on
from lbtools.asymptotics.laws.patterns import Component, components, pattern, varies, whole
from lbtools.asymptotics.sizes.proving import attempt, limit_of, require_positive, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, NOTHING, Size, hull, total
from lbtools.measures.intervals import End
from lbtools.measures.layer import Layer, Spread
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import point_between
from lbtools.numerics.exact.symbols import PI, exp


def exponential(exponent: Size) -> Size:
    return exponent.through(lambda values: values.monotone(arb.exp))


def shrinks(lo: End, hi: End) -> bool:
    return lo is not None and hi is not None and size_of(hi - lo).vanishes


def density(measure: Measure, lo: Exact, hi: Exact) -> Size:
    """Every value that the density takes between lo and hi. Atoms that are not smoothed are left out."""
    cuts = [lo, *(knot for knot in measure.sharp.knots if lo < knot < hi), hi]
    cells = (total(_term(term, *ends) for term in measure.sharp.covering(ends[0])) for ends in pairwise(cuts))
    return hull(cells) + total(_smooth(layer, lo, hi) for layer in measure.layers if layer.variance)


def _places(lo: Exact, hi: Exact, origin: Exact = ZERO) -> Size:
    return hull((size_of(lo - origin), size_of(hi - origin)))


def _is_far(x: Exact) -> bool:
    return size_of(x).order < CONSTANT


def _smooth(layer: Layer, lo: Exact, hi: Exact) -> Size:
    if layer.spreads:
        if varies(Measure({layer.variance: layer.terms})):
            raise NoProof("a smoothed part of the base depends on ε, and is not a mixture of normal laws")
        return _places(lo, hi).through(partial(values_on, layer))
    variance = size_of(layer.variance)

    def bump(a: Atom) -> Size:
        if not _is_far(start := lo - a.x):
            return exponential(_places(lo, hi, a.x) ** 2 / (-2 * variance))
        step = _places(lo, hi, lo)  # the value at lo has a power of ε in it, and so is kept exact
        change = exponential(step * (2 * size_of(start) + step) / (-2 * variance))
        return size_of(exp(-(start**2) / (2 * layer.variance))) * change

    bumps = (size_of(atom.mass) * bump(atom) for atom in layer.atoms)
    return total(bumps) / (variance * Size.of(2 * PI)).sqrt()


def _term(term: Spread, lo: Exact, hi: Exact) -> Size:
    if not isinstance(term, Piece):
        if not varies(term):  # type: ignore[arg-type]
            return _places(lo, hi).through(partial(values_on, term))
        if term.lo is None or term.hi is None:
            raise NoProof("a formula that depends on ε must have a bounded support")
        own = pattern([term], term.lo, term.hi)  # type: ignore[list-item]
        return (own.norm(lambda shape: norm(shape, None)) / size_of(own.unit)).within()
    if _is_far(lo):
        return _term(term.moved(ONE, -lo), ZERO, hi - lo)
    if term.poly.degree < 1:
        values = size_of(term.poly[0])
    elif term.lo is not None and term.hi is not None and shrinks(term.lo, term.hi):
        values = polynomial(term.poly, term.lo, term.hi)  # the whole piece is a fixed shape, and a part need not be
    elif shrinks(lo, hi):
        origin = limit_of(lo)
        steps = _places(lo, hi, origin)
        values = total(size_of(c) * steps**power for power, c in enumerate(term.poly.at(origin).coefficients))
    else:
        values = polynomial(term.poly, lo, hi)
    return values * exponential(size_of(term.rate) * _places(lo, hi)) if term.rate else values


def _local(poly: Polynomial, lo: Exact, hi: Exact) -> Polynomial:
    return poly.at(lo, whole(hi - lo))


def _on_unit(parts: list[Component]) -> Size:
    return total(size_of(scale) * polynomial_range(shape, ZERO, ONE) for scale, [shape] in parts)


def polynomial(poly: Polynomial, lo: Exact, hi: Exact) -> Size:
    return _on_unit(components([_local(poly, lo, hi)]))


def _without_end_roots(poly: Polynomial, lo: Exact, hi: Exact) -> list[Component]:
    """The polynomial on [0, 1], divided by the powers of u and 1 − u that divide it for every ε."""
    parts = components([_local(poly, lo, hi)])
    for _ in range(2):
        parts = [(scale, [shape.at(ONE, -1)]) for scale, [shape] in parts]
        order = min((shape.order() for _, [shape] in parts), default=0)
        parts = [(scale, [shape.lowered(order)]) for scale, [shape] in parts]
    return parts


def real_roots(native: Callable[..., list[Exact]], polynomial: Polynomial, lo: End, hi: End) -> list[Exact]:
    if polynomial.degree < 2:
        return native(polynomial, lo, hi)
    if len(parts := components([polynomial])) == 1:
        roots = native(parts[0][1][0])
    elif lo is not None and hi is not None and len(parts := _without_end_roots(polynomial, lo, hi)) == 1:
        roots = [lo + (hi - lo) * root for root in native(parts[0][1][0], ZERO, ONE)]
    elif lo is not None and hi is not None and (sign := _on_unit(parts).limit.sign):
        require_positive(_on_unit(parts) * sign, "")
        roots = []
    elif polynomial.degree == 2:
        roots = native(polynomial)
    else:
        raise NoProof("the roots of a polynomial that depends on ε are not known")
    if len(parts) == 1:
        parts[0][0].sign()  # where its scale is 0, every point is a root
    return [root for root in roots if (lo is None or lo < root) and (hi is None or root < hi)]


def negative_point(native: Callable[..., End], polynomial: Polynomial, lo: End, hi: End) -> End:
    if polynomial.degree < 1 or lo is None or hi is None:
        return native(polynomial, lo, hi)
    if len(parts := _without_end_roots(polynomial, lo, hi)) == 1:
        found = native(parts[0][1][0] * parts[0][0].sign(), ZERO, ONE)
        return None if found is None else lo + (hi - lo) * found
    if (values := _on_unit(parts)).limit.sign > 0:
        require_positive(values, "")
        return None
    return middle if polynomial(middle := point_between(lo, hi)) < 0 else native(polynomial, lo, hi)


def lowered(measure: Measure, variance: Exact) -> Measure:
    """The measure that gives this one when it is smoothed."""
    if not variance:
        return measure
    if any(layer.variance < variance for layer in measure.layers):
        raise NoProof("the laws differ in a part that is smoother than one that they share")
    return Measure({layer.variance - variance: layer.terms for layer in measure.layers})


def prove_nonnegative(measure: Measure) -> bool:
    """Each smoother layer by its terms, and the least smooth one cell by cell, on top of the others."""
    measure = lowered(measure, measure.layers[0].variance)
    if not all(term.is_nonnegative for layer in measure.layers[1:] for term in layer.terms):
        raise NoProof("a smoothed part of the law is not shown to be positive")
    if not all(atom.is_nonnegative for atom in measure.sharp.atoms):
        raise InputError("an atom has negative weight for all small ε")
    for lo, hi in pairwise([None, *measure.sharp.knots, None]):
        terms = measure.sharp.covering(*((hi or ZERO, -1) if lo is None else (lo, 1)))
        with attempt([]):
            if all(getattr(term, "is_nonnegative", False) for term in terms):
                continue
        values = NOTHING if lo is None or hi is None else density(measure, lo, hi)
        require_positive(values, "the density is not shown to be positive for all small ε")
    return True
