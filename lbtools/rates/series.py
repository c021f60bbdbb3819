"""A user's function, as the source of points."""

from collections.abc import Callable, Iterable
from typing import Any

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.watching import watch_rounding
from lbtools.rates.notation import Variable
from lbtools.rates.rates import Point
from lbtools.rates.values import ConfidenceInterval, Noisy, normal_quantile, quantity

Function = Callable[[Exact], Any]

_STATED = 1e-6
_DIGITS = 60  # of an exact value: a crossover is seen as soon as it shows in these


class Series:
    """The point at each ε. None is certified once the function has rounded a number, as `rounded` then says."""

    def __init__(self, function: Function, variable: Variable) -> None:
        if not callable(function):
            raise InputError(f"a rate is measured on a function of {variable}, not on a {type(function).__name__}")
        self.function, self.variable = function, variable
        self.rounded: str | None = None
        self.steps = False  # whether it has taken a floor or a ceiling
        self.states_error = False  # whether it gives estimates with an error of their own, well above rounding

    def __call__(self, eps: Exact) -> Point:
        with watch_rounding() as watch:
            returned = self.function(self.variable.at(eps))
        self.rounded = self.rounded or watch.rounded
        self.steps |= watch.unwrapped
        value = quantity(returned, f"the value at {self.variable} = {self.variable.text(eps)}")
        if isinstance(value, ConfidenceInterval):
            margin = (value.upper - value.lower) / 2
            value = Noisy((value.lower + value.upper) / 2, margin / normal_quantile(value.level))
        if isinstance(value, Noisy):
            return Point(eps, Enclosure.of(float(value.value)), float(value.stderr))
        if isinstance(value, Exact):
            value = value.enclosure(20 if self.rounded else _DIGITS)
        if not (value.certified or value.is_infinite):
            self.states_error |= bool(value.upper - value.lower > abs(value.upper) * _STATED)
        return Point(eps, uncertified(value) if self.rounded else value)


def uncertified(value: Enclosure) -> Enclosure:
    return Enclosure(value.lower, value.upper, certified=False)


def points_at(point: Callable[[Exact], Point], places: Iterable[Exact]) -> list[Point]:
    """The points at those places where the function has a value."""
    found = []
    for eps in places:
        try:
            found.append(point(eps))
        except (ArithmeticError, LookupError, ValueError):
            continue
    return found
