"""Hold a proved or fitted rate against a stated Θ, O or Ω."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from lbtools.claims.check import Check
from lbtools.claims.wanted import wanted
from lbtools.numerics.exact.number import Number, exact
from lbtools.rates.finding import find_rate
from lbtools.rates.fitting.digits import creeps
from lbtools.rates.fitting.trends import chords, usable_tail
from lbtools.rates.grid import Grid
from lbtools.rates.notation import Variable
from lbtools.rates.rates import Order, Rate, StatedRate, Trend
from lbtools.rates.series import Function, Series, points_at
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
    variable: str = "eps",
    proved: bool = False,
    start: Number | None = None,
    deepest: Number | None = None,
    points: int | None = None,
    grid: Iterable[Number] | None = None,
) -> Check:
    """Check that a function is Θ, O or Ω of ε^exponent · log(1/ε)^log_power, or of the same in n and log n.

    It tries `prove_rate`, whose answer decides exactly, and falls back on `fit_rate`. The check's `rate.basis` says
    which it was, and `rate.no_proof` why there is no proof. The evidence is that of the function's values.

    Args:
        function: As for `fit_rate`.
        exponent: The stated power of the variable.
        label: What the function measures.
        order: "Theta", "O" or "Omega".
        log_power: The stated power of the logarithm.
        up_to_logs: Whether any power of the logarithm will do.
        variable: "eps", for ε → 0, or "n", for whole n → ∞.
        proved: Whether only a proof will do. A fit that agrees is then inconclusive.
        start: The first point of the grid, as for `fit_rate`.
        deepest: The last point allowed.
        points: How many points the first pass has.
        grid: Every point, in place of the three options above.

    Raises:
        InputError: If an option is out of range, or the function returns something that is no number.

    Examples:
        >>> has_rate(lambda eps: eps**2.49, "5/2", order="O")
        <Check refuted (certified): stated O(ε^(5/2)), measured exponent 2.490, ...>
        >>> has_rate(lambda n: 1 / float(n), -1, variable="n")
        <Check holds (numeric): stated Θ(n^-1), measured exponent -1.000, for n from 10 to 9.9e149>
    """
    stated = StatedRate(exponent, order, log_power, up_to_logs, variable)
    chosen, series = Grid.read(variable, start, deepest, points, grid), Series(function, stated.variable)
    rate = find_rate(series, chosen, None if up_to_logs else float(stated.log_power), wanted().drawn)
    if places := wanted().revisit.get(str(label), frozenset()) - {point.eps for point in rate.points}:
        rate = replace(rate, revisited=tuple(points_at(series, sorted(places, reverse=True))))
    verdict, remarks = judge(stated, rate)
    if proved and rate.proof is None and verdict is Verdict.HOLDS:
        verdict, remarks = Verdict.INCONCLUSIVE, [f"a proof was asked for, and none was found: {rate.no_proof}"]
    if rate.note and verdict is Verdict.INCONCLUSIVE:
        remarks.append(rate.note)
    enough = rate.settled or (rate.fit and verdict is not Verdict.INCONCLUSIVE)
    found = f"stated {stated}, {f'measured exponent {rate.fit}' if enough else rate}, {rate.span}"
    evidence = weakest(point.evidence for point in rate.points)
    level = LEVEL if evidence is Evidence.STATISTICAL else None
    return Check(str(label), verdict, evidence, "; ".join([found, *remarks]), level=level, stated=stated, rate=rate)


def judge(stated: StatedRate, rate: Rate) -> tuple[Verdict, list[str]]:
    """The verdict, with its reason where the exponents do not show it."""
    signs = {Order.THETA: {1, -1}, Order.O: {1}, Order.OMEGA: {-1}}[stated.order]
    if rate.proof is not None:
        excess = stated.variable.sign * (stated.exponent - exact(rate.proof.exponent)).sign()
        excess = excess or (0 if stated.up_to_logs else (exact(rate.proof.log_power) - stated.log_power).sign())
        return Verdict.REFUTED if excess in signs else Verdict.HOLDS, []
    stated = StatedRate(stated.variable.sign * stated.exponent, stated.order, stated.log_power, stated.up_to_logs)
    rate = rate.expressed_in(Variable.EPS)
    sides = {_one_side(stated, rate, sign) for sign in signs}
    if Verdict.REFUTED in sides:
        return Verdict.REFUTED, []
    if sides != {Verdict.HOLDS} or not (rate.settled or stated.up_to_logs or len(signs) == 1):
        return Verdict.INCONCLUSIVE, []
    if ways := signs & creeps(rate.points, stated.exponent, None if stated.up_to_logs else stated.log_power):
        way = "rising" if 1 in ways else "falling"
        return Verdict.INCONCLUSIVE, [f"the ratio to the stated rate keeps {way}, with no sign of a limit"]
    return Verdict.HOLDS, []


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
    if rate.trend is not Trend.OSCILLATING or rate.fit or rate.bracket == (-math.inf, math.inf):
        return False
    rooms = [sign * (chord - exponent) for chord in chords(usable_tail(rate.points))]
    margin = (max(rooms) - min(rooms)) / 4 + _doubt(rate)
    half = math.ceil(len(rooms) / 2)
    return max(min(rooms[:half]), min(rooms[-half:])) < -margin
