"""Draw a Plot. A logarithmic axis is a linear one in the exponent, so values of any size can go on it."""

import io
import math
import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from lbtools.claims.check import Check
from lbtools.claims.plots import Curve, Plot
from lbtools.numerics.enclosure import Enclosure, exp
from lbtools.numerics.errors import InputError
from lbtools.numerics.files import write_atomically
from lbtools.rates.notation import Variable
from lbtools.rates.values import log_abs
from lbtools.report.latex import rate_formula
from lbtools.report.mathtext import figure_label, typesetting

FORMATS = ("pdf", "svg")
LARGE, SMALL = (6.4, 4.0), (4.8, 3.3)

# Okabe and Ito's colours, which stay apart under colour blindness.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def draw(plot: Plot, format: str = "svg", size: tuple[float, float] = LARGE) -> bytes:
    """The figure as the content of a file. The same plot gives the same bytes."""
    settings = {"svg.hashsalt": "lbtools", "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}
    settings |= {"axes.formatter.useoffset": False, "axes.formatter.limits": (-3, 4)}  # an offset is easily missed
    settings |= {"pdf.fonttype": 42}  # TrueType: many journals refuse the default, Type 3
    with typesetting(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size)
        # Fixed margins: measuring them would take longer than all the rest.
        left, bottom, top = 0.85 / size[0], 0.5 / size[1], (0.35 if plot.title else 0.1) / size[1]
        axes = figure.add_axes((left, bottom, 1 - left - 0.3 / size[0], 1 - bottom - top))
        lines, solid = [], 0
        for curve in plot.curves:
            xs, ys = _positions(curve.xs, plot.log_x), _positions(curve.ys, plot.log_y)
            if curve.guide:
                lines += axes.plot(xs, ys, "--", color="#555555", linewidth=1, zorder=3)
            else:
                marker = "o" if len(xs) <= 60 else ""
                lines += axes.plot(xs, ys, marker=marker, markersize=3, color=_COLOURS[solid % len(_COLOURS)])
                solid += 1
        if plot.log_x:
            axes.set_xlim(_mark_powers(axes.xaxis))
        if plot.log_y:
            axes.set_ylim(_mark_powers(axes.yaxis))
        axes.set(title=figure_label(plot.title), xlabel=figure_label(plot.x_label), ylabel=figure_label(plot.y_label))
        axes.grid(color="#e8e8e8", linewidth=0.6)
        named = [(line, figure_label(c.label)) for line, c in zip(lines, plot.curves, strict=True) if c.label]
        if named:
            axes.legend(*zip(*named, strict=True), frameon=False)
        content = io.BytesIO()
        figure.savefig(content, format=format, metadata={"Date" if format == "svg" else "CreationDate": None})
    return content.getvalue()


def save_figure(plot: Plot, path: str | Path) -> None:
    """Write a figure as PDF or SVG, by the ending of its name."""
    format = Path(path).suffix.lower().lstrip(".")
    if format not in FORMATS:
        raise InputError(f"a figure's name must end in .pdf or .svg, which {path} does not")
    write_atomically(path, draw(plot, format))


def rate_plot(check: Check, title: str = "") -> Plot | None:
    """The values of a rate check, with the stated rate drawn through the first. None if there is nothing to draw."""
    if not check.rate or len(points := [point for point in check.rate.points if point.logs]) < 2:
        return None
    places = [check.rate.abscissa(point) for point in points]
    curves = [Curve("computed", places, [point.value for point in points])]
    if check.stated:
        first, log_power = points[0], float(check.stated.log_power)
        exponent = check.stated.variable.sign * float(check.stated.exponent)  # of ε, which is 1/n
        falls = [log_power * math.log(p.depth / first.depth) - exponent * (p.depth - first.depth) for p in points]
        heights = [first.value * exp(Enclosure.of(fall)) for fall in falls]
        curves.append(Curve(f"stated: ${rate_formula(check.stated)}$", places, heights, guide=True))
    return Plot(title, "$n$" if check.rate.variable is Variable.N else r"$\varepsilon$", "", curves)


def _positions(values: Sequence[Enclosure], log: bool) -> list[float]:
    """NaN, which leaves a gap in the line, where a value has no place on the axis."""
    places = [
        (log_abs(value.mid) / math.log(10) if value.mid else math.nan) if log else float(value) for value in values
    ]
    return [place if abs(place) < 1e300 else math.nan for place in places]


def _mark_powers(axis: Axis) -> tuple[float, float]:
    """Label an axis of exponents with powers of ten, and return the range to show."""
    low, high = sorted(axis.get_view_interval())
    if high - low < 0.01:  # a constant: show it flat, and not its rounding error
        low, high = low - 0.5, high + 0.5
    if high - low >= 2:
        axis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    else:
        base = math.floor(low)
        ticks = MaxNLocator(5).tick_values(10 ** (low - base), 10 ** (high - base))
        ticks = [m * 10**k for k in range(3) for m in (1, 2, 5)] if high - low > 0.8 else ticks
        axis.set_major_locator(FixedLocator([base + math.log10(tick) for tick in ticks if tick > 0]))
    axis.set_major_formatter(FuncFormatter(lambda place, _: _power_text(place)))
    return low, high


def _power_text(place: float) -> str:
    if abs(place) >= 1e7:
        return f"10^({place:.2g})"
    power = math.floor(place + 1e-9)
    lead = f"{10 ** (place - power):.3g}"
    if power == 0 or (lead != "1" and -3 < power < 3):
        return f"{10**place:.3g}"
    return ("" if lead == "1" else f"{lead}·") + "10" + str(power).translate(_SUPERSCRIPTS)
