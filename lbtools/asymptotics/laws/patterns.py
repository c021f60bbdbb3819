"""Write what depends on ε as a sum of fixed shapes, each times a number that depends on ε. Every step is exact."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import fmpq, fmpq_poly

from lbtools.asymptotics.sizes.proving import attempt, constant_of, limit_of, proof, size_of
from lbtools.asymptotics.sizes.size import Order, Size, total
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import ExponentialProfile
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.monomial import UNIT, Monomial
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import Bracket
from lbtools.numerics.exact.varying import MARK

_NOT_SIMILAR = "the laws are not fixed shapes there, moved and scaled"
Component = tuple[Exact, list[Polynomial]]


def varies(*things: Measure | Term | Polynomial | Exact | None) -> bool:
    return any(
        any(monomial.varies for monomial in thing.parts)
        if isinstance(thing, Polynomial)
        else thing.varies
        if isinstance(thing, Exact)
        else thing is not None and MARK in thing.text
        for thing in things
    )


def _number(monomial: Monomial) -> Exact:
    return Exact.of_terms({monomial: fmpq(1)})


def _cleared(polys: list[Polynomial]) -> tuple[list[Polynomial], Exact]:
    """The polynomials times a common denominator, with sums multiplied out, so that equal parts are written alike."""
    factor = ONE
    while True:
        powers = [(s, power) for poly in polys for monomial in poly.parts for s, power in monomial.factors]
        sums = [(s, power) for s, power in powers if isinstance(s, Bracket) and MARK in s.text]
        if (worst := min(sums, key=lambda found: found[1], default=None)) and worst[1] < 0:
            step = Exact.of_symbol(worst[0], Fraction(math.ceil(-worst[1])))
            polys, factor = [poly * step for poly in polys], factor * step
        elif any(symbol.rewrite(power) for symbol, power in dict.fromkeys(sums)):
            polys = [_multiplied_out(poly) for poly in polys]
        else:
            return polys, factor


def _multiplied_out(poly: Polynomial) -> Polynomial:
    found = Polynomial({})
    for monomial, part in poly.parts.items():
        value = ONE
        for symbol, power in monomial.factors:
            factor, rest = (MARK in symbol.text and symbol.rewrite(power)) or (ONE, power)
            value *= factor * Exact.of_symbol(symbol, rest)
        found += Polynomial({UNIT: part}) * value
    return found


def components(polys: Sequence[Polynomial]) -> list[Component]:
    """Scales, largest first, and lists of fixed polynomials, whose products add up to `polys`."""
    cleared, denominator = _cleared(list(polys))
    shapes: dict[str, Component] = {}
    for monomial in dict.fromkeys(monomial for poly in cleared for monomial in poly.parts):
        parts = [poly.parts.get(monomial, fmpq_poly()) for poly in cleared]
        lead = next(part for part in parts if not part.is_zero()).leading_coefficient()
        parts = [part / lead for part in parts]
        scale, shape = shapes.get(key := str(parts)) or (ZERO, [Polynomial({UNIT: part}) for part in parts])
        shapes[key] = scale + _number(monomial) * Exact(lead), shape
    found: dict[Order, list[Component]] = {}
    waiting = [(scale / denominator, shape) for scale, shape in shapes.values()][::-1]
    while waiting:
        scale, shape = waiting.pop()
        if scale.is_zero or not any(shape):
            continue
        # Parts of one order may cancel, as in (e^ε − 1)·H. So s·A + t·B becomes s·(A + r·B) + (t − r·s)·B, where t/s
        # tends to r: the second part is then of a lower order, or 0.
        alike = found.setdefault(size_of(scale).order, [])
        for index, (other, old) in enumerate(alike):
            if (ratio := _limit_of_ratio(scale, other)) is not None:
                del alike[index]
                merged = [mine + new * ratio for mine, new in zip(old, shape, strict=True)]
                waiting += [(scale - other * ratio, shape), (other, merged)]
                break
        else:
            alike.append((scale, shape))
    return [part for order in sorted(found) for part in found[order]]


def _limit_of_ratio(x: Exact, y: Exact) -> Exact | None:
    """For two numbers of one order."""
    first, second = (proof().expansions.until(z, lambda series: bool(series.terms)).terms for z in (x, y))
    with attempt([]):
        if first and second:
            return first[0][1] / second[0][1]
        if not (ratio := limit_of(x / y)).is_zero:
            return ratio
    return None


def whole(x: Exact) -> Exact:
    """The same number as one product, so that it cancels against its inverse."""
    return (1 / x) ** -1 if x.varies and len(x.terms) > 1 else x


@dataclass(frozen=True)
class Pattern:
    """Terms as Σ scale·shape, where each shape is a fixed measure in u, and x = origin + unit·u."""

    origin: Exact
    unit: Exact
    parts: list[tuple[Exact, Measure]]

    def norm(self, of_shape: Callable[[Measure], Size], bound: Callable[[Measure], Size] | None = None) -> Size:
        """Any norm: that of the first part, give or take those of the others, for which a `bound` will do."""
        (scale, shape), *others = self.parts
        rest = total(abs(size_of(own)) * (bound or of_shape)(other) for own, other in others)
        return (abs(size_of(scale)) * of_shape(shape) + rest.within()).mapped(lambda band: band.clipped())


def pattern(terms: Sequence[Term], lo: Exact, hi: Exact) -> Pattern:
    """The terms in the coordinate that takes [lo, hi] to [−1, 1]."""
    origin, unit = (lo + hi) / 2, whole((hi - lo) / 2) or ONE
    return Pattern(origin, unit, fixed_shapes([term.moved(1 / unit, -origin / unit) for term in terms]))


def fixed_shapes(terms: Sequence[Term]) -> list[tuple[Exact, Measure]]:
    """Terms whose places do not depend on ε, as a sum of scales times fixed measures."""
    makers, polys = zip(*map(_skeleton, terms), strict=True) if terms else ((), ())
    return [
        (scale, Measure.of(*(make(poly) for make, poly in zip(makers, shape, strict=True) if poly)))
        for scale, shape in components(polys)
    ]


def _fixed(x: Exact) -> Exact:
    if (value := constant_of(x)) is None:
        raise NoProof(_NOT_SIMILAR)
    return value


def _moved(source: CurveTerm, scale: Exact, shift: Exact) -> CurveTerm:
    if not isinstance(source.profile, ExponentialProfile):
        return source.moved(scale, shift)
    piece = Piece(source.start, source.stop, source.factor, source.profile.piece.rate).moved(scale, shift)
    return CurveTerm(piece.lo, piece.hi, piece.poly, ExponentialProfile(piece.rate))


def _skeleton(term: Term) -> tuple[Callable[[Polynomial], Term], Polynomial]:
    """The polynomial in which a term is linear, and how to make the term, without ε, from another."""
    if isinstance(term, Atom):
        x = _fixed(term.x)
        return lambda poly: Atom(x, poly[0]), Polynomial.of([term.mass])
    if isinstance(term, Piece):
        lo, hi = (None if end is None else _fixed(end) for end in (term.lo, term.hi))
        rate = _fixed(term.rate)
        return lambda poly: Piece(lo, hi, poly, rate), term.poly
    if not isinstance(term, CurveTerm) or term.jacobians != 1:
        raise NoProof(_NOT_SIMILAR)
    source, path = CurveTerm(term.start, term.stop, term.factor, term.profile), term.path
    if term.start is not None and term.stop is not None and varies(term.start, term.stop):
        length = whole(term.stop - term.start)
        source, path = _moved(source, 1 / length, -term.start / length), path.at(term.start, length)
    start, stop = (None if end is None else _fixed(end) for end in (source.start, source.stop))
    path = Polynomial.of(map(_fixed, path.compose(source.path).coefficients))
    if MARK in source.profile.text:
        raise NoProof(_NOT_SIMILAR)
    return lambda poly: CurveTerm(start, stop, poly, source.profile, path), source.factor
