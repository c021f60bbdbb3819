"""Find a function's rate: by a proof if there is one, and otherwise by a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.errors import InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.watching import watch_rounding
from lbtools.rates.fitting.descent import DEEPEST, POINTS, fitted
from lbtools.rates.grid import FIRST_PASS, Grid, decades, depths
from lbtools.rates.notation import Variable
from lbtools.rates.proof import RateProof
from lbtools.rates.proving import prove_rate
from lbtools.rates.rates import Fit, Point, Rate, Trend
from lbtools.rates.series import Function, Series, points_at
from lbtools.rates.verdicts import Evidence


def find_rate(series: Series, grid: Grid, log_power: float | None = 0.0, drawn: bool = False) -> Rate:
    """A proved rate has two points, unless it is to be `drawn`. `log_power` is what to assume of simulated values."""
    try:
        with watch_rounding() as watch:
            proof = seek_proof(series.function, grid.variable)
        points = tested = _test_points(series, grid, proof.up_to)
        if drawn:
            first = grid.first_point(series)
            found = [first, *points_at(series, _planned(grid, first.eps)[1:]), *tested]
            points = sorted({point.eps: point for point in found}.values(), key=lambda point: point.depth)
        return replace(proved_rate(proof, points, grid.variable), tested=tuple(tested) if drawn else ())
    except NoProof as error:
        reason = str(error)
    series.rounded = series.rounded or watch.rounded  # a cache may hide it at the points, but not at a new symbol
    first = grid.first_point(series)
    return replace(fitted(series, grid, first, log_power), no_proof=why_unprovable(first, series.rounded) or reason)


def seek_proof(function: Function, variable: Variable = Variable.EPS) -> RateProof:
    """Code that works on every number may fail in any way on a symbol. That costs the proof and nothing else."""
    try:
        return prove_rate(function, variable=variable)
    except NoProof:
        raise
    except Exception as error:
        raise NoProof(f"the function fails on a symbolic {variable.symbol}: {type(error).__name__}: {error}") from None


def proved_rate(proof: RateProof, points: Sequence[Point], variable: Variable = Variable.EPS) -> Rate:
    """The rate of a proof, if the points bear it out. They come from other code, so each tests the other."""
    for point in points:
        if reason := why_unprovable(point):
            raise NoProof(reason)
        if point.eps <= proof.up_to and not _in_band(proof, point, variable):
            raise NoProof(
                f"a proof was discarded, since the value at {variable.place(point.eps)} lies outside its band; "
                f"does the function depend on anything but {variable.symbol}?"
            )
    fit = Fit(float(proof.exponent), 0.0, float(proof.log_power), 0.0)
    return Rate(tuple(points), Trend.SETTLED, fit, (fit.exponent, fit.exponent), "", variable, proof)


def why_unprovable(point: Point, rounded: str | None = None) -> str:
    """The reason, if one value shows that no proof is to be had."""
    if point.evidence is Evidence.NUMERIC:
        return f"the function takes {rounded}" if rounded else "the values are not certified"
    return "the values are simulated" if point.evidence is Evidence.STATISTICAL else ""


def _test_points(series: Series, grid: Grid, up_to: Exact) -> list[Point]:
    """The grid's shallowest and deepest points in the proved range, which may take the grid further."""
    planned = _planned(grid, grid.start)
    inside = [eps for eps in planned if eps <= up_to]
    if len(inside) < 2 and not grid.is_capped and (top := decades(min([up_to, *inside]))) < 2 * DEEPEST:
        free = Grid(grid.variable, grid.start)
        beyond = [free.point(depth) for depth in (top + 0.3, 1.2 * top + 3)[len(inside) :]]
        planned, inside = planned + beyond, inside + beyond
    for places in (inside, planned):
        for index, eps in enumerate(places):
            if shallow := points_at(series, [eps]):
                deeper = (points_at(series, [eps]) for eps in reversed(places[index + 1 :]))
                return shallow + next(filter(None, deeper), [])
    return [grid.first_point(series)]


def _planned(grid: Grid, first: Exact) -> list[Exact]:
    if grid.given:
        return list(grid.given)
    top = decades(first)
    bottom = max(FIRST_PASS, 4 * top) if grid.floor is None else decades(grid.floor)
    count = grid.count or POINTS[Evidence.CERTIFIED]
    later = {grid.point(depth, (bottom - top) / count) for depth in depths(top, bottom, count)}
    return [first, *sorted((eps for eps in later if eps < first), reverse=True)]


def _in_band(proof: RateProof, point: Point, variable: Variable) -> bool:
    try:
        depth = -log(point.eps.enclosure(40))
        scale = exp(log(depth) * exact(proof.log_power) - depth * exact(variable.sign * proof.exponent))
        return (point.value / scale).overlaps(Enclosure(proof.lower, proof.upper))
    except (InputError, PrecisionError):
        return False
