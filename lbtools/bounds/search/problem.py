"""One search: the mesh that suits a functional, the gap as a linear constraint, and the step back to an exact law."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lbtools.bounds.search.law_class import LawClass, rounded
from lbtools.bounds.search.mesh import Array, graded, integrals, smoothed_hats, smoothed_rule
from lbtools.bounds.search.program import SLACK, Infeasible, Program, Step
from lbtools.estimands import QuantileMean
from lbtools.laws import Law, Perturbation
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import ZERO, Exact, exact

_EXCESS = 1.0005  # the gap aimed at, over 2ε: Le Cam's method needs more than 2ε
_ROUNDS = 12
_MARGINS = (2 * SLACK, 1e-4, 1e-2)  # by which the class is tightened, until the exact law is proved to be in it
_FINEST = 1e-12  # a cell's width over its distance from 0


class Problem:
    def __init__(
        self, base: Law, functional: QuantileMean, eps: Exact, sigma: Exact, law_class: LawClass, cells: int
    ) -> None:
        self.base, self.functional, self.eps, self.law_class = base, functional, eps, law_class
        self.gap = 2 * _EXCESS * float(eps)
        lo, hi = map(float, law_class.window)
        if not (self.gap / (hi - lo) > 1e-40 and 1e-60 < hi - lo < 1e60 and sigma < 1e60):
            raise PrecisionError("these sizes are beyond a floating-point solver: eps must exceed 1e-40 of the window")
        self.digits = 12 + max(0, math.ceil(math.log10(max(abs(lo), abs(hi)) / self.gap)))
        foci = sorted({float(base.quantile(level)) for level in functional.levels if 0 < level < 1})
        if not all(lo < x - self.gap and x + self.gap < hi for x in foci):
            raise InputError("the window must hold each quantile of the functional with 2·eps to spare on both sides")
        scale, self.mass, power = self._scales(foci, float(sigma), hi - lo)
        self.knots = self._knots(graded(lo, hi, foci or [lo, hi], scale, cells))
        self.mesh = np.array([float(knot) for knot in self.knots])
        # Inside the support the perturbation must come down to 0, or the density would jump.
        self.free = np.ones(len(self.mesh), dtype=bool)
        self.free[[0, -1]] = [end == edge for end, edge in zip(law_class.window, base.support, strict=True)]
        distances = abs(np.subtract.outer(self.mesh, foci)).min(axis=1, initial=hi - lo) + scale
        sizes = self.mass / distances * ((hi - lo) / distances) ** power
        self.program = self._program(sigma, sizes, self.mass if foci else self.gap / math.hypot(hi - lo, float(sigma)))

    @property
    def is_quantile(self) -> bool:
        return self.functional.levels[0] == self.functional.levels[1]

    def _scales(self, foci: list[float], sigma: float, width: float) -> tuple[float, float, int]:
        """The width of the narrowest bump that makes the gap, the mass that it moves, and how its height falls off."""
        slope = math.inf if self.law_class.slope is None else float(self.law_class.slope)
        if not foci:
            return max(sigma, width / 20), self.gap / width, 0
        height = float(self.base.floats.pdf(foci).min())
        if self.is_quantile:
            return max(math.sqrt(self.gap * height / slope), self.gap), self.gap * height, 0
        return max((self.gap / slope) ** (1 / 3), math.sqrt(self.gap / height)), self.gap / width, 1

    def _knots(self, mesh: Array) -> list[Exact]:
        spacings = np.minimum(np.diff(mesh)[:-1], np.diff(mesh)[1:])
        if np.any(spacings < _FINEST * abs(mesh[1:-1])):
            raise PrecisionError("eps is too small for a floating-point mesh; shift the base to put the quantile at 0")
        return [self.law_class.window[0], *map(rounded, mesh[1:-1], spacings), self.law_class.window[1]]

    def _program(self, sigma: Exact, sizes: Array, unit: float) -> Program:
        mesh, free = self.mesh, self.free
        jumps = [float(x) for x in self.base.knots]
        nodes, weights = smoothed_rule(mesh, float(sigma), jumps if len(jumps) <= 40 else [])
        density = self.base.smoothed(sigma).floats.pdf(nodes)
        seen = density > 1e-10 * density.max()  # below that, the floats are noise
        ratios = smoothed_hats(mesh, float(sigma), nodes[seen])[:, free] / density[seen, None]
        rows, limits = self.law_class.constraints(self.base, mesh, self.gap)
        used = rows[:, free].any(axis=1)
        zeros = integrals(mesh, mesh[0], mesh[-1])[None, free] / self.mass
        return Program(ratios, (weights * density)[seen], rows[used][:, free], limits[used], zeros, sizes[free], unit)

    def best(self, direction: int) -> tuple[Law, Step] | None:
        """The closest law in the class whose functional lies over 2·eps to one side of the base's, if there is one."""
        for margin in _MARGINS:
            found = []
            try:
                for item in self._iterates(replace(self.program, limits=self.program.limits - margin), direction):
                    found.append(item)
            except Infeasible:
                if not found:
                    return None
            except PrecisionError:
                if not found:
                    raise
                found = [(law, replace(step, resolved=False)) for law, step in found]
            # The last is the most converged, unless the iteration has wandered.
            best = min(found, key=lambda item: item[1].kl * (0.999 if item is found[-1] else 1), default=None)
            if best is not None and not self.law_class.examine(best[0])[1]:
                return best
        raise PrecisionError("the solver's answer could not be rounded to a law that is proved to be in the class")

    def _iterates(self, program: Program, direction: int) -> Iterator[tuple[Law, Step]]:
        """The steps whose gap is enough. Each linearises the functional, and expands KL, at the one before."""
        law, values, moved, before = self.base, np.zeros(len(program.sizes)), 0.0, math.inf
        for _ in range(_ROUNDS):
            row = direction * self._derivative(law, direction)[self.free]
            least = 1.0 if self.is_quantile else 1 - moved + float(row @ values)
            step = program.step(values, row, least)
            law, values = self._exact_law(step.values), step.values
            change = self.functional(law, self.digits) - self.functional(self.base, self.digits)
            moved = direction * float(change) / self.gap
            if direction * change > 2 * self.eps:
                yield law, step
                if not step.resolved or abs(step.kl - before) < 1e-4 * step.kl:
                    return
            before = step.kl

    def _derivative(self, law: Law, direction: int) -> Array:
        """How much of the gap each hat makes. For a quantile this is exact: the CDF is linear in the perturbation."""
        mesh, (low, high) = self.mesh, self.functional.levels
        if self.is_quantile:
            start = exact(self.base.quantile(low, self.digits).mid)
            target = start + direction * exact(self.gap)
            excess = abs(float(self.base.cdf(target, self.digits) - low))
            return -integrals(mesh, mesh[0], float(target)) / excess
        a = float(law.quantile(low)) if low else mesh[0]
        b = float(law.quantile(high)) if high < 1 else mesh[-1]
        clipped = integrals(mesh, a, b, 1, a) + (b - a) * integrals(mesh, b, mesh[-1])
        return clipped / (float(high - low) * self.gap)

    def _exact_law(self, solved: Array) -> Law:
        """The base plus the solver's perturbation, with the widest hat taking up what rounding leaves of its mass."""
        floats = np.zeros(len(self.mesh))
        floats[self.free] = solved
        values = [exact(f"{value:.16e}") for value in floats]
        cells = list(pairwise(range(len(values))))
        knots = self.knots
        mass = sum(((knots[j] - knots[i]) * (values[i] + values[j]) for i, j in cells), ZERO)
        widest = 1 + int(np.argmax(self.mesh[2:] - self.mesh[:-2]))
        values[widest] -= mass / (knots[widest + 1] - knots[widest - 1])
        slopes = [(values[j] - values[i]) / (knots[j] - knots[i]) for i, j in cells]
        return self.base + Perturbation(
            [(knots[i], knots[j], [values[i] - slopes[i] * knots[i], slopes[i]]) for i, j in cells]
        )
