"""Truncation, images under a polynomial and products, on measures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, TypeAlias

from lbtools.measures.intervals import End, overlap
from lbtools.measures.layer import Layer, Term, total_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import ExponentialProfile, ProductProfile, Profile
from lbtools.measures.values import FLOAT_RANGE_BITS, floats_by_balls
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.taylor.decay import Envelope, Growth, above_sum
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

if TYPE_CHECKING:
    from lbtools.measures.floating.floats import FloatView

PiecewiseMap: TypeAlias = Sequence[tuple[End, End, Polynomial]]

_FAR = 8  # standard deviations


class SmoothedProfile(Profile):
    """A smoothed layer as a profile, so that it can be cut or mapped."""

    def __init__(self, layer: Layer, is_nonnegative: bool) -> None:
        self.measure, self.is_nonnegative = Measure({layer.variance: layer.terms}), is_nonnegative
        sigma = float(layer.variance**0.5)
        self.landmarks = tuple(float(knot) + k * sigma for knot in layer.knots[:50] for k in (-8, 0, 8))

    @cached_property
    def text(self) -> str:
        return self.measure.text

    @cached_property
    def _tails(self) -> dict[int, RightTail]:
        return {1: RightTail(self.measure), -1: RightTail(self.measure.reflected)}

    @cached_property
    def _floats(self) -> FloatView:
        from lbtools.measures.floating.floats import FloatView

        return FloatView(self.measure)

    def model(self, panel: Panel) -> Model:
        return self.measure.model(panel)

    def envelope(self, start: Exact, side: int) -> Envelope:
        tail = self._tails[side]
        if (upper := tail.upper(start * side)) is None:
            raise TooWide
        return Envelope(upper, tail.lower(start * side) if self.is_nonnegative else None)

    def growth(self, side: int) -> Growth:
        growth = self._tails[side].growth if self.is_nonnegative else None
        return growth or super().growth(side)

    def floats(self, x: Floats) -> Floats:
        values: Floats = self._floats.pdf(x)
        return values

    def floats_times(self, x: Floats, scale: Exact) -> Floats:
        return (
            floats_by_balls(self, x, scale) if abs(scale.log2()) > FLOAT_RANGE_BITS else super().floats_times(x, scale)
        )

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        [layer] = self.measure.layers
        if (layer.curves or layer.lattices) and factor.degree > 1 and (lo, hi) != (None, None):
            return None
        if lo is not None and (far := self._far_left_of(lo)):
            # Their distribution function is all but constant here, so they are integrated from the right.
            near = [SmoothedProfile(rest, False).exact_mass(factor, lo, hi) for rest in (self.measure - far).layers]
            mirror, flipped = SmoothedProfile(far.reflected.layers[0], False), factor.at(ZERO, -1)
            beyond = ZERO if hi is None else mirror._up_to(flipped, -hi)
            return sum((mass for mass in near if mass is not None), mirror._up_to(flipped, -lo) - beyond)
        start = ZERO if lo is None else self._up_to(factor, lo)
        if hi is not None:
            return self._up_to(factor, hi) - start
        averaged = Piece(None, None, factor).smoothed_formula(layer.variance).poly
        return sum((term.times(averaged).mass for term in layer.terms), ZERO) - start

    def _far_left_of(self, x: Exact) -> Measure:
        """The terms whose knots all lie several σ left of x."""
        reach = x - _FAR * self.measure.layers[0].variance ** HALF

        def is_far(term: Term) -> bool:
            return (reach - next((end for end in (term.hi, term.lo) if end is not None), ZERO)).sign_at(128) == 1

        return self.measure.mapped(lambda term: [term] if is_far(term) else [])

    def _up_to(self, factor: Polynomial, x: Exact) -> Exact:
        if factor.degree == 1:
            # y·(f∗φ) = (y·f)∗φ − σ²·(f∗φ)', since y·φ(y) = −σ²·φ'(y).
            weighted = _weighted(self.measure, factor)
            return weighted.cumulative.value(x) - factor[1] * self.measure.layers[0].variance * self.measure.value(x)
        # By parts, ∫ h·f up to x is h·F₁ − h'·F₂ + …, where F_k is the k-fold integral of f.
        total, integral = ZERO, self.measure
        while factor:
            integral = integral.cumulative
            total, factor = total + factor(x) * integral.value(x), -factor.derivative()
        return total

    def derivative(self) -> tuple[Polynomial, Profile]:
        return SmoothedDerivative(self.measure, [Polynomial.of([1])]).derivative()


class SmoothedDerivative(Profile):
    """A derivative of a smoothed layer f∗φ, as Σ factors[j](x − c)·((y − c)^j·f)∗φ for its first knot c."""

    def __init__(self, measure: Measure, factors: list[Polynomial]) -> None:
        self.measure, self.factors = measure, factors
        self.origin = (measure.knots or [ZERO])[0]

    @cached_property
    def text(self) -> str:
        return f"derivative({self.measure.text}, {self.factors})"

    @cached_property
    def _parts(self) -> list[tuple[Polynomial, SmoothedProfile]]:
        weighted = (_weighted(self.measure, (X - self.origin) ** power) for power in range(len(self.factors)))
        return [
            (factor, SmoothedProfile(measure.layers[0], is_nonnegative=False))
            for factor, measure in zip(self.factors, weighted, strict=True)
            if factor and measure
        ]

    def model(self, panel: Panel) -> Model:
        line = panel.line(self.origin)
        return total_of(part.model(panel) * Model(factor.balls()(line)) for factor, part in self._parts)

    def envelope(self, start: Exact, side: int) -> Envelope:
        decays = [
            part.envelope(start, side).upper * Piece(None, None, factor).envelope(start - self.origin, side).upper
            for factor, part in self._parts
        ]
        return Envelope(above_sum(decays), None)

    def derivative(self) -> tuple[Polynomial, Profile]:
        # (f∗φ)' = (((y − c)·f)∗φ − (x − c)·f∗φ)/σ², since φ'(z) = −z·φ(z)/σ².
        nothing, steepness = Polynomial.of([]), 1 / self.measure.layers[0].variance
        factors = [
            own.derivative() + (lower - own * X) * steepness
            for own, lower in zip([*self.factors, nothing], [nothing, *self.factors], strict=True)
        ]
        return Polynomial.of([1]), SmoothedDerivative(self.measure, factors)


def _weighted(measure: Measure, factor: Polynomial) -> Measure:
    """Its terms times a polynomial, before smoothing."""
    return measure.mapped(lambda term: [term.times(factor)])


def slope_of(measure: Measure) -> Measure:
    """The derivative of the density between its knots."""
    smooth = (
        measure.mapped(lambda term: [term] if _is_analytic_on_line(term) else [])
        if measure.is_smoothed
        else Measure({})
    )
    rough = measure.mapped(lambda term: [] if _is_analytic_on_line(term) else [term]) if smooth else measure
    # For those, (f∗φ)' = f'∗φ, which needs no moment of f; a Cauchy law has none.
    slopes = smooth.mapped(lambda term: term.slopes())
    return slopes + Measure.of(*(slope for term in sharp_terms(rough) for slope in term.slopes()))


def _is_analytic_on_line(term: Term) -> bool:
    if not isinstance(term, CurveTerm) or term.lo is not None or term.hi is not None:
        return False
    return term.path.degree == 1 and not term.profile.special_points


def sharp_terms(measure: Measure) -> Iterator[Term]:
    """The measure as terms that need no smoothing."""
    for layer in measure.layers:
        if not layer.variance:
            yield from layer.terms
        else:
            is_nonnegative = len(measure.layers) == 1 or all(term.is_nonnegative for term in layer.terms)
            yield CurveTerm(None, None, Polynomial.of([1]), SmoothedProfile(layer, is_nonnegative))


def restricted(terms: Sequence[Term], lo: End, hi: End, closed: bool = False) -> Iterator[Term]:
    """The part in (lo, hi], or in [lo, hi] if `closed`."""
    return (part for term in terms if (part := term.restricted(lo, hi, closed)))


def image(measure: Measure, pieces: PiecewiseMap) -> Measure:
    """The image under a monotone piecewise polynomial whose pieces cover the support."""
    if len(pieces) == 1 and (line := pieces[0][2]).degree == 1:
        return measure.moved(line[1], line[0])
    terms, moved = list(sharp_terms(measure)), []
    for index, (lo, hi, path) in enumerate(pieces):
        for start, stop in pairwise([lo, *real_roots(path.derivative(), lo, hi), hi]):
            parts = restricted(terms, start, stop, closed=index == 0 and start is lo)
            parts = (new for term in parts for new in _listed_if_bent(term, path))
            moved += [_term_image(term, path) for term in parts]
    return Measure.of(*moved)


def _listed_if_bent(term: Term, path: Polynomial) -> Sequence[Term]:
    is_short = isinstance(term, Lattice) and term.count <= limits.MAX_LISTED_ATOMS
    return term.listed() if is_short and isinstance(term, Lattice) and path.degree > 1 else [term]


def _term_image(term: Term, path: Polynomial) -> Term:
    if path.degree < 1:
        return Atom(path[0], term.mass)
    if path.degree == 1:
        return term.moved(path[1], path[0])
    if isinstance(term, Lattice):
        raise InputError("a law with so many atoms can be mapped only by a line, or by pieces of lines")
    if isinstance(term, Atom):
        return Atom(path(term.x), term.mass)
    if isinstance(term, Piece):
        return CurveTerm(term.lo, term.hi, term.poly, ExponentialProfile(term.rate), path)
    if path.degree * term.path.degree > limits.MAX_DEGREE:
        raise InputError(
            f"the maps compose to degree {path.degree * term.path.degree}, past the limit of {limits.MAX_DEGREE}"
        )
    return CurveTerm(term.start, term.stop, term.factor, term.profile, path.compose(term.path))


def product(term: Piece | CurveTerm, function: Piece | CurveTerm) -> Piece | CurveTerm | None:
    """A density times a function, where both are defined."""
    if (common := overlap((term.lo, term.hi), (function.lo, function.hi))) is None:
        return None
    if isinstance(function, Piece) and not function.rate:
        return (part := term.restricted(*common)) and part.times(function.poly)
    if isinstance(term, Piece) and not term.rate:
        return (part := function.restricted(*common)) and part.times(term.poly)
    if isinstance(function, Piece) and isinstance(term, Piece):
        return Piece(*common, term.poly * function.poly, term.rate + function.rate)
    if isinstance(term, CurveTerm) and term.path.degree > 1 and None in common:
        raise NoProof("no bound is known for the tail of an unbounded law under a non-linear map")
    (first, one), (second, other) = _without_factor(term), _without_factor(function)
    return CurveTerm(*common, first * second, ProductProfile([one, other]))


def _without_factor(term: Piece | CurveTerm) -> tuple[Polynomial, Piece | CurveTerm]:
    """A polynomial and the rest. The order of a tail is known only where it is positive, so the sign is kept apart."""
    unit = Polynomial.of([1])
    if isinstance(term, Piece):
        return term.poly, Piece(term.lo, term.hi, unit, term.rate)
    return (term.factor, term.replaced(term.start, term.stop, unit)) if term.path == X else (unit, term)
