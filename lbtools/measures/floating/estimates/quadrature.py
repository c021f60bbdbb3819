"""Adaptive integration in logarithms, which accounts for its ends and for what floats cannot see."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from flint import arb

from lbtools.measures.floating.estimates.ends import remainder
from lbtools.measures.floating.estimates.layout import Arm, Layout, Stretch, stretches
from lbtools.measures.floating.estimates.logs import Function, Logs, log_sum
from lbtools.measures.floating.estimates.panels import Cuts, Panels
from lbtools.measures.shape import Floats
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.precision import working_precision

TOLERANCE = math.log(1e-13)
_NEGLIGIBLE = 55.0  # in e-folds below the largest part
_ROUNDS, _PANELS, _MOST_CUTS = 70, 2500, 60_000

_UNDERFLOWS = (
    "a density underflows or vanishes {}, where it still counts. Give it as a formula, a named law, or a scipy law "
    "that has its own logpdf"
)

Goal = Callable[[Panels], Floats]  # the log of the error that each panel may have


class Stub(NamedTuple):
    """The part of an integral from the last point seen to an end."""

    start: float
    stop: float
    value: Logs


class Integral(NamedTuple):
    panels: Panels
    stubs: list[Stub]

    @property
    def parts(self) -> Logs:
        """Those of the panels, then those of the stubs."""
        return Logs.joined([self.panels.integrals, *(stub.value for stub in self.stubs)])

    @property
    def is_signed(self) -> bool:
        return len(set(self.parts.sign) - {0}) > 1

    def settled(self) -> Logs:
        """The parts, unless one has no bound."""
        for stub in self.stubs if not (self.parts.log == np.inf).any() or self.is_signed else ():
            if stub.value.noise[0] == np.inf:
                raise PrecisionError(
                    f"an integral has not settled between x = {stub.start:.3g} and {stub.stop:.3g}, where floating "
                    "point no longer follows it; it may be infinite or undefined"
                )
        return self.parts


def enclosure(parts: Logs) -> Enclosure:
    """The sum of some numbers, as an interval that is not certified."""
    if endless := set(parts.sign[parts.log == np.inf]):
        if len(endless) > 1:
            raise PrecisionError("this value does not seem to exist: it is infinite in both directions")
        return Enclosure.of(math.inf * float(endless.pop()))
    total = parts.sum(axis=0)
    if not total.noise < np.inf or np.isnan(total.log):
        raise PrecisionError(
            "this value cannot be estimated: a function overflows, or is not a number, where it counts"
        )
    with working_precision(80):
        value, error = (arb(0) if log == -np.inf else arb(float(log)).exp() for log in (total.log, total.noise))
        error += value * (2e-16 * (4 + abs(float(total.log)) if total.sign else 0))
        return Enclosure.of_ball(value * float(total.sign) + arb(0, error.abs_upper()), 56, certified=False)


def overall(panels: Panels) -> Floats:
    """The goal for one number."""
    return np.full(len(panels.scale), log_sum(panels.integrals.log) + TOLERANCE)


def running(floor: float, sides: tuple[int, ...]) -> Goal:
    """The goal that keeps the digits of the integral up to any point from these sides, down to a size of exp(floor)."""

    def goal(panels: Panels) -> Floats:
        sizes = panels.integrals.size
        before = [np.logaddexp.accumulate(np.append(floor, sizes[::-side]))[:-1][::-side] for side in sides]
        return np.asarray(np.min(before, axis=0) + TOLERANCE + 2)

    return goal


def integrate(
    function: Function,
    layout: Layout,
    lo: float,
    hi: float,
    goal: Goal = overall,
    floor: float | None = None,
    beside: float = -math.inf,
) -> Integral:
    """∫ function from lo to hi. Parts below exp(floor) count only as errors; by default, those far below the rest.

    `beside` is the log of the size of what this integral will be added to.
    """
    parts = stretches(layout, lo, hi)
    if sum(len(part.points) for part in parts) > _MOST_CUTS:
        raise PrecisionError(f"this value cannot be estimated: the laws have more than {_MOST_CUTS} separate features")
    nothing = Panels.negligible(Cuts(*np.empty((3, 0))), np.empty(0))
    if not parts:
        return Integral(nothing, [])
    seen = function(np.concatenate([part.points for part in parts]))
    edges = np.cumsum([0, *(len(part.points) for part in parts)])
    probes = [_Probes(function, part, seen[a:b]) for part, a, b in zip(parts, edges, edges[1:], strict=False)]
    floor = max(beside, *(probe.top for probe in probes)) - _NEGLIGIBLE if floor is None else floor
    stubs = [probe.closed(arm, floor) for probe in probes for arm in probe.stretch.arms]
    live, dead = zip(*(probe.panels(floor) for probe in probes), strict=True)
    panels = Panels.joined(Panels.of(function, Cuts(*map(np.concatenate, zip(*live, strict=True)))), *dead)
    if not any((stub.value.log == np.inf).any() for stub in stubs) and not (panels.scale == np.inf).any():
        panels = _refined(function, panels, lambda found: np.maximum(goal(found), beside + TOLERANCE))
    infinite = panels.scale == np.inf
    stubs += [Stub(lo, hi, Logs.exp(np.array([np.inf])))] * bool(infinite.any())
    integral = Integral(panels[~infinite], stubs)
    total = max(beside, float(log_sum(integral.parts.size)))
    for probe in probes:
        probe.require_seen(total)
    guessed = panels.lost & (panels.noise > total - 9) & (panels.noise < np.inf) & (panels.scale > panels.noise - 9)
    if guessed.any() and total < np.inf:
        raise PrecisionError(_UNDERFLOWS.format(f"near x = {panels.cuts.start[guessed][0]:.6g}"))
    return integral


class _Probes:
    """The values at the points of one stretch. They show where its integral lies, and how far floats follow it."""

    def __init__(self, function: Function, stretch: Stretch, values: Logs) -> None:
        self.function, self.stretch, self.x, self.on_ladder = function, stretch, stretch.points, stretch.on_ladder
        self.values, self.unseen = values, list[tuple[float, float]]()
        cuts = stretch.cuts(self.x)
        known = np.where(values.lost | (values.log == np.inf), -np.inf, values.log)
        self.top = float(np.minimum(known[:-1] + cuts.stretch(cuts.start), known[1:] + cuts.stretch(cuts.stop)).max())

    def closed(self, arm: Arm, floor: float) -> Stub:
        """Drop the points toward one end that are lost, and estimate the integral from the rest to that end."""
        order = slice(None, None, arm.way)
        x, values, on_ladder = self.x[order], self.values[order], self.on_ladder[order]
        weighed, good = values.scaled(np.log(np.abs(x - arm.anchor))), np.flatnonzero(~values.lost)
        count = int(good[-1]) + 1 if len(good) and good[-1] > 0 else len(x)
        u, size = arm.coordinate(x[count - 2 : count]), weighed.size[count - 2 : count]
        is_over = size[1] < floor and size[1] < size[0] - 0.01 * (u[1] - u[0])
        beyond = weighed.log[count:]
        if count < len(x) and not (is_over and size[1] > -np.inf):
            last = arm.reach(x[count - 1], x[count], lambda points: self.function(points).lost)
            if last != x[count - 1]:
                x, values, on_ladder = x.copy(), Logs(*map(np.copy, values)), on_ladder.copy()
                x[count], on_ladder[count] = last, False
                values.put([count], self.function(np.array([last])))
                count, is_over = count + 1, False
        self.x, self.values, self.on_ladder = x[:count][order], values[:count][order], on_ladder[:count][order]
        if is_over:
            rest = Logs.zeros(1).replaced(noise=size[1:] + 5)
        else:
            end = float(arm.coordinate(x[count - 1]))
            span, room = end - arm.first, end - float(np.nan_to_num(arm.coordinate(x[0]), neginf=-1e3))
            step = min(max(span / 12, 0.02), 40, room / 3 if room > 0 else 0.02)
            rest = self._beyond(arm, end, step, end - arm.plain)
            if -np.inf < rest.log[0] < np.inf and rest.log[0] > floor:  # four even steps may miss a slow wave
                other = self._beyond(arm, end, 0.37 * step, 0.0)
                apart = rest.plus(other.replaced(sign=-other.sign))
                if apart.log[0] > apart.noise[0] or (other.log[0] == -np.inf and rest.blur[0] < 0.01):
                    rest = rest.replaced(noise=np.maximum(rest.log + 1, other.size))
                elif other.noise[0] > rest.noise[0] + 5:
                    rest = rest.replaced(noise=other.noise - 3)
            elif rest.log[0] < np.inf and rest.noise[0] > max(rest.log[0] - 7, floor):  # a nearer trend may be clearer
                other = self._beyond(arm, end, min(step / 8, 0.1), 0.0)
                is_steep = other.size[0] < values.size[count - 1] + math.log(abs(x[count - 1] - arm.anchor)) - 0.5
                rest = other if is_steep and other.noise[0] < rest.noise[0] else rest
        if len(beyond) and beyond.max() > rest.size[0] + 3:
            self.unseen.append((float(beyond.max()), float(x[count - 1])))
            rest = rest.replaced(noise=np.logaddexp(rest.noise, beyond.max() + 7))
        start, stop = sorted((float(x[count - 1]), arm.end))
        return Stub(start, stop, rest)

    def _beyond(self, arm: Arm, end: float, step: float, span: float) -> Logs:
        near = arm.place(end - step * np.arange(3, -1, -1))
        distance = np.abs(near - arm.anchor)
        values = self.function(near).scaled(np.log(distance)).blurred(np.spacing(np.abs(near)) / distance)
        return remainder(arm.coordinate(near), values, span)

    def require_seen(self, total: float) -> None:
        for size, x in self.unseen:
            if size > total - 20 and total < np.inf:
                raise PrecisionError(_UNDERFLOWS.format(f"beyond x = {x:.4g}"))

    def panels(self, floor: float) -> tuple[Cuts, Panels]:
        """The intervals to integrate, and those far along a ladder that are negligible at both ends."""
        cuts, size = self.stretch.cuts(self.x), self.values.size
        ends = np.maximum(size[:-1] + cuts.stretch(cuts.start), size[1:] + cuts.stretch(cuts.stop))
        beside = np.pad(ends, 1, constant_values=-np.inf)
        is_peak = (ends >= beside[:-2]) & (ends >= beside[2:])
        dead = (ends < floor) & ~is_peak & (self.on_ladder[:-1] | self.on_ladder[1:])
        return cuts[~dead], Panels.negligible(cuts[dead], ends[dead] + 2)


def _refined(function: Function, panels: Panels, goal: Goal) -> Panels:
    is_final, budget = np.zeros(len(panels.scale), dtype=bool), _PANELS + 2 * len(panels.scale)
    for _ in range(_ROUNDS):
        cuts = panels.cuts
        is_narrow = cuts.stop - cuts.start < 64 * np.spacing(np.maximum(np.abs(cuts.start), np.abs(cuts.stop)))
        # Rounding in the series, unlike noise in the values, shrinks with the range of values on the panel.
        error = np.logaddexp(np.where(panels.error > panels.noise, panels.error, -np.inf), panels.scale - 36)
        excess = np.where(is_final | is_narrow, -np.inf, np.nan_to_num(error - goal(panels), nan=-np.inf))
        chosen = np.flatnonzero(excess > 0)
        chosen = chosen[np.argsort(-excess[chosen])[: budget // 4]]
        if not len(chosen):
            break
        halves, budget = Panels.of(function, cuts[chosen].halves()), budget - 2 * len(chosen)
        # Halves that are both about as bad as the whole show the function's rounding, not its shape.
        is_noise = (halves.error.reshape(2, -1) > panels.error[chosen] - 3).all(axis=0)
        is_noise &= (panels.error[chosen] < panels.scale[chosen] - 11) & (panels.error[chosen] > panels.noise[chosen])
        kept = np.delete(np.arange(len(is_final)), chosen)
        is_final = np.append(is_final[kept], np.tile(is_noise, 2))
        is_final = is_final[np.argsort(np.append(cuts.start[kept], halves.cuts.start), kind="stable")]
        panels = Panels.joined(panels[kept], halves)
    # A panel that never resolved may hold a pole, with far more mass than its nodes show.
    unresolved = (panels.error > panels.scale - 3) & (panels.error > panels.noise)
    return panels.replaced(error=np.where(unresolved, panels.error + 4, panels.error))
