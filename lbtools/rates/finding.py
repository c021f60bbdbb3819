"""Find a function's rate: by a proof if there is one, and otherwise by a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.errors import InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact, exact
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
    first = grid.first_point(series)
    try:
        require_provable(first, series.rounded)
        proof = seek_proof(series.function, grid.variable)
        points = _further_points(series, grid, proof, first, drawn)
        return proved_rate(proof, [first, *points] if drawn or len(points) < 2 else points, grid.variable)
    except NoProof as reason:
        return replace(fitted(series, grid, first, log_power), no_proof=str(reason))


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
        if point.eps <= proof.up_to and not _in_band(proof, point, variable):
            raise NoProof(
                f"a proof was discarded, since the value at {variable.place(point.eps)} lies outside its band; "
                f"does the function depend on anything but {variable.symbol}?"
            )
    fit = Fit(float(proof.exponent), 0.0, float(proof.log_power), 0.0)
    return Rate(tuple(points), Trend.SETTLED, fit, (fit.exponent, fit.exponent), "", variable, proof)


def require_provable(point: Point, rounded: str | None = None) -> None:
    """One value can show that no proof is to be had, before a function that was not written for one meets a symbol."""
    if point.evidence is Evidence.STATISTICAL:
        raise NoProof("the values are simulated")
    if point.evidence is Evidence.NUMERIC:
        raise NoProof(f"the function takes {rounded}" if rounded else "the values are not certified")


def _further_points(series: Series, grid: Grid, proof: RateProof, first: Point, drawn: bool) -> list[Point]:
    """Those after the first: all, if they are to be drawn; else the shallowest in the proved range, and the deepest."""
    planned = [eps for eps in _planned(grid, first.eps) if eps < first.eps]
    inside = [eps for eps in (first.eps, *planned) if eps <= proof.up_to]
    if len(inside) < 2 and not grid.is_capped and (top := decades(min([proof.up_to, *inside]))) < 2 * DEEPEST:
        beyond = [Grid(grid.variable, grid.start).point(depth) for depth in (top + 1, 1.25 * top + 3)]
        planned, inside = planned + beyond, inside + beyond
    if drawn:
        return points_at(series, sorted(set(planned), reverse=True))
    shallow = points_at(series, [eps for eps in inside[:1] if eps != first.eps])
    deeper = (points_at(series, [eps]) for eps in reversed(inside[1:] if inside else planned))
    return shallow + next(filter(None, deeper), [])


def _planned(grid: Grid, first: Exact) -> Sequence[Exact]:
    if grid.given:
        return grid.given
    top = decades(first)
    bottom = max(FIRST_PASS, 4 * top) if grid.floor is None else decades(grid.floor)
    count = grid.count or POINTS[Evidence.CERTIFIED]
    return sorted({grid.point(depth, (bottom - top) / count) for depth in depths(top, bottom, count)}, reverse=True)


def _in_band(proof: RateProof, point: Point, variable: Variable) -> bool:
    try:
        depth = -log(point.eps.enclosure(40))
        scale = exp(log(depth) * exact(proof.log_power) - depth * exact(variable.sign * proof.exponent))
        return point.value.certified and (point.value / scale).overlaps(Enclosure(proof.lower, proof.upper))
    except (InputError, PrecisionError):
        return False
