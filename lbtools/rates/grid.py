"""Where a function is evaluated: the grid that a user asks for, and the points that we choose on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import count
from typing import Self, TypeVar

from flint import fmpz

from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import EpsilonTooLarge, InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.rates.notation import Variable
from lbtools.rates.values import log_abs
from lbtools.rates.verdicts import word

T = TypeVar("T")

FIRST_PASS = 150
"""In decades, as all depths here: ε = 10^−depth."""


@dataclass(frozen=True)
class Grid:
    """The grid options of `fit_rate`, checked, with each point as an ε. `given` falls, and is empty if we choose."""

    variable: Variable
    start: Exact
    floor: Exact | None = None
    count: int | None = None
    given: tuple[Exact, ...] = ()

    @classmethod
    def read(
        cls,
        variable: str = "eps",
        start: Number | None = None,
        deepest: Number | None = None,
        points: int | None = None,
        grid: Iterable[Number] | None = None,
    ) -> Self:
        kind = word(Variable, variable, "variable")
        if grid is not None:
            if any(option is not None for option in (start, deepest, points)):
                raise InputError("give either grid, or start, deepest and points")
            if isinstance(grid, str) or not isinstance(grid, Iterable):
                raise InputError(f"grid must be a list of values of {kind}, not {shown(grid)}")
            given = sorted({read_point(value, f"each {kind} of the grid", kind) for value in grid}, reverse=True)
            if len(given) < 4:
                raise InputError(f"a grid needs at least 4 different values of {kind}, not {len(given)}")
            return cls(kind, given[0], given[-1], len(given), tuple(given))
        if points is not None and not (isinstance(points, int) and 4 <= points <= 1000):
            raise InputError(f"points must be a whole number from 4 to 1000, not {points!r}")
        top = exact("1/10") if start is None else read_point(start, "start", kind)
        found = cls(kind, top, None if deepest is None else read_point(deepest, "deepest", kind), points)
        found._require_room(top)
        return found

    @property
    def is_capped(self) -> bool:
        """Whether the user has forbidden any point beyond the floor."""
        return self.floor is not None and not self.given

    def first_point(self, function: Callable[[Exact], T]) -> T:
        if self.given:
            return function(self.start)
        eps, value = first_that_exists(function, self.start)
        self._require_room(eps)
        return value

    def _require_room(self, first: Exact) -> None:
        if self.floor is not None and not self.floor < first:
            side = "above" if self.variable is Variable.N else "below"
            raise InputError(f"deepest must be {side} the first point of the grid, {self.variable.place(first)}")

    def point(self, depth: float, spacing: float = 1.0) -> Exact:
        """An ordinary point at about this depth, where the next is `spacing` away; never below the floor."""
        if self.floor is not None and depth > decades(self.floor) - 1e-6:
            return self.floor
        eps = ordinary(depth, 3 if spacing > 0.1 else 6)
        if self.variable is Variable.N:
            eps = 1 / exact(round(1 / eps.as_fraction()))
        return eps if self.floor is None else max(eps, self.floor)


def read_point(value: Number, name: str, variable: Variable = Variable.EPS) -> Exact:
    """The ε of a point that a user gives."""
    number = exact(value, name=name)
    if variable is Variable.N:
        if not (number.is_integer and number > 1):
            raise InputError(f"{name} must be a whole number above 1, not {number.brief()}")
    elif not 0 < number < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {number.brief()}")
    return variable.at(number)


def decades(eps: Exact) -> float:
    return -log_abs(eps.enclosure(20).mid) / math.log(10)


def ordinary(depth: float, digits: int = 3) -> Exact:
    """A little over 10^−depth: a prime of this many digits, over a power of ten.

    So no small multiple, power or root of 1/ε is a whole number, and what a construction rounds off differs from point
    to point. The uneven leading digits also keep a log-periodic wobble from hiding.
    """
    power = math.ceil(depth - 1e-9) + digits - 1
    prime = next(whole for whole in count(round(10 ** (power - depth))) if fmpz(whole).is_prime())
    return exact(Fraction(prime, 10**power))


def depths(top: float, bottom: float, points: int) -> Iterator[float]:
    """Those after `top`. They grow geometrically, since a power of log(1/ε) shows in their ratios."""
    return ((top + 1) * ((bottom + 1) / (top + 1)) ** (step / (points - 1)) - 1 for step in range(1, points))


def first_that_exists(function: Callable[[Exact], T], eps: Exact) -> tuple[Exact, T]:
    """`eps` or, if the function does not exist there, a smaller power of ten; and the value."""
    refusal: InputError | None = None
    for _ in range(8):
        try:
            return eps, function(eps)
        except EpsilonTooLarge as error:
            refusal = refusal or error
            # `largest` need not be in terms of our ε, as with pair(2 * eps), so always move.
            below = decades(error.largest) if 0 < error.largest < eps else 2 * decades(eps)
            eps = exact(10) ** -(math.floor(below + 0.3) + 1)
        except InputError as error:
            refusal = refusal or error
            eps = exact(10) ** -math.ceil(1.5 * decades(eps) - 1e-9)
    assert refusal is not None
    raise refusal
