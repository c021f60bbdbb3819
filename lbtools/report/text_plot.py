"""Draw a Plot in characters, for a terminal."""

import math
from collections.abc import Sequence
from itertools import pairwise

from lbtools.claims.plots import Plot
from lbtools.numerics.enclosure import Enclosure
from lbtools.rates.values import log_abs

_WIDTH, _HEIGHT = 64, 11
_MARKS = "·*o+x#"


def text_plot(plot: Plot) -> str:
    """The title, the curves with the range of each axis, and a key. A later curve covers an earlier one."""
    curves = [
        [
            point
            for point in zip(_places(curve.xs, plot.log_x), _places(curve.ys, plot.log_y), strict=True)
            if math.isfinite(sum(point))
        ]
        for curve in plot.curves
    ]
    if not any(curves):
        return f"{plot.title}: nothing to draw"
    xs, ys = zip(*(point for curve in curves for point in curve), strict=True)
    left, right, bottom, top = min(xs), max(xs), min(ys), max(ys)
    rows = [[" "] * _WIDTH for _ in range(_HEIGHT)]
    marks = [_MARKS[(index + (len(curves) != 2)) % len(_MARKS)] for index in range(len(curves))]
    for curve, mark in zip(curves, marks, strict=True):
        cells = [(_scaled(x, left, right, _WIDTH), _scaled(y, top, bottom, _HEIGHT)) for x, y in curve]
        for (x0, y0), (x1, y1) in pairwise(cells[:1] + cells):
            steps = math.ceil(max(abs(x1 - x0), abs(y1 - y0), 1))
            for step in range(steps + 1):
                rows[round(y0 + (y1 - y0) * step / steps)][round(x0 + (x1 - x0) * step / steps)] = mark
    (start, end), (low, high) = _labels(left, right, plot.log_x), _labels(bottom, top, plot.log_y)
    labels = [high, *[""] * (_HEIGHT - 2), low]
    margin = max(10, len(low), len(high))
    key = "   ".join(f"{mark} {curve.label}" for mark, curve in zip(marks, plot.curves, strict=True) if curve.label)
    lines = [
        plot.title + (f":   {key}" if key else ""),
        *(f"{label:>{margin}} │{''.join(row)}".rstrip() for label, row in zip(labels, rows, strict=True)),
        f"{'':{margin}} └{'─' * _WIDTH}",
        f"{'':{margin + 2}}{start}{plot.x_label:^{_WIDTH - len(start) - len(end)}}{end}",
    ]
    return "\n".join(lines)


def _places(values: Sequence[Enclosure], log: bool) -> list[float]:
    return [(log_abs(value.mid) / math.log(10) if value.mid else math.nan) if log else float(value) for value in values]


def _scaled(value: float, start: float, end: float, cells: int) -> float:
    return (cells - 1) * ((value - start) / (end - start) if end != start else 0.5)


def _labels(start: float, end: float, log: bool) -> list[str]:
    """The two ends of an axis, with enough digits to tell them apart."""
    if log:
        parts = [(f"{10 ** (place % 1):.1e}".partition("e"), math.floor(place)) for place in (start, end)]
        return [f"{lead}e{power + int(carry)}".removesuffix("e0") for (lead, _, carry), power in parts]
    shared = round(math.log10(max(-start, end) / (end - start))) if end > start else 0
    return [f"{place:.{max(3, min(2 + shared, 16))}g}" for place in (start, end)]
