"""The integrand of a divergence, from the logarithms of two densities and of their exact difference."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from flint import arb

from lbtools.distances.integrands.generator import Generator, Side, sharply
from lbtools.measures.floating.estimates.logs import LEAST, UNDERFLOW, Logs, log_expm1, log_of
from lbtools.measures.shape import Floats
from lbtools.numerics.precision import working_precision


class Ratio(NamedTuple):
    """p against q: the larger of the two, which of them that is, and the log of its ratio to the smaller."""

    top: Logs
    way: Floats
    gap: Logs  # that log, itself in logarithms; where the smaller is lost, the least that it can be
    is_open: Floats  # where the smaller is lost
    is_lost: Floats  # where both are

    @staticmethod
    def of(p: Logs, q: Logs, d: Logs) -> Ratio:
        p, q = _positive(p), _positive(q)
        first, second = (np.where(side.lost, side.noise, side.log) for side in (p, q))
        way = np.where(first >= second, 1, -1)
        top, other = (Logs(*(np.where(way == w, a, b) for a, b in zip(p, q, strict=True))) for w in (1, -1))
        length = np.nan_to_num(np.abs(first - second), nan=0.0, posinf=np.inf)
        gap = Logs.exp(np.log(length)).replaced(noise=np.where(length < np.inf, np.log(p.blur + q.blur), -np.inf))
        # Close densities differ by d, in which what they share has cancelled exactly.
        close = np.flatnonzero(
            (length < 0.5) & ~p.lost & ~q.lost & ~d.lost & (top.log > -np.inf) & (d.size < top.log - 0.5)
        )
        share = d[close].scaled(-top.log[close]).blurred(top.blur[close])
        size = np.exp(share.log)
        gap.put(close, share.scaled(np.where(size > 1e-20, np.log(-np.log1p(-size) / size), 0)))
        gap.noise[close] += 1
        way[close] = np.where(d.sign[close] < 0, -1, 1)
        return Ratio(top, way, gap, other.lost & ~top.lost, top.lost)


def _positive(values: Logs) -> Logs:
    """A density that is no larger than its rounding is lost."""
    is_noise = (
        ~values.lost
        & (values.size > -np.inf)
        & ((values.sign <= 0) | (values.blur > np.maximum(0.3, 1e-6 * abs(values.log))))
    )
    return values.without(is_noise | ((values.size < LEAST) & (values.size > -np.inf)), values.size + 1)


def _log_side(side: Side, log_gap: float) -> float:
    """log G(s) at s = exp(−exp(log_gap))."""
    if log_gap == -math.inf:
        return -math.inf
    if log_gap == math.inf:
        return math.inf if side.limit is None else log_of(side.limit)
    spare = int(min(3 * abs(log_gap), 20_000))
    with working_precision(64 + spare):
        if (value := side.at((-arb(log_gap).exp()).exp())).rel_accuracy_bits() < 50:
            value = sharply(lambda: side.at((-arb(log_gap).exp()).exp()), 64 + spare)
        return float(value.log()) if value > 0 else -math.inf


def _log_sides(generator: Generator, way: Floats, log_gap: Floats) -> Floats:
    sides = generator.sides
    return np.array([_log_side(sides[w], gap) for w, gap in zip(way.tolist(), log_gap.tolist(), strict=True)])


def integrand(generator: Generator, ratio: Ratio) -> Logs:
    """q·g(p/q), as the larger density times a function G that grows with the gap."""
    top, way, gap, is_open, is_lost = ratio
    sides = generator.sides
    steepness = np.where(way > 0, *(float(sides[w].order[0]) for w in (1, -1)))
    limits = np.where(way > 0, *(_log_side(sides[w], math.inf) for w in (1, -1)))
    logs = _log_sides(generator, way, gap.log)
    error = gap.blur * (4 + steepness * np.minimum(np.exp(gap.log), 1e300)) + 1e-15
    share = Logs.exp(logs, 1.0, np.nan_to_num(error))
    if (rough := np.flatnonzero(gap.noise > gap.log - 12)).size:
        most = _log_sides(generator, way[rough], gap.size[rough])
        share.noise[rough] = (
            np.where(logs[rough] > -np.inf, logs[rough] + log_expm1(most - logs[rough] + 1e-14), most) + 1
        )
    # Where the smaller density is lost, G is between its value at that density's ceiling and its limit.
    is_bounded = is_open & (limits < np.inf)
    share.noise[is_bounded] = (limits + np.log(np.maximum(-np.expm1(logs - limits), 0) + 1e-15))[is_bounded]
    # A power of an unknown ratio has no bound at all, unless the larger density has all but underflowed too.
    is_wild = is_open & (steepness > 0) & (top.log > UNDERFLOW + 150)
    share.log[is_wild] += 5000
    values = top.times(share)
    is_unsure = ~np.isfinite(values.log) | (values.blur < 1e-3 * np.maximum(1, np.abs(values.log))) | (gap.log < 0)
    lost = is_lost | (is_open & (share.noise > limits - 14) & is_bounded) | (is_open & ~is_bounded) | ~is_unsure
    values.noise[is_open & ~is_bounded] = values.size[is_open & ~is_bounded]
    values.noise[is_lost] = top.noise[is_lost] + 7
    return values.replaced(lost=lost)


def affinity(order: float, p: Logs, q: Logs) -> Logs:
    """p^order·q^(1−order), for an order below 1."""
    p, q = _positive(p), _positive(q)
    values = Logs.exp(order * p.log + (1 - order) * q.log, 1.0, p.blur + q.blur)
    return values.without(p.lost | q.lost, order * p.size + (1 - order) * q.size)


def log_ratio(ratio: Ratio) -> tuple[Floats, Floats, Floats]:
    """The least and the most that log(p/q) can be, and where it is lost."""
    top, way, gap, is_open, is_lost = ratio
    value, noise = way * np.exp(gap.log), np.exp(gap.noise)
    low, high = value - noise, value + noise
    low, high = np.where(is_open & (way < 0), -np.inf, low), np.where(is_open & (way > 0), np.inf, high)
    lost = is_lost | (is_open & ((way > 0) | (value > -30))) | (noise > 1e-7 * np.maximum(1, np.abs(value)))
    empty = top.size == -np.inf
    return np.where(empty | is_lost, -np.inf, low), np.where(empty | is_lost, -np.inf, high), lost & ~empty
