"""The smoothed KL and W2 as a capable person would compute them without lbtools.

Every peer keeps the exact difference d = p - q, integrates q*psi(d/q), and is told where the knots are.
"""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from itertools import pairwise

import mpmath
import numpy as np
from flint import acb, arb, ctx
from scipy import integrate, special

import lbtools as lb

REACH = (-12, -8, -4, -2, 0, 2, 4, 8, 12)  # breakpoints around each knot of d, in units of sigma


@dataclass
class Problem:
    """q, and d = p - q, as (lo, hi, coefficients in x - lo). `image` is a part of d given as (top, weight, path):
    the law of path(s) under weight(s) ds on [0, top]."""

    q: list
    d: list
    sigma: lb.Exact
    image: tuple | None = None

    def breakpoints(self):
        knots = sorted({end for lo, hi, _ in self.d for end in (lo, hi)})
        edges = [end for lo, hi, _ in self.q for end in (lo, hi)]
        points = [knot + k * self.sigma for knot in knots for k in REACH]
        points += [edge for edge in edges if points[0] < edge < points[-1]]
        kept = [min(points)]
        for point in sorted(points):
            kept += [point] if point - kept[-1] >= self.sigma else []
        return kept


def _shifted(coefficients, by):
    return [
        sum(c * math.comb(n, k) * by ** (n - k) for n, c in enumerate(coefficients) if n >= k)
        for k in range(len(coefficients))
    ]


def _kernels(pieces, sigma):
    """For each knot, A and B such that its jump smooths to A(z)*Phi(z) + B(z)*phi(z)."""
    jumps = {}
    for lo, hi, coefficients in pieces:
        for knot, poly in ((lo, coefficients), (hi, [-c for c in _shifted(coefficients, hi - lo)])):
            old = jumps.get(knot, [])
            jumps[knot] = [sum(p[k] for p in (old, poly) if k < len(p)) for k in range(max(len(old), len(poly)))]
    kernels = []
    for knot, jump in jumps.items():
        size = len(jump) + 1
        a, b = [[1] + [0] * size, [0, 1] + [0] * (size - 1)], [[0] * (size + 1), [1] + [0] * size]
        for n in range(2, len(jump)):  # E (z + Z)_+^n = z*E(z + Z)_+^(n-1) + (n - 1)*E(z + Z)_+^(n-2)
            for rows in (a, b):
                rows.append([u + (n - 1) * v for u, v in zip([0, *rows[-1]], rows[-2], strict=False)])
        sums = [
            [sum(c * sigma**n * rows[n][k] for n, c in enumerate(jump)) for k in range(len(jump))] for rows in (a, b)
        ]
        kernels.append((knot, *sums))
    return kernels


def _horner(coefficients, x):
    value = 0
    for coefficient in reversed(coefficients):
        value = value * x + coefficient
    return value


class ClosedForm:
    """q and d, smoothed, in an arithmetic given by a way to convert numbers, erfc, exp and sqrt(2)."""

    def __init__(self, problem, convert, erfc, exp, root_two, root_two_pi, nodes=()):
        self.erfc, self.exp, self.root_two, self.root_two_pi = erfc, exp, root_two, root_two_pi
        self.sigma = convert(problem.sigma)
        self.parts = [
            [
                (convert(knot), list(map(convert, a)), list(map(convert, b)))
                for knot, a, b in _kernels(pieces, problem.sigma)
            ]
            for pieces in (problem.q, problem.d)
        ]
        self.atoms = []  # the image has no closed form, but it is far narrower than sigma: a Gauss rule serves
        if problem.image:
            top, weight, path = convert(problem.image[0]), *([convert(c) for c in poly] for poly in problem.image[1:])
            self.atoms = [(_horner(path, s := top * (t + 1) / 2), _horner(weight, s) * w * top / 2) for t, w in nodes]

    def __call__(self, x, side):
        """With side = 1 the Gaussian tails to the left of x are the small ones; with -1, those to the right."""
        values = []
        for kernels in self.parts:
            total = 0
            for knot, a, b in kernels:
                z = (x - knot) / self.sigma
                total += _horner(a, z) * side * self.erfc(-side * z / self.root_two) / 2
                total += _horner(b, z) * self.exp(-z * z / 2) / self.root_two_pi
            values.append(total)
        for point, weight in self.atoms:
            z = (x - point) / self.sigma
            values[1] += weight * self.exp(-z * z / 2) / (self.root_two_pi * self.sigma)
        return values


def _side(problem, x):
    return 1 if 2 * x < problem.q[0][0] + problem.q[-1][1] else -1


def _legendre(count):
    return [arb.legendre_p_root(count, k, weight=True) for k in range(count)]


def with_mpmath(problem, digits, method, quadrature_digits=None):
    """mpmath.quad at `digits`; or with only the integrand at `digits` and the quadrature at fewer."""
    inner, outer = mpmath.mp.clone(), mpmath.mp.clone()
    inner.dps, outer.dps = digits, quadrature_digits or digits

    def convert(number):
        return inner.mpf(lb.exact(number).enclosure(digits + 5).mid)

    with ctx.workdps(digits + 5):
        nodes = [tuple(inner.mpf(v.mid().str(digits + 5, radius=False)) for v in pair) for pair in _legendre(12)]
    form = ClosedForm(problem, convert, inner.erfc, inner.exp, inner.sqrt(2), inner.sqrt(2 * inner.pi), nodes)

    def integrand(x, side):
        q, d = form(x, side)
        if q <= 0 or q + d <= 0:
            return abs(q)
        u = d / q
        return d * u * (1 - u / 3) / 2 if abs(u) < 1e-9 else (q + d) * inner.log1p(u) - d

    cells = [(convert(lo), convert(hi - lo), _side(problem, lo)) for lo, hi in pairwise(problem.breakpoints())]
    # quad's tolerance is absolute, so scale the integrand to order 1.
    scale = max(integrand(lo + width / 2, side) * width for lo, width, side in cells) or 1
    return scale * sum(
        outer.quad(
            lambda t, c=cell: outer.mpf(integrand(c[0] + c[1] * inner.mpf(t), c[2]) * c[1] / scale),
            [0, 1],
            method=method,
        )
        for cell in cells
    )


def with_acb(problem, digits):
    """python-flint's certified integrator on the same integrand; the tails beyond the breakpoints are left out."""

    def convert(number):
        return acb(lb.exact(number).enclosure(digits + 5).ball())

    with ctx.workdps(digits):
        roots = acb(2).sqrt(), (2 * acb.pi()).sqrt()
        form = ClosedForm(problem, convert, acb.erfc, acb.exp, *roots, _legendre(12))

        def integrand(x, analytic, side):
            q, d = form(x, side)
            return (q + d) * (1 + d / q).log(analytic=analytic) - d

        cells = [(convert(lo), convert(hi), _side(problem, lo)) for lo, hi in pairwise(problem.breakpoints())]
        scale = max(abs(integrand((lo + hi) / 2, False, side) * (hi - lo)).mid() for lo, hi, side in cells)
        return sum(
            acb.integral(lambda x, a, s=side: integrand(x, a, s), lo, hi, rel_tol=2**-56, abs_tol=scale * 2**-56)
            for lo, hi, side in cells
        ).real


def with_scipy(problem):
    """Nested scipy.integrate.quad in floating point."""
    sigma = float(problem.sigma)
    q, d = (
        [(float(lo), float(hi), [float(c) for c in poly]) for lo, hi, poly in part] for part in (problem.q, problem.d)
    )

    def bell(z):
        return math.exp(-z * z / 2) / (sigma * math.sqrt(2 * math.pi))

    def quad(function, lo, hi):
        return integrate.quad(function, lo, hi, epsabs=0, epsrel=1e-13)[0] if lo < hi else 0.0

    def smoothed(pieces, x):
        return sum(
            quad(
                lambda y, lo=lo, poly=poly: _horner(poly, y - lo) * bell((x - y) / sigma),
                max(lo, x - 14 * sigma),
                min(hi, x + 14 * sigma),
            )
            for lo, hi, poly in pieces
        )

    def integrand(x):
        base, change = smoothed(q, x), smoothed(d, x)
        if problem.image:
            weight, path = ([float(c) for c in poly] for poly in problem.image[1:])
            change += quad(
                lambda s: _horner(weight, s) * bell((x - _horner(path, s)) / sigma), 0, float(problem.image[0])
            )
        if base <= 0:
            return 0.0
        u = change / base
        return (
            change * u * (1 / 2 - u / 6 + u * u / 12 - u**3 / 20)
            if abs(u) < 1e-3
            else special.kl_div(max(base + change, 0), base)
        )

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return sum(quad(integrand, float(lo), float(hi)) for lo, hi in pairwise(problem.breakpoints()))


def with_pot(p, q, points):
    """W2 by POT, between the laws' masses on a grid that is fine where they differ."""
    import ot  # only this peer needs the extra

    knots = [float(knot) for knot in (*p.knots, *q.knots)]
    changed = [float(knot) for knot in (p - q).knots]
    width = changed[-1] - changed[0]
    ends = p.floats.ppf([1e-15, 1 - 1e-15]), q.floats.ppf([1e-15, 1 - 1e-15])
    coarse = np.linspace(min(*ends[0], *ends[1]), max(*ends[0], *ends[1]), points // 2)
    grid = np.unique(np.concatenate([coarse, knots, np.linspace(changed[0] - width, changed[-1] + width, points // 2)]))
    centres, masses = (grid[1:] + grid[:-1]) / 2, [np.maximum(np.diff(law.floats.cdf(grid)), 0) for law in (p, q)]
    return lambda: math.sqrt(ot.wasserstein_1d(centres, centres, *(mass / mass.sum() for mass in masses), p=2))
