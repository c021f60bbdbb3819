"""The Remez exchange on [−1, 1]. It only proposes nodes and a polynomial: nothing here is trusted by a bound."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from flint import arb, arb_poly, ctx
from scipy.optimize import minimize_scalar

from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.precision import check_effort

_SAMPLES = 6  # between two nodes, to find each swing of the error
_ROUNDS = 60
_PATIENCE = 8  # rounds in which the spread of the peaks may fail to fall


class Unresolved(PrecisionError):
    """The error of the approximation is lost in the rounding of f."""


@dataclass(frozen=True)
class Alternation:
    """f − polynomial swings between ±level at `nodes`, and was nowhere seen above (1 + spread)·level."""

    nodes: list[arb]
    polynomial: arb_poly
    level: arb
    spread: float


def exchange(
    f: Callable[[arb], arb], degree: int, corners: Sequence[arb], noise: arb, goal: float, needed: float
) -> Alternation:
    """The best found, once its spread is below `goal` or stops falling.

    `noise` is the error of a value of f. It may be at most the share `needed` of the approximation's error.
    """
    # Chebyshev's nodes, bent a little: on symmetric ones the level is 0 for half of all symmetric functions.
    turns = (i / (degree + 1) for i in range(degree + 2))
    nodes = [(-arb(t + 0.3 * t * (1 - t) / (degree + 1)).cos_pi()).mid() for t in turns]
    best, idle = None, 0
    for _ in range(_ROUNDS):
        check_effort()
        polynomial, level = _levelled(f, nodes)

        def error(u: arb, polynomial: arb_poly = polynomial) -> arb:
            return (f(u) - polynomial(u)).mid()

        peaks = _peaks(error, nodes, corners, noise)
        top = max((abs(value) for _, value in peaks), default=arb(0))
        if not top * needed > noise:
            raise Unresolved
        spread = float(top / abs(level) - 1) if abs(level) > noise else math.inf
        if best is None or spread < best.spread:
            best, idle = Alternation(nodes, polynomial, abs(level), spread), 0
        if spread < max(goal, float(4 * noise / top)) or (idle := idle + 1) > _PATIENCE:
            break
        nodes = _exchanged(peaks, nodes)
    assert best is not None
    return best


def _levelled(f: Callable[[arb], arb], nodes: list[arb]) -> tuple[arb_poly, arb]:
    """The polynomial whose error at the nodes is of one size and alternating sign, and that error at the first."""
    through_f, through_signs = (
        _interpolant(nodes, values) for values in ([f(u) for u in nodes], [arb((-1) ** i) for i in range(len(nodes))])
    )
    top = len(nodes) - 1
    level = (through_f[top] / through_signs[top]).mid()
    return arb_poly([c.mid() for c in (through_f - through_signs * level).coeffs()[:top]]), level


def _interpolant(nodes: list[arb], values: list[arb]) -> arb_poly:
    differences, polynomial = list(values), arb_poly()
    for order in range(1, len(nodes)):
        for i in reversed(range(order, len(nodes))):
            differences[i] = ((differences[i] - differences[i - 1]) / (nodes[i] - nodes[i - order])).mid()
    for node, difference in zip(reversed(nodes), reversed(differences), strict=True):
        polynomial = polynomial * arb_poly([-node, 1]) + difference
    return polynomial


def _peaks(error: Callable[[arb], arb], nodes: list[arb], corners: Sequence[arb], noise: arb) -> list[tuple[arb, arb]]:
    """The highest point of each stretch on which the error keeps its sign, with the error there."""
    fixed = [arb(-1), *corners, arb(1)]
    stops = [u for u, _ in groupby(sorted([*nodes, *fixed]))]
    grid = [(a + (b - a) * step / _SAMPLES).mid() for a, b in pairwise(stops) for step in range(_SAMPLES)] + stops[-1:]
    values = [error(u) for u in grid]
    peaks = []
    for _, run in groupby((i for i, value in enumerate(values) if abs(value) > noise), key=lambda i: values[i] > 0):
        i = max(run, key=lambda i: abs(values[i]))
        left, right = grid[max(i - 1, 0)], grid[min(i + 1, len(grid) - 1)]
        peaks.append(_climbed(error, grid[i], values[i], left, right, grid[i] in fixed))
    return peaks


def _climbed(
    error: Callable[[arb], arb], u: arb, value: arb, left: arb, right: arb, is_corner: bool
) -> tuple[arb, arb]:
    # Floats hold only the offset from u and the gain over its value, so each round adds digits to the last one's.
    def loss(offset: float) -> float:
        return float(1 - error((u + offset).mid()) / value)

    reach = float(left - u), float(right - u)
    if is_corner and all(loss(end * 1e-9) >= 0 for end in reach):
        return u, value
    tolerance = (reach[1] - reach[0]) * max(2.0 ** -(ctx.prec // 4), 1e-24)
    found = minimize_scalar(loss, bounds=reach, method="bounded", options={"xatol": tolerance, "maxiter": 40})
    return (top := (u + float(found.x)).mid(), error(top)) if found.fun < 0 else (u, value)


def _exchanged(peaks: list[tuple[arb, arb]], nodes: list[arb]) -> list[arb]:
    """As many peaks as there are nodes, still alternating, by dropping the lowest."""
    while len(peaks) > len(nodes):
        last = len(peaks) - 1
        places = (0, last) if last == len(nodes) else range(last + 1)
        low = min(places, key=lambda i: abs(peaks[i][1]))
        dropped = {low} if low in (0, last) else {low, min(low - 1, low + 1, key=lambda i: abs(peaks[i][1]))}
        peaks = [peak for i, peak in enumerate(peaks) if i not in dropped]
    found = [u for u, _ in peaks]
    # Too few swings mean that f is itself a polynomial near most nodes; the old nodes farthest from the peaks stay.
    while len(found) < len(nodes):
        found.append(max(nodes, key=lambda node: min(abs(node - u).mid() for u in found)))
    return sorted(found)
