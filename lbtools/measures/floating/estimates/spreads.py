"""A term with a density, in floating point and in a coordinate of its own, in which floats resolve it."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from lbtools.measures.floating.estimates.callables import Sampled
from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import UNDERFLOW, Function, Logs, as_exact, as_float, log_of, polynomial
from lbtools.measures.floating.estimates.quadrature import integrate
from lbtools.measures.floating.estimates.survey import features, scan_points
from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats, ball_at
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import CallableProfile, Profile
from lbtools.numerics.errors import PrecisionError, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision

Smoothing = Callable[[Profile], tuple[Function, Layout] | None]  # the density of a profile that is a smoothed measure


def is_narrow(lo: float, hi: float, ulps: float) -> bool:
    return math.isfinite(hi - lo) and hi - lo < ulps * max(math.ulp(lo), math.ulp(hi), 1e-305)


def sampled(profile: CallableProfile, lo: float, hi: float) -> Sampled:
    """The scan of a callable, made once, on a range that holds this one."""
    with working_precision(64):
        scans: list[Sampled] = profile.at_precision("scans", list)
    if not (found := [scan for scan in scans if scan.lo <= lo and hi <= scan.hi]):
        scans.append(Sampled(profile, lo, hi))
    return (found or scans)[-1]


def with_balls(values: Logs, x: Floats, shape: Callable[[Exact], object]) -> Logs:
    """Lost values found again in ball arithmetic, where the function allows it."""
    with working_precision(80):
        for index in np.flatnonzero(values.lost):
            with contextlib.suppress(PrecisionError, TooWide):
                ball = shape(as_exact(x[index]))
                if ball.rel_accuracy_bits() > 30 and math.isfinite(log := float(abs(ball).log())):  # type: ignore
                    error = 2.0 ** -min(ball.rel_accuracy_bits(), 52)  # type: ignore[attr-defined]
                    values.put([index], Logs.exp(np.array([log]), 1.0 if ball > 0 else -1.0, error))  # type: ignore
    return values


def _known(curve: CurveTerm, lo: float, hi: float) -> tuple[Function, Layout]:
    """The weight of a curve whose formula is known."""

    def rough(t: Floats) -> Logs:
        values = Logs.of(curve.floats(t), 2e-14)
        values = values.without(~values.lost & (values.log < UNDERFLOW), UNDERFLOW)
        return values.blurred(2e-16 * np.minimum(np.abs(values.log), 700))

    def weight(t: Floats) -> Logs:
        return with_balls(rough(t), t, lambda point: ball_at(curve, point))

    marks = [x for x in curve.profile.landmarks if lo < x < hi]
    x = scan_points(lo, hi, marks, is_cheap=curve.factor.degree < 4)
    found = features(lambda t: rough(t).log, x, rough(x).log)
    ends = Layout.singular_at([lo, hi, *map(as_float, curve.special_points)])
    return weight, Layout.union([found, ends, Layout(np.array(marks))])


class Spread:
    """The image of weight(t) dt under t ↦ path(t), for t from `start` to `stop`."""

    def __init__(self, term: Piece | CurveTerm, smoothing: Smoothing) -> None:
        self.term, self.lo, self.hi = term, as_float(term.lo, -1), as_float(term.hi, 1)
        self.weight: Function
        self.scan: Sampled | None = None
        if isinstance(term, Piece):
            self._of_piece(term)
            return
        self.path, self.start, self.stop = term.path, as_float(term.start, -1), as_float(term.stop, 1)
        if isinstance(term.profile, CallableProfile):
            self.scan = scan = sampled(term.profile, self.start, self.stop)
            found: tuple[Function, Layout] | None = scan, scan.layout
        else:
            found = smoothing(term.profile)
        if found is None:
            self.weight, self.layout = _known(term.source, self.start, self.stop)
            return
        profile, self.layout = found
        factor = polynomial(term.factor, self.centre)
        self.weight = lambda t: profile(t).times(factor(t))

    def _of_piece(self, piece: Piece) -> None:
        origin = next(end for end in (piece.lo, piece.hi, ZERO) if end is not None)
        unit = ONE / (abs(piece.rate) or ONE)
        if piece.lo is not None and piece.hi is not None:
            unit = piece.hi - piece.lo
        self.path, rate = Polynomial.of([origin, unit]), as_float(piece.rate * unit)
        self.start, self.stop = as_float(self.parameter(piece.lo), -1), as_float(self.parameter(piece.hi), 1)
        local = piece.around(origin).at(ZERO, unit) * unit
        factors = polynomial(local), polynomial(local, 1.0) if self.stop == 1 else None

        def weight(t: Floats) -> Logs:
            values = factors[0](t)
            if factors[1] is not None and (far := t > 0.5).any():
                values.put(far, factors[1](t[far]))
            return values.times(Logs.exp(rate * t)) if rate else values

        zeros = Layout.singular_at(as_float(self.parameter(x)) for x in piece.special_points)
        ends = Layout(np.array([t for t in (self.start, self.stop) if math.isfinite(t)]))
        steps = Layout(np.array([-1.0, 1.0]) if math.isinf(self.stop - self.start) else np.empty(0))
        self.weight, self.layout = weight, Layout.union([zeros, ends, steps])

    @property
    def centre(self) -> float:
        cuts = self.layout.cuts[(self.layout.cuts > self.start) & (self.layout.cuts < self.stop)]
        return float(cuts[len(cuts) // 2]) if len(cuts) else min(max(0.0, self.start), self.stop)

    def parameter(self, x: End) -> End:
        if x is None or self.path.degree == 1:
            return None if x is None else (x - self.path[0]) / self.path[1]
        assert isinstance(self.term, CurveTerm)
        return self.term.parameter(x)

    @cached_property
    def _line(self) -> list[float]:
        return [as_float(c) for c in reversed(self.path.coefficients)]

    def place(self, t: Floats) -> Floats:
        return np.asarray(np.polyval(self._line, t))

    def parameters(self, x: Floats) -> Floats:
        if self.path.degree == 1:
            return np.clip((x - self._line[1]) / self._line[0], self.start, self.stop)
        assert isinstance(self.term, CurveTerm)
        return np.clip(self.term._float_parameters(x), self.start, self.stop)

    @cached_property
    def _slope(self) -> Function:
        return polynomial(self.path.derivative(), self.centre)

    def density(self, x: Floats) -> Logs:
        """At points between `lo` and `hi`."""
        t = self.parameters(x)
        if self.path.degree == 1:
            return self.weight(t).scaled(-log_of(self.path[1]))
        slope = self._slope(t)
        return self.weight(t).scaled(-slope.log).blurred(slope.blur).without(slope.log == -np.inf, np.inf)

    @cached_property
    def placed(self) -> Layout:
        """The layout in x."""
        own = {t: grain for t, grain in self.layout.rough.items() if self.start <= t <= self.stop}
        shift = math.ulp(self._line[-1])
        if self.path.degree > 1:
            ends = [t for t in (self.start, self.stop) if math.isfinite(t)]
            own |= {t: math.ulp(t) for t in ends}
            shift = math.ulp(float(self.place(np.array(ends[:1] or [0.0]))[0]))
        rough = {}
        for t, grain in own.items():
            x = self.lo if t == self._first else self.hi if t == self._last else float(self.place(np.array(t)))
            rough[x] = max(math.ulp(x), shift, grain * float(np.exp(self._slope(np.array([t])).log[0])))
        cuts = self.layout.cuts[(self.layout.cuts > self.start) & (self.layout.cuts < self.stop)]
        cuts = np.append(self.place(cuts), [self.lo, self.hi])
        return Layout(cuts[np.isfinite(cuts)], {x: grain for x, grain in rough.items() if math.isfinite(x)})

    @property
    def _direction(self) -> int:
        return self.term.direction if isinstance(self.term, CurveTerm) else 1

    @property
    def _first(self) -> float:
        return self.start if self._direction > 0 else self.stop

    @property
    def _last(self) -> float:
        return self.stop if self._direction > 0 else self.start

    def integral(self, h: Function, layout: Layout, lo: End, hi: End) -> list[Logs]:
        """The parts of ∫ h(t)·weight(t) dt over x from lo to hi. The layout is that of h, in x."""
        if (part := self.term.restricted(lo, hi)) is None:
            return []
        if is_narrow(self.start, self.stop, 2**12):
            raise PrecisionError(f"a part of the law near x = {self.lo:.6g} is too narrow for floating point")
        ends = (part.start, part.stop) if isinstance(part, CurveTerm) else map(self.parameter, (part.lo, part.hi))
        start, stop = (as_float(end, side) for end, side in zip(ends, (-1, 1), strict=True))
        cuts, rough = (x[(x >= self.lo) & (x <= self.hi)] for x in (layout.cuts, np.array(list(layout.rough))))
        theirs = Layout(self.parameters(cuts)), Layout.singular_at(map(float, self.parameters(rough)))
        layout, is_bound = Layout.union([self.layout, *theirs]), False
        if start > 1e280 or stop < -1e280:
            start, stop, is_bound = min(start, 1e280), max(stop, -1e280), True
        elif is_narrow(start, stop, 64):
            reach = max(2.0**27 * math.ulp(start), 1e-280)
            start, stop, is_bound = max(start - reach, self.start), min(stop + reach, self.stop), True
        parts = integrate(lambda t: self.weight(t).times(h(t)), layout, start, stop).settled()
        return [Logs.zeros(len(parts.log)).replaced(noise=parts.size) if is_bound else parts]
