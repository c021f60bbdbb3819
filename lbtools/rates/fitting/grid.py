"""Measure a rate: choose the values of ε, and go down until the slopes settle."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, TypeVar

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import EpsilonTooLarge, InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.rates.fitting.rounding import roughness
from lbtools.rates.fitting.slopes import slope
from lbtools.rates.fitting.trends import is_erratic, read_rate, runaway, usable_tail
from lbtools.rates.rates import Point, Rate, Trend, eps_text
from lbtools.rates.values import ConfidenceInterval, Noisy, NotANumber, log_abs, normal_quantile, quantity
from lbtools.rates.verdicts import Evidence

T = TypeVar("T")
Function = Callable[[Exact], Any]

# Depths are in decades: ε = 10^−depth.
_FIRST_PASS = 150
_DEEPEST = 2500
_DEEPEST_FLOAT = 300
_SIMULATED_SPAN = 1.5
_MOST_POINTS = 48
_COARSE = 0.2  # the error of a simulated exponent at which more points are worth their cost
_ROUGHEST = 1e-5  # the rounding error beyond which a float is of no use
_POINTS = {Evidence.CERTIFIED: 12, Evidence.NUMERIC: 20, Evidence.STATISTICAL: 8}
_LOG_10 = math.log(10)


def fit_rate(
    function: Function,
    *,
    start: Number | None = None,
    deepest: Number | None = None,
    points: int | None = None,
    grid: Iterable[Number] | None = None,
) -> Rate:
    """Measure how `function(eps)` scales as ε → 0.

    `eps` is exact. The function may return an enclosure, an exact number, an mpf, a float, or a simulated value with
    its standard error. The grid runs from `start` (0.1, or below the largest ε at which the function exists) to 1e-150
    in `points` steps, and on from there while the slopes have not settled, but never past `deepest`. For simulated
    values it spans a factor of 30. `grid` gives every ε instead.

    >>> from lbtools import log
    >>> fit_rate(lambda eps: eps**2.5 + 1000 * eps**3)
    <Rate: exponent 2.500>
    >>> fit_rate(lambda eps: eps**2 * log(50 / eps))
    <Rate: exponent 2.000, log power 1.00>
    """
    return measure(function, 0.0, start, deepest, points, grid)


def measure(
    function: Function,
    log_power: float | None,
    start: Number | None,
    deepest: Number | None,
    points: int | None,
    grid: Iterable[Number] | None,
) -> Rate:
    """`fit_rate`, with the log power to assume of simulated values."""
    if not callable(function):
        raise InputError(f"a rate is measured on a function of eps, not on a {type(function).__name__}")
    if grid is not None:
        if (start, deepest, points) != (None, None, None):
            raise InputError("give either grid, or start, deepest and points")
        chosen = sorted({_small(eps, "each eps of the grid") for eps in grid}, reverse=True)
        if len(chosen) < 4:
            raise InputError(f"a grid needs at least 4 different values of eps, not {len(chosen)}")
        return read_rate([_evaluate(function, eps) for eps in chosen], log_power)
    if points is not None and not (isinstance(points, int) and 4 <= points <= 1000):
        raise InputError(f"points must be a whole number from 4 to 1000, not {points!r}")
    floor = None if deepest is None else _small(deepest, "deepest")
    _, first = first_that_exists(partial(_evaluate, function), _small("1/10" if start is None else start, "start"))
    if floor is not None and not floor < first.eps:
        raise InputError(f"deepest must be below the first eps of the grid, {eps_text(first.eps)}")
    return _Descent(function, first, floor, points, log_power).run()


def _small(value: Number, name: str) -> Exact:
    eps = exact(value, name=name)
    if not 0 < eps < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {eps}")
    return eps


def _decades(eps: Exact) -> float:
    return -log_abs(eps.enclosure(20).mid) / _LOG_10


def _eps_at(decades: float, digits: int) -> Exact:
    """10^−decades, rounded to a short decimal. The uneven leading digits keep a log-periodic wobble from hiding."""
    power = math.ceil(decades - 1e-9) + digits - 1
    return exact(Fraction(round(10 ** (power - decades)), 10**power))


def _evaluate(function: Function, eps: Exact) -> Point:
    value = quantity(function(eps), f"the value at eps = {eps_text(eps)}")
    if isinstance(value, ConfidenceInterval):
        value = Noisy((value.lower + value.upper) / 2, (value.upper - value.lower) / 2 / normal_quantile(value.level))
    if isinstance(value, Noisy):
        return Point(eps, Enclosure.of(float(value.value)), float(value.stderr))
    return Point(eps, value.enclosure(20) if isinstance(value, Exact) else value)


def first_that_exists(function: Callable[[Exact], T], eps: Exact) -> tuple[Exact, T]:
    """`eps` or, if the function does not exist there, a smaller ε; and the value."""
    refusal: InputError | None = None
    for _ in range(8):
        try:
            return eps, function(eps)
        except EpsilonTooLarge as error:
            refusal = refusal or error
            # `largest` need not be in terms of our ε, as with pair(2 * eps), so always move.
            below = _decades(error.largest) if 0 < error.largest < eps else 2 * _decades(eps)
            eps = _eps_at(math.floor(below + 0.3) + 1, 1)
        except InputError as error:
            refusal = refusal or error
            eps = _eps_at(math.ceil(1.5 * _decades(eps)), 1)
    assert refusal is not None
    raise refusal


class _Descent:
    """One walk down the grid. Depths grow geometrically, since a log power shows in the ratios of log(1/ε)."""

    def __init__(
        self, function: Function, first: Point, floor: Exact | None, count: int | None, log_power: float | None
    ) -> None:
        self.function, self.floor, self.log_power = function, floor, log_power
        self.points = [first]
        self.count, self.counted = count or _POINTS[first.evidence], count is not None
        self.note = ""
        self.top = _decades(first.eps)
        if floor is not None:
            self.limit = _decades(floor)
        elif first.evidence is Evidence.STATISTICAL:
            self.limit = self.top + _SIMULATED_SPAN
        else:
            self.limit = max(_DEEPEST if first.value.certified else _DEEPEST_FLOAT, 2 * self.top)
        self.first_pass = min(self.limit, max(_FIRST_PASS, 4 * self.top))

    def run(self) -> Rate:
        for decades in self._depths():
            if decades > self.first_pass + 0.5 and self._rate().trend in (Trend.SETTLED, Trend.ZERO, Trend.INFINITE):
                break
            if not self._descend(decades) or runaway(usable_tail(self.points), steep=1e3):
                break
        if self.note and self.points[-1].evidence is Evidence.NUMERIC:
            self._creep(decades)
            self._back_off()
        if len(self.points) < self.count and self._rate().trend is not Trend.RUNAWAY:
            self._fill(self.count)
        rate = self._rate()
        if self.points[0].stderr is not None:
            if not self.counted and (rate.fit is None or rate.fit.exponent_error > _COARSE):
                self._fill(3 * self.count)
        elif not rate.settled and is_erratic(usable_tail(self.points)):
            self._fill(_MOST_POINTS)
        return self._rate()

    def _rate(self) -> Rate:
        return read_rate(self.points, self.log_power, self.note)

    def _depths(self) -> Iterator[float]:
        ratio = ((self.first_pass + 1) / (self.top + 1)) ** (1 / (self.count - 1))
        decades = self.top
        for _ in range(self.count - 1):
            decades = (decades + 1) * ratio - 1
            yield decades
        if self.limit > 1.1 * decades:
            steps = math.ceil(math.log(self.limit / decades) / math.log(max(ratio, 1.25)))
            yield from (decades * (self.limit / decades) ** (step / steps) for step in range(1, steps + 1))

    def _eps(self, decades: float, spacing: float) -> Exact:
        if self.floor is not None and decades > self.limit - 1e-6:
            return self.floor
        eps = _eps_at(decades, 1 if spacing > 2 else 2 if spacing > 0.1 else 6)
        return eps if self.floor is None else max(eps, self.floor)

    def _descend(self, decades: float) -> bool:
        """Add a point below the others, unless the function has stopped giving information there."""
        last = self.points[-1]
        eps = self._eps(decades, decades - last.depth / _LOG_10)
        if not eps < last.eps:
            return True
        try:
            point = _evaluate(self.function, eps)
            trouble = self._trouble(point)
        except (ArithmeticError, ValueError) as error:
            # Floats fail in many ways near 0. In exact code a refusal is a fault, unless a limit of size explains it.
            strained = decades > self.first_pass + 0.5 or runaway(usable_tail(self.points), steep=10)
            floats = not last.value.certified and (isinstance(error, NotANumber) or not isinstance(error, InputError))
            if not (isinstance(error, ArithmeticError) or strained or floats):
                raise
            trouble = str(error) or type(error).__name__
        if trouble:
            self.note = f"the grid stops above ε = {eps_text(eps)}: {trouble}"
            return False
        self.points.append(point)
        return True

    def _trouble(self, point: Point) -> str:
        value, before = point.value, self.points[-1]
        if before.logs is None:
            return ""
        if point.stderr is not None:
            return "the value is lost in its noise" if point.logs is None or point.logs.error > 0.3 else ""
        if value.certified:
            decided = value.is_infinite or value.lower == value.upper or point.logs
            return "" if decided else "the enclosure contains 0"
        if point.logs is None or (point.logs.y < -700 < before.logs.y and point.logs.y > -746):
            return "the value overflows" if value.is_infinite else "the value underflows or cancels to 0"
        return "rounding error takes over" if self._is_rounding(point) else ""

    def _is_rounding(self, point: Point) -> bool:
        """Whether converging slopes break away at this point because its digits are lost."""
        slopes = [slope(a, b) for a, b in pairwise(usable_tail([*self.points[-3:], point]))]
        if len(slopes) < 3 or abs(slopes[2] - slopes[1]) <= max(abs(slopes[1] - slopes[0]), 1e-8):
            return False
        return self._lost_digits(point) > _ROUGHEST

    def _lost_digits(self, point: Point) -> float:
        """The point's rounding error, or 0 if the function is about as rough everywhere."""
        if self._first_roughness == math.inf:
            return 0.0
        found = roughness(self._probe, point)
        return found if found > 100 * self._first_roughness else 0.0

    @cached_property
    def _first_roughness(self) -> float:
        # The second point, since probes lie above theirs, and the function may not exist above the first.
        return roughness(self._probe, self.points[1])

    def _probe(self, eps: Exact) -> Point:
        return _evaluate(self.function, eps)

    def _creep(self, failed: float) -> None:
        """Where floats failed within a step or two, find by halving how far they do reach."""
        for _ in range(5 if len(self.points) < 3 else 0):
            middle = (self.points[-1].depth / _LOG_10 + failed) / 2
            if not self._descend(middle):
                failed = middle

    def _back_off(self) -> None:
        """After floats have failed, drop the points that were already spoiled, and give the rest their error."""
        while len(self.points) > 2 and self._lost_digits(self.points[-1]) > _ROUGHEST:
            self.points.pop()
        if len(self.points) > 2 and self._lost_digits(self.points[-1]) > 1e-11:
            self.count = min(self.count, _POINTS[Evidence.CERTIFIED])  # close points would magnify the error
            self._fill(self.count)
            for index, point in enumerate(self.points[1:], 1):
                error = min(5 * self._lost_digits(point), 0.01)
                self.points[index] = Point(point.eps, point.value * Enclosure(1 - error, 1 + error, certified=False))

    def _fill(self, count: int) -> None:
        """Split the widest gaps, off centre so that no period fits them, until there are `count` points."""
        while 1 < len(self.points) < count:
            depths = [point.depth / _LOG_10 + 1 for point in self.points]
            at = max(range(1, len(depths)), key=lambda i: depths[i] / depths[i - 1])
            decades = depths[at - 1] ** 0.53 * depths[at] ** 0.47 - 1
            eps = self._eps(decades, (depths[at] - depths[at - 1]) / 4)
            if not self.points[at].eps < eps < self.points[at - 1].eps:
                return
            self.points.insert(at, _evaluate(self.function, eps))
