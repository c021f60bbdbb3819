"""Rates as data: the one that is stated, and the one that was measured."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.rates.notation import Variable, decimal, plain, power_law
from lbtools.rates.notebook import html_table
from lbtools.rates.proof import RateProof
from lbtools.rates.values import log_abs
from lbtools.rates.verdicts import Evidence, word

FLOAT_NOISE = 1e-9
"""The relative error granted to a value that comes with none."""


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

    Args:
        exponent: The power of the variable, as an exact number.
        order: "Theta", "O" or "Omega".
        log_power: The power of log(1/ε), or of log n.
        up_to_logs: Whether any power of the logarithm is allowed.
        variable: "eps", for ε → 0, or "n", for n → ∞.

    Raises:
        InputError: If a power is no number, or the order or the variable is unknown.

    Examples:
        >>> print(StatedRate("-5/2", up_to_logs=True))
        Θ(ε^(-5/2)) up to logs
        >>> print(StatedRate(-1, "O", log_power=1, variable="n"))
        O(n^-1 log(n))
    """

    exponent: Exact
    order: Order
    log_power: Exact
    up_to_logs: bool
    variable: Variable

    def __init__(
        self,
        exponent: Number,
        order: str = "Theta",
        log_power: Number = 0,
        up_to_logs: bool = False,
        variable: str = "eps",
    ) -> None:
        spelled = next((member for member in Order if member.symbol == order), order)
        object.__setattr__(self, "exponent", exact(exponent, name="exponent"))
        object.__setattr__(self, "order", word(Order, spelled, "order"))
        object.__setattr__(self, "log_power", exact(log_power, name="log_power"))
        object.__setattr__(self, "up_to_logs", bool(up_to_logs))
        object.__setattr__(self, "variable", word(Variable, variable, "variable"))

    def __str__(self) -> str:
        body = power_law(plain(self.exponent), plain(self.log_power), self.variable)
        return f"{self.order.symbol}({body})" + (" up to logs" if self.up_to_logs else "")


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
    """A rate that was fitted or proved: value ≈ C · ε^exponent · log(1/ε)^log_power, or the same in n and log n.

    Attributes:
        points: Each ε (which is 1/n for a rate in n) with its value. A proved rate has only the two that cross-check
            it, unless it was computed to be drawn. Negative values count by their size.
        trend: "settled", "drifting", "oscillating", "running away", "zero", "infinite" or "too few points".
        fit: The two powers with their errors. It is there when the slopes settle, and also when only a bounded wobble,
            or a factor like log log(1/ε), keeps them from it.
        bracket: The range of exponents that the data leave open.
        note: Why the grid ended early, if it did.
        variable: "eps" or "n". The exponent, the bracket and the slopes are in this variable.
        proof: The `RateProof`, if the rate is proved for all small ε.
        no_proof: Why there is none, if one was sought.
        tested: Those two, if `points` has more. A saved run keeps no others.
        revisited: The values at a baseline's ε, if the rate was computed to be compared with one.

    Examples:
        >>> import lbtools as lb
        >>> rate = lb.fit_rate(lambda eps: eps**2.5 + 1000 * eps**3)
        >>> rate.settled, round(rate.exponent, 3), rate.basis
        (True, 2.5, 'fitted')
    """

    points: tuple[Point, ...]
    trend: Trend
    fit: Fit | None
    bracket: tuple[float, float]
    note: str = ""
    variable: Variable = Variable.EPS
    proof: RateProof | None = None
    no_proof: str = ""
    tested: tuple[Point, ...] = field(default=(), compare=False)
    revisited: tuple[Point, ...] = field(default=(), compare=False)

    @property
    def settled(self) -> bool:
        """Whether the rate is proved, or the deepest points agree on it and are not starting to leave it."""
        return self.trend is Trend.SETTLED

    @property
    def basis(self) -> str:
        """Either "fitted", or the range on which the rate is proved."""
        return "fitted" if self.proof is None else f"proved for {self.variable.range(self.proof.up_to)}"

    @property
    def span(self) -> str:
        """The range of the proof, or else that of the grid."""
        first, last = (self.variable.text(self.points[end].eps, 2) for end in (0, -1))
        return self.basis if self.proof else f"for {self.variable.symbol} from {first} to {last}"

    @property
    def columns(self) -> tuple[str, str, str]:
        """The headings of `rows`."""
        return self.variable.symbol, "value", "local slope"

    def abscissa(self, point: Point) -> Exact:
        """The ε or the n of a point."""
        return self.variable.at(point.eps)

    def expressed_in(self, variable: Variable) -> Rate:
        """The same fit in the other variable, where its exponent has the other sign."""
        if variable is self.variable:
            return self
        fit = self.fit and replace(self.fit, exponent=0.0 - self.fit.exponent)
        return replace(self, variable=variable, fit=fit, bracket=(-self.bracket[1], -self.bracket[0]))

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
        return tuple(self.variable.sign * (a.y - b.y) / (b.t - a.t) if a and b else None for a, b in pairwise(logs))

    def rows(self, digits: int = 12) -> list[tuple[str, str, str]]:
        """The table of ε or n, value and local slope, as text."""
        return [
            (
                self.variable.text(point.eps),
                point.value.format(digits)
                if point.stderr is None
                else f"{float(point.value):.6g} ± {point.stderr:.2g}",
                "" if slope is None else decimal(slope, 6),
            )
            for point, slope in zip(self.points, self.slopes, strict=True)
        ]

    def __str__(self) -> str:
        if self.settled:
            return f"exponent {self.fit}" + (f", {self.basis}" if self.proof else "")
        if self.trend in (Trend.ZERO, Trend.INFINITE):
            return f"not settled: the values are {self.trend}"
        if self.fit:
            moving = "a slow factor drifts" if self.trend is Trend.DRIFTING else "the values wobble"
            return f"not settled: exponent {self.fit}, while {moving}"
        slopes = [decimal(slope) for slope in self.slopes if slope is not None]
        return f"not settled: {self.trend}" + (f", last slopes {', '.join(slopes[-3:])}" if slopes else "")

    def __repr__(self) -> str:
        return f"<Rate{' in n' * (self.variable is Variable.N)}: {self}>"

    def _repr_html_(self) -> str:
        return html_table(str(self), self.columns, self.rows())
