"""Integrals of a polynomial against a law that depends on ε, and gaps between two laws."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbtools.asymptotics.laws.clusters import limit
from lbtools.asymptotics.laws.patterns import varies
from lbtools.asymptotics.laws.quantiles import anchored, closed_form, standard, step_to
from lbtools.asymptotics.sizes.proving import attempt, proof, size_of
from lbtools.estimands import ConditionalMean, Functional
from lbtools.laws.coercion import LawLike, as_law
from lbtools.measures.analysis import expectations
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial


def _polynomial(h: Any) -> Polynomial:
    if is_formula(h) and len(h.free_symbols) == 1 and h.is_polynomial():
        from lbtools.numerics.exact.symbolic import holds_enclosure  # it loads sympy, as h has

        if holds_enclosure(h):
            raise NoProof("a formula holds the middle of an enclosure")
        return Polynomial.read(h.as_poly(*h.free_symbols).all_coeffs()[::-1], "h")
    if not isinstance(h, Polynomial | list | tuple):
        raise NoProof("the function to integrate must be a polynomial")
    return h if isinstance(h, Polynomial) else Polynomial.read(h, "h")


def expectation(native: Callable[..., Exact], measure: Measure, h: Any, lo: End, hi: End) -> Exact:
    factor, value, ends = _polynomial(h), ZERO, [lo, hi]
    for index, end in enumerate(ends):
        if end is not None and (step := step_to(end, measure)):
            value += (factor(step.anchor) * step.mass + step.second_order(factor)) * (1 if index else -1)
            ends[index] = step.anchor
    lo, hi = ends
    if lo is not None and hi is not None and lo > hi:
        raise NoProof("the two quantiles tend to one point")
    if not measure.is_smoothed and not measure.sharp.curves:
        return value + native(measure, factor, lo, hi)
    return value + _from_fixed_laws(native, measure, factor, lo, hi)


def _of_fixed(measure: Measure, poly: Polynomial, *ends: End) -> Exact:
    powers = ((c, Polynomial.of([*[ZERO] * k, ONE])) for k, c in enumerate(poly.coefficients) if c.terms)
    return sum((c * expectations.expectation(measure, power, *ends) for c, power in powers), ZERO)


def _from_fixed_laws(native: Callable[..., Exact], measure: Measure, factor: Polynomial, lo: End, hi: End) -> Exact:
    """The integral, put together from those of fixed laws and from closed forms."""
    if lo is None and hi is None:  # the smoothing moves onto the polynomial
        averaged = ((layer, Piece(None, None, factor).smoothed_formula(layer.variance)) for layer in measure.layers)
        return sum((term.times(piece.poly).mass for layer, piece in averaged for term in layer.terms), ZERO)
    with attempt([]):
        fixed, origin, unit = standard(measure)
        if not varies(*(ends := [None if end is None else (end - origin) / unit for end in (lo, hi)])):
            return _of_fixed(fixed, factor.at(origin, unit), *ends)
    if not varies(lo, hi):
        with attempt([]):
            difference = closed_form(measure - (base := limit(measure)))
            return _of_fixed(base, factor, lo, hi) + native(difference, factor, lo, hi)
    return native(measure, factor, lo, hi)


def _number(value: Any) -> Exact:
    return proof().adopt(value) if isinstance(value, Enclosure) else exact(value)


def gap(functional: Functional, first: LawLike, second: LawLike) -> Exact:
    return abs(_number(functional(as_law(first, "first"))) - _number(functional(as_law(second, "second"))))


def gap_of_conditional_mean(
    native: Callable[..., Any], self: ConditionalMean, first: Any, second: Any, digits: int
) -> Any:
    """Between two laws with one limit, that limit's own value is left out, as it may be written in two ways."""
    laws = as_law(first, "first"), as_law(second, "second")
    if not all(law.certified for law in laws):
        raise NoProof("a law is not certified")
    if type(self).__call__ is ConditionalMean.__call__ and isinstance(h := self._h, Polynomial):
        with attempt([]):
            base, other = (limit(law._measure) for law in laws)
            if not base - other and not base.sharp.atoms:
                mine, theirs = (_offset(h, self._intervals, law._measure, base) for law in laws)
                if size_of(mine - theirs).is_sharp:
                    return abs(mine - theirs)
    return native(self, first, second, digits)


def _offset(h: Polynomial, levels: list[tuple[Exact, Exact]], measure: Measure, base: Measure) -> Exact:
    """The functional of a law, less that of its limit."""
    if varies(h, *(level for ends in levels for level in ends)) or measure.sharp.atoms:
        raise NoProof("the functional depends on ε, or the law has atoms")
    if not (difference := closed_form(measure - base)):
        return ZERO
    if levels[0][0] == levels[0][1]:
        near = anchored(measure, levels[0][0])
        if not base.value(near.anchor, -1) > 0:
            raise NoProof("the anchor may not be the least point at its level")
        return h(near.point) - h(near.anchor)
    value = ZERO
    for ends in levels:
        steps = [None if level in (ZERO, ONE) else anchored(measure, level) for level in ends]
        value += expectations.expectation(difference, h, *(None if step is None else step.anchor for step in steps))
        for step, sign in zip(steps, (-1, 1), strict=True):
            value += ZERO if step is None else (h(step.anchor) * step.mass + step.second_order(h)) * sign
    return value / sum((hi - lo for lo, hi in levels), ZERO)
