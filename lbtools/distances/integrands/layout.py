"""The panels with which a divergence between smoothed laws starts. Any would be right; these are seldom split."""

from __future__ import annotations

import bisect
import math
from collections.abc import Iterator
from itertools import pairwise

from flint import ctx

from lbtools.distances.comparison import Comparison
from lbtools.measures.intervals import distinct
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.model import wanted_bits
from lbtools.numerics.taylor.panel import Panel, Span, Tail

# Lengths in units of σ.
_GRAINS = 16  # the ends of panels are multiples of σ over this
_FAR = 48  # from here on, a tail is negligible even beside a divergence that nearly cancels
_NARROW = 14  # a difference takes one panel if its width times its margin is less
_SKIRT = 6.5  # the width of a run's outermost panels


def starting_spans(laws: Comparison) -> list[tuple[Span, int | None]]:
    """Regions that cover every point where the densities differ, each with a length of series if not the usual."""
    if not laws.d.is_smoothed:
        return [(span, None) for span in laws.spans()]
    mesh, landmarks, lengths = laws.mesh, laws.d.landmarks, {}
    points = [*mesh.hard, *mesh.centres]
    for step, knots in mesh.soft.items():
        for run in _runs(knots, step / 2):
            cuts, terms = _cuts(laws, run, step / 2)
            points += cuts
            if terms is not None:
                lengths[id(cuts[0]), id(cuts[1])] = terms
    points, step = distinct(points), max((step for step, _ in mesh.focus), default=mesh.step)
    reach = step * int(0.45 * _margin() * _GRAINS) / _GRAINS
    first = max(bisect.bisect_right(points, landmarks[0] - reach) - 1, 0)
    last = min(bisect.bisect_left(points, landmarks[-1] + reach), len(points) - 1)
    kept = points[first : last + 1]
    # Where the laws go on unchanged, their tails' envelopes are far too low to divide by; so start the tail far out.
    near, far = 8 * step, step * (_FAR // 2)
    if first and kept[0] > landmarks[0] - near and points[first - 1] < kept[0] - far:
        kept.insert(0, kept[0] - far)
    if last + 1 < len(points) and kept[-1] < landmarks[-1] + near and points[last + 1] > kept[-1] + far:
        kept.append(kept[-1] + far)
    spans: list[tuple[Span, int | None]] = [(Panel(a, b), lengths.get((id(a), id(b)))) for a, b in pairwise(kept)]
    return [*spans, (Tail(kept[0], -1, mesh.step), None), (Tail(kept[-1], 1, mesh.step), None)]


def _margin() -> float:
    """How far a knot is felt."""
    return math.sqrt(1.3 * wanted_bits() + 4)


def _runs(knots: list[Exact], sigma: Exact) -> Iterator[list[Exact]]:
    apart, start = sigma * math.ceil(2 * _margin() + 2), 0
    for index, (left, right) in enumerate(pairwise(knots), 1):
        if right - left > apart:
            yield knots[start:index]
            start = index
    yield knots[start:]


def _cuts(laws: Comparison, run: list[Exact], sigma: Exact) -> tuple[list[Exact], int | None]:
    """Points that cover a run of knots and its margins, and the length of series if they make a single panel."""
    grain, width = sigma / _GRAINS, float((run[-1] - run[0]).ball() / sigma.ball())
    centre, base = math.floor((run[0] + run[-1]) / (2 * grain)), (laws.p if laws.p_is_simpler else laws.q).knots
    inside = bisect.bisect_right(base, run[-1]) - bisect.bisect_left(base, run[0])
    # Around a narrow difference, d is a Gaussian times a slow function, and so is d/q unless q has an edge there.
    goes_on = [any(layer.covering(run[end], side) for layer in laws.d.layers) for end, side in ((0, -1), (-1, 1))]
    if width * _margin() < _NARROW and not any(goes_on) and (not inside or (inside == len(base) and width < 2.0**-20)):
        radius = max(width / 2 + _margin(), min(_FAR, 3 / (width + 1e-9)))
        grains = math.ceil(radius * _GRAINS)
        return [grain * (centre - grains), grain * (centre + grains)], ctx.cap + round(1.8 * width * radius)
    # Near an edge of q, the zeros of q off the real line limit the width.
    half = width / 2 + max(_margin() - _SKIRT + 1.25, 1)
    count = math.ceil(half / ((0.17 if inside and width < 40 else 0.252) * math.sqrt(ctx.cap)))
    grains = math.ceil(half / count * _GRAINS)
    # Where d ends, it falls like a Gaussian, which one wide panel follows.
    left, right = (
        side * (grains * count + int((_SKIRT - 1.25 * on) * _GRAINS)) for side, on in zip((-1, 1), goes_on, strict=True)
    )
    places = [left, *range(-grains * count, grains * count + 1, 2 * grains), right]
    return [grain * (centre + place) for place in places], None
