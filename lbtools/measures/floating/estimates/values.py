"""Estimates of the numbers that belong to one measure."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np

from lbtools.measures.floating.estimates import callables
from lbtools.measures.floating.estimates.blurring import STEPS
from lbtools.measures.floating.estimates.combs import comb_of
from lbtools.measures.floating.estimates.cumulative import LEAST_LEVEL, cumulative_of
from lbtools.measures.floating.estimates.densities import density_of, frame, is_opaque, spread_of
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import ULP, Function, Logs, as_exact, as_float, polynomial
from lbtools.measures.floating.estimates.quadrature import enclosure, integrate
from lbtools.measures.floating.estimates.spreads import sampled
from lbtools.measures.formulas.reading import float_function, is_formula
from lbtools.measures.intervals import End
from lbtools.measures.layer import Layer, Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.taylor.adaptive import Diverges

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
_UNIT = Polynomial.of([1])
_CANCELLING = "this value is not known: tails of opposite signs have infinite integrals, which may cancel"


def quietly(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Overflows and logarithms of 0 are expected here, and handled where they arise."""

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        with np.errstate(all="ignore"):
            return function(*args, **kwargs)

    return call


def between(lower: Any, upper: Any) -> Enclosure:
    """The interval between two floats, by their binary values."""
    lower, upper = (Enclosure.of(float(end)).lower if isinstance(end, float) else end for end in (lower, upper))
    return Enclosure(lower, upper, certified=False)


def clipped(value: Enclosure, least: int, most: float = math.inf) -> Enclosure:
    lower, upper = (min(max(end, least), most) for end in (value.lower, value.upper))
    return Enclosure(lower, upper, certified=False)


@quietly
def callable_terms(profile: CallableProfile, lo: End, hi: End) -> list[Term]:
    """A callable density as terms, on the stretches where it is not 0."""
    scan = sampled(profile, as_float(lo, -1), as_float(hi, 1))
    ends = [(lo if a == scan.lo else exact(a), hi if b == scan.hi else exact(b)) for a, b in scan.support]
    return [CurveTerm(start, stop, _UNIT, profile) for start, stop in ends]


class Integrand:
    """A function h of x, which each term takes in its own coordinate."""

    def __init__(self, along: Callable[[Polynomial, float], Function], layout: Layout) -> None:
        self.along, self.layout = along, layout

    @staticmethod
    def of(h: Any, measure: Measure) -> Integrand:
        if isinstance(h, Polynomial):
            return Integrand(lambda path, centre: polynomial(h.compose(path), centre), Layout())
        function = float_function(h) if is_formula(h) else h
        values, layout = callables.integrand(function, as_float(measure.edge(-1), -1), as_float(measure.edge(1), 1))
        return Integrand(lambda path, centre: lambda t: values(_floats(path, centre, t)), layout)

    @staticmethod
    def below(x: Exact, sigma: Exact) -> Integrand:
        """y ↦ P(y + N(0, sigma²) ≤ x)."""

        from scipy.special import log_ndtr  # slow to load

        def along(path: Polynomial, centre: float) -> Function:
            scores = (-path + x) * (1 / sigma)
            return lambda t: Logs.exp(
                log_ndtr(z := _floats(scores, centre, t)), 1.0, 8 * ULP * (1 + np.minimum(z, 0) ** 2)
            )

        return Integrand(along, Layout(as_float(x) + as_float(sigma) * STEPS))

    def at(self, x: Exact) -> Logs:
        return self.along(Polynomial.of([x]), 0.0)(np.zeros(1))


def _floats(poly: Polynomial, centre: float, t: Floats) -> Floats:
    centre *= poly.degree > 1
    local = [as_float(c) for c in reversed(poly.at(as_exact(centre)).coefficients)]
    return np.asarray(np.polyval(local or [0.0], t - centre))


def _of_term(term: Term, h: Integrand, lo: End, hi: End) -> list[Logs]:
    if isinstance(term, Atom):
        return [Logs.exactly([term.mass]).times(h.at(term.x))] if term.restricted(lo, hi) else []
    if isinstance(term, Lattice):
        comb = comb_of(term)
        return comb.parts(h.along(comb.path, comb.centre), *term.indices(lo, hi))
    spread = spread_of(term)
    return spread.integral(h.along(spread.path, spread.centre), h.layout, lo, hi)


def _of_polynomial(term: Term, h: Polynomial, lo: End, hi: End) -> list[Logs]:
    if (part := term.restricted(lo, hi)) is None or not h:
        return []
    if not is_opaque(term):
        try:
            return [Logs.exactly([part.times(h).mass])]
        except Diverges as infinite:
            return [Logs.exp(np.array([np.inf]), float(infinite.args[0]))]
        except PrecisionError:
            pass
    return _of_term(term, Integrand.of(h, Measure({})), lo, hi)


class Estimates:
    """Each method returns an interval that is not certified, or raises PrecisionError."""

    def __init__(self, measure: Measure) -> None:
        self.measure = measure

    @functools.cached_property
    @quietly
    def _masses(self) -> Logs:
        terms = (term for layer in self.measure.layers for term in layer.terms)
        return Logs.joined([part for term in terms for part in _of_polynomial(term, _UNIT, None, None)])

    @quietly
    def mass(self) -> Enclosure:
        return enclosure(self._masses)

    @quietly
    def required_mass(self, wanted: Exact | None, what: str = "the mass", tolerance: float = 1e-7) -> Exact:
        """The mass, which must be `wanted` to within its error and the tolerance, or positive if that is None."""
        try:
            mass = self.mass()
        except PrecisionError as error:
            raise InputError(f"{what} cannot be checked: {error}") from None
        size = enclosure(self._masses.replaced(sign=np.abs(self._masses.sign)))
        if mass.is_infinite or not (
            mass > 0 if wanted is None else abs(mass - wanted).lower <= (size * tolerance).upper
        ):
            hint = (
                "; if it has a narrow peak, say where with points="
                if what == "the mass" and mass < (wanted or 1e-300)
                else ""
            )
            raise InputError(
                f"{what} must be {'positive' if wanted is None else wanted}, but it is about {mass.format(8)}{hint}"
            )
        if mass.upper - mass.lower > (size / 100).upper:
            raise InputError(f"{what} cannot be checked: floating point gives only {mass.format(8)}")
        return (
            exact(float(mass))
            if wanted is None and 1e-300 < mass < 1e300
            else _exactly(mass)
            if wanted is None
            else wanted
        )

    @quietly
    def negative_point(self) -> float | None:
        """A point at which the density is seen to be negative by more than its rounding."""
        origin, unit, measure = self._framed
        density = density_of(measure)
        scans = (spread.place(scan.x) for spread in density.sharp if (scan := spread.scan) is not None)
        x = density.layout.points
        x = np.concatenate([(x[:-1, None] + np.diff(x)[:, None] * (np.arange(64) + 0.5) / 64).ravel(), *scans])
        values = density(x)
        if not (known := np.isfinite(values.log)).any():
            return None
        typical = float(np.median(density(density.layout.cuts).size)) if len(density.layout.cuts) else -math.inf
        size = np.where(known & (values.sign < 0) & (values.log > values.noise + 3), values.log, -np.inf)
        return as_float(origin) + as_float(unit) * float(x[size.argmax()]) if size.max() > typical - 27 else None

    @quietly
    def disagreement(self, cdf: Callable[[Floats], Any]) -> float:
        """How far another distribution function is from ours in the bulk, relative to the smaller tail."""
        levels = np.array([0.001, 0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95, 0.99])
        try:
            table = cumulative_of(self.measure, levels[0])
        except PrecisionError:
            return 0.0  # the check of the mass says why
        x = table.quantiles(levels)[1]
        x = x[(np.abs(x) < 1e290) & (np.abs(x) > 1e-290)]
        value, error = table.at(x)
        excess = (np.abs(callables.evaluated(cdf, x) - value) - error - 1e-14) / np.minimum(value, 1 - value).clip(1e-3)
        return float(np.nan_to_num(excess).max(initial=0.0))

    @functools.cached_property
    def slack(self) -> float:
        """The relative error that is left in a law whose mass was checked, or made 1, by an estimate."""
        mass = self.mass()
        return float(abs(mass - 1).upper) if mass > 0.5 else 0.0

    def _total(self, parts: Sequence[Logs]) -> Enclosure:
        return enclosure(Logs.joined(parts).blurred(self.slack))

    @functools.cached_property
    def _framed(self) -> tuple[Exact, Exact, Measure]:
        origin, unit = frame([self.measure])
        return origin, unit, self.measure if unit == 1 and not origin else self.measure.moved(1 / unit, -origin / unit)

    @quietly
    def density(self, x: Exact) -> Enclosure:
        origin, unit, measure = self._framed
        density, point = density_of(measure), as_float((x - origin) / unit)
        # Just to one side, and then as far again as the rounding of the point may reach.
        side = -1 if x == self.measure.edge(1) else 1
        values = density(point + side * max(math.ulp(point), 1e-300) * np.array([1.0, 2, 64]))
        found = [self._total([values[[k]]]) for k in range(3)]
        if point in density.layout.rough and not found[0] <= 1.001 * Enclosure.of(found[2].upper) + 1e-280:
            raise PrecisionError(f"the density is singular at {x.brief()}")
        change = abs(Enclosure.of(found[0].mid) - found[1].mid).upper * 3
        if point in density.layout.rough and found[0] < found[2] * 0.999:
            change = found[0].upper
        return clipped(found[0] + between(-change, change), 0) / unit

    @quietly
    def cdf(self, x: Exact, closed: bool = True) -> Enclosure:
        """The mass up to x."""
        parts = []
        for layer in self.measure.layers:
            for term in layer.terms:
                if layer.variance:
                    parts += _of_term(term, Integrand.below(x, layer.variance**HALF), None, None)
                elif not closed and isinstance(term, Lattice):  # the atoms below x are those up to a point just before
                    before = x if term.index(x) is None else x - abs(term.step) / 2
                    parts += _of_polynomial(term, _UNIT, None, before)
                elif closed or not (isinstance(term, Atom) and term.x == x):
                    parts += _of_polynomial(term, _UNIT, None, x)
        return clipped(self._total(parts), 0, 1)

    @functools.cached_property
    def _reflected(self) -> Estimates:
        reflected = Estimates(self.measure.reflected)
        reflected.slack = self.slack
        return reflected

    def survival(self, x: Exact) -> Enclosure:
        return self._reflected.cdf(-x, closed=False)

    @quietly
    def open_end(self, side: int) -> Enclosure:
        """An end of the support that is given as infinite. A callable may end anywhere past where it underflows."""
        seen = -math.inf
        for term in self.measure.sharp.terms if not self.measure.is_smoothed else ():
            if (term.lo if side < 0 else term.hi) is not None:
                continue
            if not (isinstance(term, CurveTerm) and is_opaque(term) and getattr(term.profile, "may_vanish", True)):
                return Enclosure.of(side * math.inf)
            scan = (spread := spread_of(term)).scan
            if scan is None or scan.reach is None:
                return Enclosure.of(side * math.inf)
            edge = scan.reach.right if side * term.direction > 0 else scan.reach.left
            seen = max(seen, side * float(spread.place(np.array(edge.x))))
        return side * between(math.inf if seen == -math.inf or not seen < 1e100 else seen, math.inf)

    @quietly
    def quantile(self, level: Exact) -> Enclosure:
        """For a level strictly between 0 and 1."""
        if level > HALF:  # where the least and the greatest such point differ, the interval holds both
            return -self._reflected.quantile(1 - level)
        if (small := as_float(level)) < LEAST_LEVEL:
            raise PrecisionError(f"a level within {LEAST_LEVEL:g} of 0 or 1 is beyond a floating-point estimate")
        origin, unit, measure = self._framed
        (low,), (high,) = cumulative_of(measure, small).quantiles(np.array([small]))
        if not math.isfinite(high - low) or max(-low, high) > 1e299:
            raise PrecisionError("this quantile lies where the density underflows, or beyond the range of floats")
        found = between(float(low), float(high))
        return found if measure is self.measure else found * unit + origin

    @quietly
    def expect(self, h: Any, lo: End = None, hi: End = None) -> Enclosure:
        """∫ h over (lo, hi], for a polynomial or its coefficients, a formula or a callable."""
        h = h if is_formula(h) or callable(h) else Polynomial.read(h, "h")
        integrand, terms = Integrand.of(h, self.measure), [t for layer in self.measure.layers for t in layer.terms]
        # The terms are taken one by one, so among terms of both signs ∞ − ∞ says nothing about their sum.
        may_cancel = any(None in (term.lo, term.hi) and _is_subtracted(term) for term in terms)
        try:
            parts = [part for layer in self.measure.layers for part in _of_layer(layer, h, integrand, lo, hi)]
        except InputError:
            if may_cancel:
                raise PrecisionError(_CANCELLING) from None
            raise
        if may_cancel and len(set((joined := Logs.joined(parts)).sign[joined.log == np.inf])) > 1:
            raise PrecisionError(_CANCELLING)
        return self._total(parts)

    @quietly
    def variance(self) -> Enclosure:
        _, unit, measure = self._framed
        if measure is not self.measure:
            return Estimates(measure).variance() * unit**2
        with contextlib.suppress(PrecisionError):
            if (second := self.expect(X * X)).is_infinite:
                return second
        centre = _exactly(self.expect(X))
        return clipped(self.expect((X - centre) ** 2) - self.expect(X - centre) ** 2, 0)

    @quietly
    def at_quantile(self, h: Any, level: Exact) -> Enclosure:
        """h at a quantile, which must be finite."""
        if level in (ZERO, ONE):
            end = self.measure.edge(2 * int(level) - 1)
            assert end is not None
            return self._over(h, end.enclosure(20))
        return self._over(h, self.quantile(level))

    def _over(self, h: Any, x: Enclosure) -> Enclosure:
        """The range of h on an interval, as its values at the ends and the middle show it."""
        if isinstance(h, Polynomial) and h == X:
            return between(x.lower, x.upper)
        integrand = Integrand.of(h, self.measure)
        values = [enclosure(integrand.at(_exactly(Enclosure.of(point)))) for point in (x.lower, x.mid, x.upper)]
        return between(min(value.lower for value in values), max(value.upper for value in values))

    @quietly
    def mean_between(
        self, h: Any, levels: Sequence[tuple[Exact, Exact]], expect: Callable[..., Enclosure]
    ) -> Enclosure:
        """The mean of h(F⁻¹(u)) over these intervals of u; or its value, for one interval that is a point."""
        if levels[0][0] == levels[0][1]:
            return self.at_quantile(h, levels[0][0])
        total = between(0.0, 0.0)
        for pair in levels:
            ends = [None if level in (ZERO, ONE) else self.quantile(level) for level in pair]
            cuts = [None if end is None else _exactly(end) for end in ends]
            total += expect(h, *cuts)
            # The levels between each quantile and the cut that stands for it all lie within the quantile's interval.
            for end, cut, level, sign in zip(ends, cuts, pair, (1, -1), strict=True):
                if end is not None and cut is not None:
                    excess = self.cdf(cut) - level if level <= HALF else (1 - level) - self.survival(cut)
                    total += sign * self._over(h, end) * excess
        if total.lower == -math.inf and total.upper == math.inf:
            raise PrecisionError("this value does not seem to exist: it is infinite in both directions")
        return total / sum((hi - lo for lo, hi in levels), ZERO)


def _is_subtracted(term: Term) -> bool:
    return term.factor.coefficients[-1] < 0 if isinstance(term, CurveTerm) else not term.is_nonnegative


def _exactly(value: Enclosure) -> Exact:
    """The middle of an interval."""
    if value.is_infinite:
        raise PrecisionError("this value cannot be estimated, as a mean that it needs is infinite")
    return exact(value.mid)


def _of_layer(layer: Layer, h: Any, integrand: Integrand, lo: End, hi: End) -> list[Logs]:
    if isinstance(h, Polynomial) and (not layer.variance or (lo is None and hi is None)):
        averaged = Piece(None, None, h).smoothed_formula(layer.variance).poly if layer.variance else h
        return [part for term in layer.terms for part in _of_polynomial(term, averaged, lo, hi)]
    if not layer.variance:
        return [part for term in layer.terms for part in _of_term(term, integrand, lo, hi)]
    measure = Measure({layer.variance: layer.terms})
    origin, unit = frame([measure])
    density, h = (
        density_of(measure.moved(1 / unit, -origin / unit)),
        integrand.along(Polynomial.of([origin, unit]), 0.0),
    )
    cuts, rough = ((x - as_float(origin)) / as_float(unit) for x in (integrand.layout.cuts, integrand.layout.points))
    rough = rough[np.isin(integrand.layout.points, list(integrand.layout.rough))]
    layout = Layout.union([density.layout, Layout(cuts), Layout.singular_at(map(float, rough))])
    start, stop = (as_float(None if end is None else (end - origin) / unit, side) for end, side in ((lo, -1), (hi, 1)))
    return [integrate(lambda x: density(x).times(h(x)), layout, start, stop).settled()]
