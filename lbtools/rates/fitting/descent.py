"""Fit a rate: go down the grid until the slopes settle, or until the values stop saying anything."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise

from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number
from lbtools.rates.fitting.rounding import ROUGHEST, Rounding
from lbtools.rates.fitting.slopes import slope
from lbtools.rates.fitting.trends import is_erratic, read_rate, runaway, usable_tail
from lbtools.rates.grid import FIRST_PASS, Grid, decades, depths
from lbtools.rates.notation import Variable
from lbtools.rates.rates import Point, Rate, Trend
from lbtools.rates.series import Function, Series, points_at
from lbtools.rates.values import NotANumber
from lbtools.rates.verdicts import Evidence

POINTS = {Evidence.CERTIFIED: 12, Evidence.NUMERIC: 20, Evidence.STATISTICAL: 8}

# In decades.
DEEPEST = 2500
_DEEPEST_FLOAT = 300
_SIMULATED_SPAN = 1.5
_SHALLOW = 50

_MOST_POINTS = 48
_FEWEST_POINTS = 6  # with which a logarithm can settle
_JUMP = 10
_COARSE = 0.2  # the error of a simulated exponent at which more points are worth their cost


def fit_rate(
    function: Function,
    *,
    variable: str = "eps",
    start: Number | None = None,
    deepest: Number | None = None,
    points: int | None = None,
    grid: Iterable[Number] | None = None,
) -> Rate:
    """Measure how a function scales: as C · ε^a · log(1/ε)^b for ε → 0, or as C · n^a · log(n)^b for whole n → ∞.

    A fit rests on finitely many points, so it is evidence and no proof; `prove_rate` gives one. The points are
    certified if the function returns exact numbers or certified enclosures, and passes no number through `float`,
    `math`, numpy or mpmath on the way. Floats are used down to where rounding spoils them.

    Args:
        function: Takes an exact ε, or an exact whole n. Returns an enclosure, an exact number, an mpf, a float, or a
            simulated value with its standard error.
        variable: "eps" or "n". The other options are values of this variable.
        start: The first point: ε = 0.1 or n = 10. If the function refuses it, the grid starts further on.
        deepest: The last point allowed. Without it the grid runs for 150 decades, and on while the slopes have not
            settled; for simulated values it spans a factor of 30.
        points: How many points the first pass has.
        grid: Every point, in place of the three options above.

    Raises:
        InputError: If an option is out of range, or the function returns something that is no number.

    Examples:
        >>> import math
        >>> from lbtools import log
        >>> fit_rate(lambda eps: eps**2 * log(50 / eps))
        <Rate: exponent 2.000, log power 1.00>
        >>> fit_rate(lambda n: math.ceil(n ** "1/5") / n, variable="n")
        <Rate in n: exponent -0.800>
    """
    chosen = Grid.read(variable, start, deepest, points, grid)
    series = Series(function, chosen.variable)
    return fitted(series, chosen, chosen.first_point(series))


def fitted(series: Series, grid: Grid, first: Point, log_power: float | None = 0.0) -> Rate:
    """`log_power` is what to assume of simulated values; None leaves it free."""
    descent = _Descent(series, grid, first, log_power)
    rate = descent.follow() if grid.given else descent.lead()
    if rate.settled and (jump := _jump(series, rate)):
        rate = Rate(rate.points, Trend.OSCILLATING, None, (-math.inf, math.inf), jump)
    return rate.expressed_in(grid.variable)


def _jump(series: Series, rate: Rate) -> str:
    """Where a function rounds to whole numbers, a grid may have met only points at which nothing is rounded off."""
    last, grid = rate.points[-1], Grid(series.variable, rate.points[0].eps)
    if last.stderr is not None or last.logs is None:
        return ""
    places = [grid.point(decades(last.eps) - offset, 0) for offset in (0.0137, 0.0419) if series.steps]
    places += [1 / (1 / last.eps - 1)] if series.variable is Variable.N and last.eps < "1/10" else []
    for near in points_at(series, places):
        if near.logs and abs(near.logs.y - last.logs.y - rate.exponent * (last.depth - near.depth)) > math.log(_JUMP):
            return f"the values jump by a factor above {_JUMP} near {series.variable.place(last.eps)}"
    return ""


class _Descent:
    """One walk down a grid."""

    def __init__(self, series: Series, grid: Grid, first: Point, log_power: float | None) -> None:
        self.series, self.grid, self.log_power = series, grid, log_power
        self.points = [first]
        self.rounding = Rounding(series, first.eps)
        self.count = grid.count or POINTS[first.evidence]
        self.note = ""
        self.top = decades(first.eps)
        if grid.floor is not None:
            self.limit = decades(grid.floor)
        elif first.evidence is Evidence.STATISTICAL:
            self.limit = self.top + _SIMULATED_SPAN
        else:
            self.limit = max(DEEPEST if first.value.certified else _DEEPEST_FLOAT, 2 * self.top)
        self.first_pass = min(self.limit, max(FIRST_PASS, 4 * self.top))

    def follow(self) -> Rate:
        """A user's grid stands as it is, unless floats fail on it."""
        for eps in self.grid.given[1:]:
            if self.points[-1].evidence is not Evidence.NUMERIC:
                self.points.append(self.series(eps))
            elif not self._descend(eps):
                break
        if self.points[-1].evidence is Evidence.NUMERIC and (self.note or not self._rate().settled):
            self.count = _FEWEST_POINTS
            self._back_off(decades(eps))
        return self._rate()

    def lead(self) -> Rate:
        for depth in self._depths():
            if depth > self.first_pass + 0.5 and self._rate().trend in (Trend.SETTLED, Trend.ZERO, Trend.INFINITE):
                break
            if not self._descend(self._below(depth)) or runaway(usable_tail(self.points), steep=1e3):
                break
        if self.points[-1].evidence is Evidence.NUMERIC and (self.note or not self._rate().settled):
            self._back_off(depth)
        if len(self.points) < self.count and self._rate().trend is not Trend.RUNAWAY:
            self._fill(self.count)
        rate = self._rate()
        if self.points[0].stderr is not None:
            if self.grid.count is None and (rate.fit is None or rate.fit.exponent_error > _COARSE):
                self._fill(3 * self.count)
        elif not rate.settled and self.series.steps and decades(self.points[-1].eps) < _SHALLOW:
            self._fill(_MOST_POINTS, offset=_SHALLOW)  # evenly, since few bins say little
        elif not rate.settled and is_erratic(usable_tail(self.points)):
            self._fill(_MOST_POINTS)
        return self._rate()

    def _rate(self) -> Rate:
        return read_rate(self.points, self.log_power, self.note)

    def _depths(self) -> Iterator[float]:
        yield from depths(self.top, self.first_pass, self.count)
        ratio, last = ((self.first_pass + 1) / (self.top + 1)) ** (1 / (self.count - 1)), self.first_pass
        if self.limit > 1.1 * last:
            steps = math.ceil(math.log(self.limit / last) / math.log(max(ratio, 1.25)))
            yield from (last * (self.limit / last) ** (step / steps) for step in range(1, steps + 1))

    def _below(self, depth: float) -> Exact:
        return self.grid.point(depth, depth - decades(self.points[-1].eps))

    def _descend(self, eps: Exact) -> bool:
        """Add a point below the others, unless the function has stopped giving information there."""
        last = self.points[-1]
        if not eps < last.eps:
            return True
        try:
            point = self.series(eps)
            trouble = self._trouble(point)
        except (ArithmeticError, ValueError) as error:
            # Floats fail in many ways near 0. In exact code a refusal is a fault, unless a limit of size explains it.
            strained = decades(eps) > self.first_pass + 0.5 or runaway(usable_tail(self.points), steep=10)
            floats = not last.value.certified and (_is_float_failure(error) or self.series.rounded)
            if not (isinstance(error, ArithmeticError) or strained or floats):
                raise
            trouble = str(error) or type(error).__name__
        if trouble:
            self._stop(eps, trouble)
        else:
            self.points.append(point)
        return not trouble

    def _stop(self, eps: Exact, trouble: str) -> None:
        self.note = f"the grid stops before {self.grid.variable.place(eps)}: {trouble}"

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
        return self.rounding.error(point) > ROUGHEST

    def _back_off(self, failed: float) -> None:
        """Where floats have failed, drop the points that were already spoiled, and give the rest their error."""
        if self.note and len(self.points) < 4:
            self._creep(failed)
        while len(self.points) > 2 and self.rounding.error(self.points[-1]) > ROUGHEST:
            self._stop(self.points.pop().eps, "rounding error takes over")
        rough = len(self.points) > 1 and self.rounding.spread(self.points[-1]) > 1e-11
        # A few points first, since close ones magnify the error; then enough to fit a series.
        for count in (min(self.count, POINTS[Evidence.CERTIFIED]) if rough else self.count, POINTS[Evidence.NUMERIC]):
            if self.note:
                self._fill(count)
            if rough:
                self.points = list(map(self.rounding.widened, self.points))
            if self._rate().settled:
                break
        self.count = len(self.points) if self.note else self.count

    def _creep(self, failed: float) -> None:
        """Where floats failed within a step or two, find by halving how far they do reach."""
        for _ in range(5):
            middle = (decades(self.points[-1].eps) + failed) / 2
            if not self.rounding.reaches(eps := self._below(middle)) or not self._descend(eps):
                failed = middle

    def _fill(self, count: int, offset: float = 1) -> None:
        """Split the widest gaps in log(depth + offset), off centre so that no period fits them."""
        while 1 < len(self.points) < count:
            levels = [decades(point.eps) + offset for point in self.points]
            at = max(range(1, len(levels)), key=lambda i: levels[i] / levels[i - 1])
            middle = levels[at - 1] ** 0.53 * levels[at] ** 0.47 - offset
            eps = self.grid.point(middle, (levels[at] - levels[at - 1]) / 4)
            if not self.points[at].eps < eps < self.points[at - 1].eps:
                return
            if self.grid.given and not self.rounding.reaches(eps):
                return
            self.points.insert(at, self.series(eps))


def _is_float_failure(error: Exception) -> bool:
    return isinstance(error, NotANumber) or not isinstance(error, InputError)
