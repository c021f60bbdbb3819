"""A function of one variable, recorded once, so that it can be evaluated on balls, series, models and floats."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NoReturn

from flint import arb, arb_series

from lbtools.numerics.errors import InputError, TooWide
from lbtools.numerics.exact.number import HALF, ONE, Exact, Number, exact
from lbtools.numerics.taylor.model import Model


class Arithmetic:
    """The steps of a formula on one kind of value. By default, they are the value's own operators and methods."""

    def add(self, x: Any, y: Any) -> Any:
        return x + y

    def multiply(self, x: Any, y: Any) -> Any:
        return x * y

    def divide(self, x: Any, y: Any) -> Any:
        return x / y

    def negate(self, x: Any) -> Any:
        return -x

    def constant(self, number: Exact) -> Any:
        return number.ball()

    def power(self, x: Any, power: Exact) -> Any:
        if isinstance(x, arb) and power > 0 and x.contains(0):  # FLINT gives nan there
            top = x.abs_upper() ** power.ball() if not x.is_zero() else x
            return top.union(-top if power.is_integer else arb(0))
        return x.sqrt() if power == HALF else x ** (int(power) if power.is_integer else power.ball())

    def log(self, x: Any) -> Any:
        return x.log()

    def exp(self, x: Any) -> Any:
        return x.exp()

    def absolute(self, x: Any) -> Any:
        return abs(x)


class Series(Arithmetic):
    """Taylor series about any point of a ball."""

    def constant(self, number: Exact) -> arb_series:
        return arb_series([number.ball()])

    def absolute(self, x: arb_series) -> arb_series:
        if x[0].contains(0):
            raise TooWide
        return x if x[0] > 0 else -x


class Models(Arithmetic):
    def constant(self, number: Exact) -> Model:
        return Model.constant(number.ball())

    def power(self, x: Model, power: Exact) -> Model:
        return x.sqrt() if power == HALF else x.power(power)

    def absolute(self, x: Model) -> Model:
        if x.core().contains(0):
            return Model.anywhere_in(arb(0).union(x.bound()))
        return x if x.core() > 0 else -x


class Formula:
    """What a user's f gets for t. Each operation records itself."""

    __array_priority__ = 2000

    def __init__(self, step: str | None = None, *parts: Formula | Exact) -> None:
        self.step, self.parts = step, parts

    @staticmethod
    def of(value: Formula | Number) -> Formula:
        return value if isinstance(value, Formula) else Formula("constant", exact(value, "a constant in f"))

    @staticmethod
    def recorded(function: Callable[[Any], Any]) -> Formula:
        return Formula.of(function(Formula()))

    def __call__(self, t: Any, arithmetic: Arithmetic) -> Any:
        if self.step is None:
            return t
        values = [part(t, arithmetic) if isinstance(part, Formula) else part for part in self.parts]
        return getattr(arithmetic, self.step)(*values)

    def __add__(self, other: Formula | Number) -> Formula:
        return Formula("add", self, Formula.of(other))

    def __mul__(self, other: Formula | Number) -> Formula:
        return Formula("multiply", self, Formula.of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Formula:
        return Formula("negate", self)

    def __sub__(self, other: Formula | Number) -> Formula:
        return self + -Formula.of(other)

    def __rsub__(self, other: Number) -> Formula:
        return -self + other

    def __truediv__(self, other: Formula | Number) -> Formula:
        return Formula("divide", self, other) if isinstance(other, Formula) else self * (ONE / exact(other))

    def __rtruediv__(self, other: Number) -> Formula:
        return Formula.of(other) / self

    def __pow__(self, power: Number) -> Formula:
        return Formula("power", self, exact(power, "an exponent in f"))

    def __abs__(self) -> Formula:
        return Formula("absolute", self)

    def _applied(self, function: str) -> Formula:
        """How `lb.sqrt`, `lb.log` and `lb.exp` act on it."""
        return self**HALF if function == "sqrt" else Formula(function, self)

    def _refuse(self, *_: object) -> NoReturn:
        raise InputError(
            "f may use only arithmetic, constant powers, abs, lb.sqrt, lb.log and lb.exp on t: "
            "no branch, comparison, or function of math or numpy. Its limits at 0 and ∞ are found for you"
        )

    __float__ = __bool__ = __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __array__ = __rpow__ = _refuse
    __hash__ = None  # type: ignore[assignment]
