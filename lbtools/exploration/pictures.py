"""The three pictures of a pair, as data."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from lbtools.bounds.pair import Pair
from lbtools.claims.plots import Curve, Plot
from lbtools.distances import kl
from lbtools.exploration.threshold import Thresholds, sigma_at
from lbtools.laws import Law, Perturbation
from lbtools.measures.shape import Floats
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.grid import decades
from lbtools.rates.notation import eps_text

_POINTS = 300
_LOG_STEPS = [math.log(10) * decade for decade in (-1.5, -0.4, 0, 0.35, 0.7, 1.2, 2)]


def law_pictures(pair: Pair, eps: Exact) -> dict[str, Plot]:
    """The densities and their difference, where they differ; if there are atoms, the distribution functions."""
    difference, laws = pair.second - pair.first, {"first": pair.first, "second": pair.second}
    has_atoms = any(law._measure.sharp.atoms for law in laws.values())
    what = "distribution functions" if has_atoms else "densities"
    ends = [_extent(law) for law in laws.values()]
    whole = min(lo for lo, _ in ends), max(hi for _, hi in ends)
    edges = difference._measure.edge(-1), difference._measure.edge(1)
    lo, hi = (default if edge is None else float(edge) for edge, default in zip(edges, whole, strict=True))
    x = _grid(lo, hi, [float(knot) for law in laws.values() for knot in law.knots])

    def curve(name: str, measure: Law | Perturbation) -> Curve:
        y = measure.floats.cdf(x) if has_atoms else measure.floats.pdf(x)
        return Curve(name, x[np.isfinite(y)], y[np.isfinite(y)])

    at = f" at ε = {eps_text(eps)}"
    both = [curve(name, law) for name, law in laws.items()]
    return {
        "laws": Plot(f"The two {what}{at}", "x", "", both, False, False),
        "difference": Plot(f"Second minus first{at}", "x", "", [curve("", difference)], False, False),
    }


def _extent(law: Law) -> tuple[float, float]:
    lo, hi = (
        float(law.floats.ppf(level) if end is None else end)
        for end, level in zip(law.support, (0.001, 0.999), strict=True)
    )
    return lo, hi


def _grid(lo: float, hi: float, knots: Sequence[float]) -> Floats:
    """Points a little past both ends, and on both sides of each knot, where a curve may jump or have a pole."""
    width = hi - lo or 1.0
    x = np.linspace(lo - width / 20, hi + width / 20, _POINTS)
    beside = np.add.outer([knot for knot in knots if lo <= knot <= hi][:_POINTS], [-width / 2000, width / 2000])
    return np.union1d(x, beside)


def noise_picture(family: Callable[[Exact], Pair], grid: Sequence[Exact], thresholds: Thresholds) -> Plot:
    """KL against σ for the largest ε and two below it, each from a 30th of its threshold to a hundred times it."""
    curves, step = [], exact(10) ** min(3, math.floor(decades(grid[-1] / grid[0]) / 2))
    for eps in sorted({grid[0], grid[0] / step, grid[0] / step**2}, reverse=True):
        p, q, middle = thresholds.guess(family(eps))
        sigmas = [sigma_at(middle + step) for step in _LOG_STEPS]
        curves.append(Curve(f"ε = {eps_text(eps)}", sigmas, [kl(p, q, sigma=sigma, digits=2) for sigma in sigmas]))
    caption = "An arm that is pulled m times is seen through noise σ = 1/√m."
    return Plot("KL divergence against the noise", "σ", "KL", curves, caption=caption)
