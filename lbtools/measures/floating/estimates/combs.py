"""Sums over runs of atoms: term by term where the weight lies, and as an integral where the run goes on."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lbtools.measures.floating.estimates.layout import Layout
from lbtools.measures.floating.estimates.logs import Function, Logs, as_float, polynomial
from lbtools.measures.floating.estimates.quadrature import integrate
from lbtools.measures.shape import Floats
from lbtools.measures.terms.lattices import Lattice
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision

Dust = tuple[float, float, Function, Layout]  # a range of x, and a density on it
_WINDOW = 2**14  # atoms on each side of the mode that are taken one by one
_SHORT = 512  # a gap of fewer atoms is filled


def comb_of(lattice: Lattice) -> Comb:
    with working_precision(64):
        return lattice.at_precision("comb", lambda: Comb(lattice))


def joined_up(function: Function) -> Function:
    """The broken line through the values at whole numbers. Its integral is their sum, less half of each end."""

    def line(t: Floats) -> Logs:
        below = np.floor(t)
        values = function(np.append(below, np.ceil(t)))
        return values[: len(t)].scaled(np.log1p(below - t)).plus(values[len(t) :].scaled(np.log(t - below)))

    return line


class Run:
    """The whole numbers from `first` to `last`, as those that are `listed` and the `gaps` between and beyond them."""

    def __init__(self, first: float, last: float, wanted: Floats, centre: float) -> None:
        ends = [end for end in (first, last) if math.isfinite(end)]
        near = [end + side * np.arange(_SHORT) for end, side in ((first, 1), (last, -1)) if math.isfinite(end)]
        k = np.unique(np.concatenate([wanted, ends, *near]))
        k = k[(k >= first) & (k <= last)]
        short = np.flatnonzero((np.diff(k) > 1) & (np.diff(k) < _SHORT) & (np.abs(k[1:]) < 2.0**52))
        self.listed = k = np.unique(np.concatenate([k, *(np.arange(k[index], k[index + 1]) for index in short)]))
        edges = np.concatenate([[first], k, [last]])
        self.gaps = [(float(edges[index]), float(edges[index + 1])) for index in np.flatnonzero(np.diff(edges) > 1)]
        self.shares = 1 - (np.isin(k, [a for a, _ in self.gaps]) * 1.0 + np.isin(k, [b for _, b in self.gaps])) / 2
        self.first, self.last, self.centre = first, last, centre

    def layout(self, lo: float, hi: float) -> Layout:
        """For one gap: cuts at all distances from its ends."""
        steps = _SHORT * 4.0 ** np.arange(0, math.log(hi - lo, 4) - 4) if math.isfinite(hi - lo) else np.empty(0)
        return Layout(np.concatenate([[self.centre], lo + steps, hi - steps]))

    def parts(self, function: Function) -> Iterator[Logs]:
        """Those of the sum of a function over the run."""
        listed = function(self.listed).scaled(np.log(self.shares))
        yield listed.replaced(noise=np.where(listed.lost, np.logaddexp(listed.noise, listed.log + 7), listed.noise))
        if not (listed.log == np.inf).any():
            for lo, hi in self.gaps:
                top = float(np.where(listed.lost, -np.inf, listed.log).max())
                yield integrate(joined_up(function), self.layout(lo, hi), lo, hi, beside=top).settled()


class Comb:
    """A lattice in floating point, by the index of its atoms."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self.path = lattice, Polynomial.of([lattice.origin, lattice.step])
        self.first, self.last = float(lattice.first), math.inf if lattice.last is None else float(lattice.last)
        self.centre = float(lattice.mode)
        self._factor = polynomial(lattice.factor, self.centre)

    def weight(self, k: Floats) -> Logs:
        counts, values = self.lattice.counts, Logs.zeros(len(k))
        if (own := np.flatnonzero((k >= self.first) & (k <= self.last))).size:
            k = k[own]
            if hasattr(counts, "estimates"):
                found = counts.estimates(k)
            else:  # in floats, a weight is a difference of logarithms of factorials
                logs = counts.log_floats(np.minimum(k, 1e18))
                found = Logs.exp(logs, 1.0, 1e-15 * (k + self.centre + 9) * np.log(k + self.centre + 9))
                found = found.without((k > 1e18) | ~np.isfinite(logs), np.nan_to_num(logs, nan=-700) - 9 * np.log1p(k))
            values.put(own, found.times(self._factor(k)))
        return values

    def place(self, k: Floats) -> Floats:
        return as_float(self.lattice.origin) + as_float(self.lattice.step) * k

    def window(self, most: int = _WINDOW, depth: float = 760.0) -> Floats:
        """The indices about the mode whose weights are within so many e-folds of the greatest."""
        steps = np.append(0, 2.0 ** np.arange(5, math.log2(most) + 1))
        ends = []
        for side in (-1, 1):
            k = np.clip(self.centre + side * steps, self.first, self.last)
            weights = self.weight(k)
            is_over = np.append((weights.lost | (weights.log < weights.log.max() - depth))[1:-1], True)
            ends.append(k[1 + is_over.argmax()])
        return np.arange(ends[0], ends[1] + 1)

    @cached_property
    def run(self) -> Run:
        return Run(self.first, self.last, self.window(), self.centre)

    def parts(self, h: Function, first: int, last: int | None) -> list[Logs]:
        """Those of the sum of h times the weights, over these indices."""
        if last is not None and last < first:
            return []
        run = Run(float(first), math.inf if last is None else float(last), self.run.listed, self.centre)
        return list(run.parts(lambda k: self.weight(k).times(h(k))))

    def lumped(self) -> Floats:
        """Rows of a point and its weight in plain floats. Far from the mode, each stands for a block of atoms."""
        with np.errstate(all="ignore"):
            k = self.window(2**18, 60)
            weights = self.weight(k[[0, -1]])
            goes_on = ~weights.lost & (weights.log > self.weight(np.array([self.centre])).log - 60)
            steps = np.unique(np.round(1.002 ** np.arange(100_000 if k[-1] - k[0] >= 2**18 else 1) - 1))
            far = [end + side * steps for end, side, on in zip(k[[0, -1]], (-1, 1), goes_on, strict=True) if on]
            k = np.unique(np.clip(np.concatenate([k, *far]), self.first, self.last))
            weights = self.weight(k)
            masses = weights.sign * np.exp(weights.log) * (np.gradient(k) if len(k) > 1 else 1)
        kept = np.abs(masses) > 1e-300
        return np.column_stack([self.place(k[kept]), masses[kept]])

    def dust(self) -> list[Dust]:
        """The atoms that are not listed, each spread over the two steps beside it: ranges of x with a density."""
        line, (origin, step) = joined_up(self.weight), map(as_float, self.path.coefficients)
        found: list[Dust] = []
        for lo, hi in self.run.gaps:

            def density(x: Floats, lo: float = lo, hi: float = hi) -> Logs:
                return line(np.clip((x - origin) / step, lo, hi)).scaled(-math.log(abs(step)))

            start, stop = sorted(self.place(np.array([lo, hi])))
            found.append((start, stop, density, Layout(self.place(self.run.layout(lo, hi).cuts))))
        return found
