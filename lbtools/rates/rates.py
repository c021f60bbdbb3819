"""Rates as data: the one that is stated, and the one that was measured."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import mpmath

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.rates.values import log_abs
from lbtools.rates.verdicts import Evidence, word


class Order(StrEnum):
    """Θ bounds a value on both sides, O from above, Ω from below."""

    THETA = "Theta"
    O = "O"  # noqa: E741
    OMEGA = "Omega"

    @property
    def symbol(self) -> str:
        return {"Theta": "Θ", "O": "O", "Omega": "Ω"}[self]


@dataclass(frozen=True, init=False)
class StatedRate:
    """A rate as a paper states it: Θ, O or Ω of ε^exponent · log(1/ε)^log_power.

    >>> print(StatedRate("-5/2", up_to_logs=True))
    Θ(ε^(-5/2)) up to logs
    >>> print(StatedRate(2, "O", log_power=1))
    O(ε^2 log(1/ε))
    """

    exponent: Exact
    order: Order
    log_power: Exact
    up_to_logs: bool

    def __init__(self, exponent: Number, order: str = "Theta", log_power: Number = 0, up_to_logs: bool = False) -> None:
        spelled = next((member for member in Order if member.symbol == order), order)
        object.__setattr__(self, "exponent", exact(exponent, name="exponent"))
        object.__setattr__(self, "order", word(Order, spelled, "order"))
        object.__setattr__(self, "log_power", exact(log_power, name="log_power"))
        object.__setattr__(self, "up_to_logs", bool(up_to_logs))

    def __str__(self) -> str:
        body = power_law(plain(self.exponent), plain(self.log_power))
        return f"{self.order.symbol}({body})" + (" up to logs" if self.up_to_logs else "")


def plain(number: Exact) -> str:
    """An exponent as it is written in print: 5/2, but 2.49."""
    if number.is_rational:
        fraction = number.as_fraction()
        return str(fraction) if fraction.denominator % 25 else f"{float(fraction):.12g}"
    return str(number)


def power_law(exponent: str, log_power: str) -> str:
    def raised(base: str, power: str) -> str:
        simple = power.lstrip("-").replace(".", "").isdigit()
        return base if power == "1" else f"{base}^{power}" if simple else f"{base}^({power})"

    factors = [raised(base, power) for base, power in (("ε", exponent), ("log(1/ε)", log_power)) if power != "0"]
    return " ".join(factors) or "1"


def decimal(value: float, places: int = 3) -> str:
    return f"{round(value, places) + 0.0:.{places}f}" if abs(value) < 1e6 else f"{value:.3g}"


class LogPoint(NamedTuple):
    """A point in the coordinates in which a power law is a line: t = log(1/ε), y = log|value| ± error."""

    t: float
    y: float
    error: float


@dataclass(frozen=True)
class Point:
    """The value at one ε, with its standard error if it was simulated."""

    eps: Exact
    value: Enclosure
    stderr: float | None = None

    @cached_property
    def depth(self) -> float:
        """log(1/ε)."""
        return -log_abs(self.eps.enclosure(20).mid)

    @cached_property
    def logs(self) -> LogPoint | None:
        """None where the value is infinite, zero, or not told apart from zero."""
        value = self.value
        if value.is_infinite or value.lower <= 0 <= value.upper:
            return None
        y = log_abs(value.mid)
        if not math.isfinite(y):
            return None
        if self.stderr is None:
            error = abs(log_abs(value.upper) - log_abs(value.lower))
        else:
            error = self.stderr / abs(float(value))
        return LogPoint(self.depth, y, error + 2e-15 * (1 + abs(y)))

    @property
    def evidence(self) -> Evidence:
        if self.stderr is not None:
            return Evidence.STATISTICAL
        return Evidence.CERTIFIED if self.value.certified else Evidence.NUMERIC


class Trend(StrEnum):
    """What the local slopes do as ε falls."""

    SETTLED = "settled"
    DRIFTING = "drifting"
    OSCILLATING = "oscillating"
    RUNAWAY = "running away"
    ZERO = "zero"
    INFINITE = "infinite"
    UNKNOWN = "too few points"


@dataclass(frozen=True)
class Fit:
    """An exponent and a power of log(1/ε), each with its uncertainty."""

    exponent: float
    exponent_error: float
    log_power: float = 0.0
    log_power_error: float = 0.0

    def __str__(self) -> str:
        text = decimal(self.exponent)
        if self.exponent_error >= 5e-4:
            text += f" ± {decimal(self.exponent_error)}"
        if abs(self.log_power) > max(self.log_power_error, 0.005):
            rough = self.log_power_error >= 0.03
            text += f", log power {'≈' * rough}{decimal(self.log_power, 1 if rough else 2)}"
        return text


@dataclass(frozen=True)
class Rate:
    """What was measured: value ≈ C · ε^exponent · log(1/ε)^log_power.

    `fit` is there when the slopes settle, and also when only a bounded wobble or the log factor keeps them from it.
    `bracket` is the range of exponents that the data leave open, and `note` says why the grid ended early, if it did.
    """

    points: tuple[Point, ...]
    trend: Trend
    fit: Fit | None
    bracket: tuple[float, float]
    note: str = ""

    @property
    def settled(self) -> bool:
        return self.trend is Trend.SETTLED

    @property
    def exponent(self) -> float:
        """NaN unless the rate is settled."""
        return self.fit.exponent if self.fit and self.settled else math.nan

    @property
    def log_power(self) -> float:
        """NaN unless the rate is settled."""
        return self.fit.log_power if self.fit and self.settled else math.nan

    @property
    def slopes(self) -> tuple[float | None, ...]:
        """For each point, the slope on a log-log plot from the point before it."""
        logs = [None, *(point.logs for point in self.points)]
        return tuple((a.y - b.y) / (b.t - a.t) if a and b else None for a, b in pairwise(logs))

    def rows(self, digits: int = 12) -> list[tuple[str, str, str]]:
        """The table of ε, value and local slope, as text."""
        return [
            (
                eps_text(point.eps),
                point.value.format(digits)
                if point.stderr is None
                else f"{float(point.value):.6g} ± {point.stderr:.2g}",
                "" if slope is None else decimal(slope, 6),
            )
            for point, slope in zip(self.points, self.slopes, strict=True)
        ]

    def __str__(self) -> str:
        if self.settled:
            return f"exponent {self.fit}"
        if self.trend in (Trend.ZERO, Trend.INFINITE):
            return f"not settled: the values are {self.trend}"
        if self.fit:
            moving = "a slow factor drifts" if self.trend is Trend.DRIFTING else "the values wobble"
            return f"not settled: exponent {self.fit}, while {moving}"
        slopes = [decimal(slope) for slope in self.slopes if slope is not None]
        return f"not settled: {self.trend}" + (f", last slopes {', '.join(slopes[-3:])}" if slopes else "")

    def __repr__(self) -> str:
        return f"<Rate: {self}>"

    def _repr_html_(self) -> str:
        from lbtools.rates.notebook import html_table

        return html_table(str(self), RATE_COLUMNS, self.rows())


RATE_COLUMNS = ("ε", "value", "local slope")


def eps_text(eps: Exact, digits: int = 6) -> str:
    """A grid point in a few characters: 3e-40."""
    return str(mpmath.nstr(eps.enclosure(20).mid, digits, min_fixed=-3)).replace(".0e", "e")
