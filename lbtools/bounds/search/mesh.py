"""A graded mesh, its hat functions, and what Gaussian smoothing makes of them, in floating point."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]

_REACH = 7.0  # in standard deviations: past it the kernel is below 1e-11 of its peak


def graded(lo: float, hi: float, foci: Sequence[float], scale: float, cells: int) -> Array:
    """About `cells` cells on [lo, hi], with widths in proportion to `scale` plus the distance to the nearest focus."""
    inside = sorted({x for x in foci if lo <= x <= hi})
    stops = sorted({lo, hi, *inside, *((a + b) / 2 for a, b in pairwise(inside))})
    runs = [(a, b) if a in inside else (b, a) for a, b in pairwise(stops)]
    lengths = [np.log1p(abs(far - near) / scale) for near, far in runs]
    points = list(stops)
    for (near, far), length in zip(runs, lengths, strict=True):
        steps = np.linspace(0, length, max(1, round(cells * length / sum(lengths))) + 1)[1:-1]
        points.extend(near + np.sign(far - near) * scale * np.expm1(steps))
    return np.unique(points)


def hats(mesh: Array, x: Array) -> Array:
    """The matrix of each knot's hat function (columns) at the points x (rows); zero outside the mesh."""
    return np.stack([np.interp(x, mesh, unit, left=0, right=0) for unit in np.eye(len(mesh))], axis=1)


def panel_rule(breaks: Array, order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on every panel between consecutive breaks."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(breaks)[:, None] / 2
    return (breaks[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def integrals(mesh: Array, lo: float, hi: float, power: int = 0, about: float = 0) -> Array:
    """The integral of (x − about)^power times each hat over [lo, hi]."""
    x, weights = panel_rule(np.unique(np.clip(mesh, lo, hi)), 2 + power // 2)
    return (weights * (x - about) ** power) @ hats(mesh, x)


def smoothed_rule(mesh: Array, sigma: float, jumps: Sequence[float]) -> tuple[Array, Array]:
    """A quadrature rule for products of smoothed hats, against a weight that turns quickly near `jumps`."""
    if sigma == 0:
        return panel_rule(np.unique(np.clip([*mesh, *jumps], mesh[0], mesh[-1])), 3)
    around = np.add.outer([mesh[0], mesh[-1], *jumps], sigma * np.arange(-_REACH, _REACH + 1)).ravel()
    breaks = [mesh[0] - _REACH * sigma]
    for x in np.sort([*mesh, *around]):
        if breaks[-1] + sigma / 2 <= x <= mesh[-1] + _REACH * sigma:
            breaks.append(x)
    return panel_rule(np.array(breaks), 4)


def smoothed_hats(mesh: Array, sigma: float, y: Array) -> Array:
    """As `hats`, after convolution with N(0, sigma²)."""
    if sigma == 0:
        return hats(mesh, y)
    nodes, weights = panel_rule(np.array([0.0, 1.0]), 12)
    matrix = np.zeros((len(y), len(mesh)))
    for cell, (a, b) in enumerate(pairwise(mesh)):
        width, start = (b - a) / sigma, (a - y) / sigma
        if width < 2:  # the closed form cancels on a narrow cell
            kernel = width * weights * _normal(start[:, None] + width * nodes)
            whole, rising = kernel.sum(axis=1), kernel @ nodes
        else:
            end = start + width
            whole = np.where(start > 0, ndtr(-start) - ndtr(-end), ndtr(end) - ndtr(start))
            rising = (_normal(start) - _normal(end) - start * whole) / width
        matrix[:, cell] += whole - rising
        matrix[:, cell + 1] += rising
    return matrix


def _normal(z: Array) -> Array:
    density: Array = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return density
