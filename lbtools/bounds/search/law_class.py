"""The class that the search keeps to: as linear constraints for the solver, and as a proof for its answer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lbtools.bounds.search.mesh import Array, integrals
from lbtools.estimands.regularity import density_extremes
from lbtools.laws import Law
from lbtools.laws.reading import read_interval
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact, positive

_DIGITS = 8
_SAMPLES = 8192  # of the base density, to find how much room each cell leaves


@dataclass(frozen=True)
class LawClass:
    """On `window`, the density lies in [least, most] with slope at most `slope`; the variance is at most `variance`."""

    window: tuple[Exact, Exact]
    least: Exact
    most: Exact
    slope: Exact | None
    variance: Exact | None

    @staticmethod
    def around(base: Law, window: Any, density: Any, slope: Number | None, variance: Number | None) -> LawClass:
        """The class as a user gave it, with defaults from the base law, which must belong to it."""
        if base._measure.sharp.has_atoms:
            raise InputError("the search needs a base law with a density, and this one has an atom")
        ends = _default_window(base) if window is None else _ends(*_two(window, "window"))
        lowest, _, highest = (found.enclosure(_DIGITS) for found in density_extremes(base, *ends, _DIGITS))
        if not lowest > 0 or highest.is_infinite:
            raise InputError(
                f"the base density must be positive and bounded on the window {_interval(ends)}; give another window"
            )
        if density is None:
            density = (lowest / 2).format(3), (3 * highest / 2).format(3)
        least, most = (positive(bound, "a bound on the density") for bound in _two(density, "density"))
        if least >= most:
            raise InputError(f"density must be (least, most) with least < most, not {_interval((least, most))}")
        slope = None if slope is None else positive(slope, "slope")
        found = LawClass(ends, least, most, slope, None if variance is None else positive(variance, "variance"))
        if fault := found.examine(base, strict=False)[1]:
            raise InputError(f"the base law is not in the class: {fault}")
        return found

    def examine(self, law: Law, strict: bool = True) -> tuple[dict[str, Enclosure], str]:
        """The law's own constants, and the first that is not proved within bounds (or, if not `strict`, is outside)."""
        lowest, steepest, highest = (found.value for found in density_extremes(law, *self.window, _DIGITS))
        conditions = [("least density", lowest, self.least, -1), ("greatest density", highest, self.most, 1)]
        if self.slope is not None:
            conditions.append(("greatest slope", steepest, self.slope, 1))
        if self.variance is not None:
            conditions.append(("variance", law.variance(40), self.variance, 1))
        found = {name: Enclosure.of(value, _DIGITS) for name, value, _, _ in conditions}
        constants = {name: Enclosure(v.lower, v.upper, v.certified and law.certified) for name, v in found.items()}
        for name, value, bound, side in conditions:
            if not value * side <= bound * side if strict else value * side > bound * side:
                where = "" if name == "variance" else f" on {_interval(self.window)}"
                relation = "above" if side > 0 else "below"
                return constants, f"its {name}{where} is {constants[name].format(6)}, {relation} {bound:.10g}"
        return constants, ""

    def constraints(self, base: Law, mesh: Array, shift: float) -> tuple[Array, Array]:
        """Rows and limits, of order 1, on the knot values of a perturbation that moves the mean by about `shift`."""
        x = np.linspace(mesh[0], mesh[-1], _SAMPLES + 1)
        nudge = (x[1] - x[0]) / 1e6  # keeps the ends inside, where a density that jumps there has its inner value
        x[0], x[-1] = x[0] + nudge, x[-1] - nudge
        heights, unit = base.floats.pdf(x), np.eye(len(mesh))
        low, high = _ranges(x, heights, np.append(mesh[0], mesh[:-1]), np.append(mesh[1:], mesh[-1]))
        least, most = float(self.least), float(self.most)
        blocks = [(-unit / least, low / least - 1), (unit / most, 1 - high / most)]
        if self.slope is not None:
            low, high = _ranges((x[1:] + x[:-1]) / 2, np.diff(heights) / np.diff(x), mesh[:-1], mesh[1:])
            slope = float(self.slope)
            slopes = np.diff(unit, axis=0) / np.diff(mesh)[:, None] / slope
            blocks += [(-slopes, 1 + low / slope), (slopes, 1 - high / slope)]
        if self.variance is not None:
            room = float(self.variance - base.variance(40))
            size = max(room, shift * (mesh[-1] - mesh[0]))
            spread = integrals(mesh, mesh[0], mesh[-1], 2, float(base.mean()))
            blocks.append((spread[None] / size, np.array([room / size])))
        return np.vstack([rows for rows, _ in blocks]), np.concatenate([room for _, room in blocks])

    def __str__(self) -> str:
        slope = "" if self.slope is None else f" and slope at most {self.slope:.10g}"
        variance = "" if self.variance is None else f"; variance at most {self.variance:.10g}"
        return f"density in {_interval((self.least, self.most))}{slope} on {_interval(self.window)}{variance}"


def _ranges(x: Array, values: Array, starts: Array, stops: Array) -> tuple[Array, Array]:
    """The least and greatest of a sampled function on each interval, taking in one more sample at each side."""
    firsts, lasts = np.maximum(np.searchsorted(x, starts) - 1, 0), np.searchsorted(x, stops) + 1
    runs = [values[first:last] for first, last in zip(firsts, lasts, strict=True)]
    return np.array([run.min() for run in runs]), np.array([run.max() for run in runs])


def _two(value: Any, name: str) -> tuple[Any, Any]:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise InputError(f"{name} must be two numbers, not {shown(value)}")
    return value[0], value[1]


def _ends(lo: Number, hi: Number) -> tuple[Exact, Exact]:
    read_interval(lo, hi)
    return exact(lo), exact(hi)


def _interval(ends: tuple[Exact, Exact]) -> str:
    return f"[{ends[0]:.10g}, {ends[1]:.10g}]"


def _default_window(base: Law) -> tuple[Exact, Exact]:
    """Each end of the support at which the density is positive and finite; elsewhere, the 1% or 99% quantile."""
    quantiles = base.floats.ppf([0.01, 0.99])
    lo, hi = (
        end
        if end is not None and (height := base.density(end, 3)) > 0 and not height.is_infinite
        else rounded(
            quantile, min(quantiles[1] - quantiles[0], math.inf if end is None else abs(quantile - float(end)))
        )
        for end, quantile in zip(base.support, quantiles, strict=True)
    )
    return lo, hi


def rounded(x: float, spacing: float) -> Exact:
    """A short decimal within a hundredth of `spacing` of x."""
    unit = exact(10) ** (math.floor(math.log10(spacing)) - 2)
    return unit * round(float(x) / float(unit))
