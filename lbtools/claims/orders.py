"""Hold a measured rate against a stated Θ, O or Ω."""

from __future__ import annotations

import math
from collections.abc import Iterable

from lbtools.claims.check import Check
from lbtools.numerics.exact.number import Number
from lbtools.rates.fitting.grid import Function, measure
from lbtools.rates.fitting.trends import chords, usable_tail
from lbtools.rates.rates import Order, Rate, StatedRate, Trend, eps_text
from lbtools.rates.values import LEVEL
from lbtools.rates.verdicts import Evidence, Verdict, weakest

EXPONENT_TOLERANCE = 5e-4
"""Exponents closer than this, beyond the fit's own error, are the same to three decimals."""

LOG_TOLERANCE = 0.02

# A fit less certain than this agrees with too much to confirm anything.
_COARSEST_EXPONENT = {False: 0.05, True: 0.25}  # by whether the values are simulated
_COARSEST_LOG = 0.5


def has_rate(
    function: Function,
    exponent: Number,
    label: str = "",
    *,
    order: str = "Theta",
    log_power: Number = 0,
    up_to_logs: bool = False,
    start: Number | None = None,
    deepest: Number | None = None,
    points: int | None = None,
    grid: Iterable[Number] | None = None,
) -> Check:
    """Check that `function(eps)` is Θ, O or Ω of ε^exponent · log(1/ε)^log_power. The grid is that of `fit_rate`.

    >>> has_rate(lambda eps: eps**2.49, "5/2", order="O")
    <Check refuted (certified): stated O(ε^(5/2)), measured exponent 2.490, for ε from 0.1 to 1e-150>
    """
    stated = StatedRate(exponent, order, log_power, up_to_logs)
    rate = measure(function, None if up_to_logs else float(stated.log_power), start, deepest, points, grid)
    evidence = weakest(point.evidence for point in rate.points)
    span = f"for ε from {eps_text(rate.points[0].eps, 2)} to {eps_text(rate.points[-1].eps, 2)}"
    verdict = judge(stated, rate)
    enough = rate.settled or (rate.fit and verdict is not Verdict.INCONCLUSIVE)
    detail = f"stated {stated}, {f'measured exponent {rate.fit}' if enough else rate}, {span}"
    if rate.note and verdict is Verdict.INCONCLUSIVE:
        detail += f"; {rate.note}"
    level = LEVEL if evidence is Evidence.STATISTICAL else None
    return Check(str(label), verdict, evidence, detail, level=level, stated=stated, rate=rate)


def judge(stated: StatedRate, rate: Rate) -> Verdict:
    if stated.order is not Order.THETA:
        return _one_side(stated, rate, 1 if stated.order is Order.O else -1)
    sides = {_one_side(stated, rate, 1), _one_side(stated, rate, -1)}
    if Verdict.REFUTED in sides:
        return Verdict.REFUTED
    return Verdict.HOLDS if sides == {Verdict.HOLDS} and (rate.settled or stated.up_to_logs) else Verdict.INCONCLUSIVE


def _one_side(stated: StatedRate, rate: Rate, sign: int) -> Verdict:
    """O for sign +1, Ω for −1. The room is how much further the exponent lies on the safe side than it must."""
    exponent = float(stated.exponent)
    least, most = sorted(sign * (end - exponent) for end in rate.bracket)
    fit, simulated, doubt = rate.fit, rate.points[-1].stderr is not None, _doubt(rate)
    if least > EXPONENT_TOLERANCE + (0.0 if simulated else doubt):
        return Verdict.HOLDS
    if most < -EXPONENT_TOLERANCE - doubt or _keeps_escaping(rate, exponent, sign):
        return Verdict.REFUTED
    if fit is None or least > EXPONENT_TOLERANCE or most < -EXPONENT_TOLERANCE:
        return Verdict.INCONCLUSIVE
    if fit.exponent_error > _COARSEST_EXPONENT[simulated]:
        return Verdict.INCONCLUSIVE
    if stated.up_to_logs:
        return Verdict.HOLDS
    room = sign * (float(stated.log_power) - fit.log_power)
    if room < -fit.log_power_error - LOG_TOLERANCE:
        clear = rate.settled or room < -2 * fit.log_power_error - _COARSEST_LOG
        return Verdict.REFUTED if clear else Verdict.INCONCLUSIVE
    # A log power that still drifts may never reach the stated one, so only clear room will do.
    resolved = rate.trend is not Trend.DRIFTING and fit.log_power_error <= _COARSEST_LOG
    return Verdict.HOLDS if resolved or room > fit.log_power_error + LOG_TOLERANCE else Verdict.INCONCLUSIVE


def _doubt(rate: Rate) -> float:
    """How far outside the bracket a stated exponent must lie for the data to decide.

    Slopes that have not settled, or that come from a simulation at large ε, may still be bent by a correction or by a
    few powers of the logarithm, each of which adds 1/log(1/ε) to them.
    """
    error = rate.fit.exponent_error if rate.fit else 0.0
    if not rate.settled:
        return error + 8 / rate.points[-1].depth
    return 0.0 if rate.points[-1].stderr is None else error


def _keeps_escaping(rate: Rate, exponent: float, sign: int) -> bool:
    """Whether an exponent that swings for ever is well on the wrong side again and again."""
    if rate.trend is not Trend.OSCILLATING or rate.fit:
        return False
    rooms = [sign * (chord - exponent) for chord in chords(usable_tail(rate.points))]
    margin = (max(rooms) - min(rooms)) / 4 + _doubt(rate)
    half = math.ceil(len(rooms) / 2)
    return max(min(rooms[:half]), min(rooms[-half:])) < -margin
