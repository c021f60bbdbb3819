"""The variable of a rate, and how rates and their points are written."""

import math
from enum import StrEnum
from fractions import Fraction

import mpmath

from lbtools.numerics.enclosure import log
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.values import log_abs


class Variable(StrEnum):
    """A rate is in ε → 0 or in a whole n → ∞. A point of either is kept as ε, with n = 1/ε."""

    EPS = "eps"
    N = "n"

    @property
    def symbol(self) -> str:
        return "n" if self is Variable.N else "ε"

    @property
    def logarithm(self) -> str:
        return "log(n)" if self is Variable.N else "log(1/ε)"

    @property
    def sign(self) -> int:
        """An exponent in this variable, times this, is the exponent in ε."""
        return -1 if self is Variable.N else 1

    def at(self, eps: Exact) -> Exact:
        return 1 / eps if self is Variable.N else eps

    def text(self, eps: Exact, digits: int = 6) -> str:
        value = self.at(eps)
        return str(value) if value.is_integer and value < 10**6 else eps_text(value, digits)

    def range(self, up_to: Exact) -> str:
        """The points at or beyond this one. Its digits are rounded into the range."""
        if not up_to.is_rational:
            return f"{self.symbol} {'≥' if self is Variable.N else '≤'} exp({log(self.at(up_to))})"
        depth = math.ceil(-log_abs(up_to.enclosure(20).mid) / math.log(10) - 1e-9)
        if self is Variable.N:
            unit = exact(10) ** max(0, depth - 3)
            return f"n ≥ {self.text(1 / (math.ceil(1 / up_to / unit) * unit))}"
        unit = exact(10) ** -(depth + 2)
        return f"ε ≤ {self.text(math.floor(up_to / unit) * unit)}"

    def place(self, eps: Exact) -> str:
        return f"{self.symbol} = {self.text(eps)}"


def eps_text(eps: Exact, digits: int = 6) -> str:
    """A grid point in a few characters: 3e-40."""
    text = str(mpmath.nstr(eps.enclosure(20).mid, digits, min_fixed=-3, max_fixed=1))
    return text.replace(".0e", "e").replace("e+", "e")


def plain(value: Exact | Fraction) -> str:
    """An exponent as it is written in print: 5/2, but 2.49."""
    if (number := exact(value)).is_rational:
        fraction = number.as_fraction()
        decimals = f"{float(fraction):.12g}"
        return decimals if fraction.denominator % 25 == 0 and Fraction(decimals) == fraction else str(fraction)
    return str(number)


def power_law(exponent: str, log_power: str, variable: Variable = Variable.EPS) -> str:
    def raised(base: str, power: str) -> str:
        simple = power.lstrip("-").replace(".", "").isdigit()
        return base if power == "1" else f"{base}^{power}" if simple else f"{base}^({power})"

    powers = (variable.symbol, exponent), (variable.logarithm, log_power)
    return " ".join(raised(base, power) for base, power in powers if power != "0") or "1"


def decimal(value: float, places: int = 3) -> str:
    return f"{round(value, places) + 0.0:.{places}f}" if abs(value) < 1e6 else f"{value:.3g}"
