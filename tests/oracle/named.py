"""Named laws by the logarithms of their densities, and integrals over all scales of distance from each knot."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction as F
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from oracle.calculus import NotConverged, context
from oracle.writing import number

_FAR = context(250)


class _Floats:
    log, exp, lgamma, mpf = np.log, np.exp, special.gammaln, float


class _Many:
    log, exp, lgamma = _FAR.log, _FAR.exp, _FAR.loggamma

    @staticmethod
    def mpf(value):
        return _FAR.mpf(value.numerator) / value.denominator if isinstance(value, F) else _FAR.mpf(value)


def _choose(m, n, k):
    return m.lgamma(n + 1) - m.lgamma(k + 1) - m.lgamma(n - k + 1)


# By scipy's name: the log of the standard density or weight at z, and the family's name in lbtools if it has one.
FAMILIES = {
    "norm": (lambda m, z: -z * z / 2 - math.log(2 * math.pi) / 2, "Normal()"),
    "laplace": (lambda m, z: -abs(z) - math.log(2), "Laplace()"),
    "expon": (lambda m, z: -z, "Exponential()"),
    "uniform": (lambda m, z: 0 * z, "Uniform(0, 1)"),
    "gamma": (lambda m, z, a: (a - 1) * m.log(z) - z - m.lgamma(a), "Gamma({})"),
    "beta": (
        lambda m, z, a, b: (a - 1) * m.log(z) + (b - 1) * m.log(1 - z) + m.lgamma(a + b) - m.lgamma(a) - m.lgamma(b),
        "Beta({}, {})",
    ),
    "t": (
        lambda m, z, n: (
            m.lgamma((n + 1) / 2) - m.lgamma(n / 2) - m.log(n * math.pi) / 2 - (n + 1) / 2 * m.log(1 + z * z / n)
        ),
        "StudentT({})",
    ),
    "cauchy": (lambda m, z: -m.log(1 + z * z) - math.log(math.pi), "Cauchy()"),
    "pareto": (lambda m, z, b: m.log(b) - (b + 1) * m.log(z), "Pareto({})"),
    "lognorm": (
        lambda m, z, s: -((m.log(z) / s) ** 2) / 2 - m.log(z * s) - math.log(2 * math.pi) / 2,
        "LogNormal(0, {})",
    ),
    "weibull_min": (lambda m, z, c: m.log(c) + (c - 1) * m.log(z) - z**c, None),
    "fisk": (lambda m, z, c: m.log(c) - m.log(z) - c * abs(m.log(z)) - 2 * m.log(1 + m.exp(-c * abs(m.log(z)))), None),
    "logistic": (lambda m, z: -abs(z) - 2 * m.log(1 + m.exp(-abs(z))), None),
    "invgamma": (lambda m, z, a: -(a + 1) * m.log(z) - 1 / z - m.lgamma(a), None),
    "bernoulli": (lambda m, k, p: k * m.log(p) + (1 - k) * m.log(1 - p), "Bernoulli({})"),
    "binom": (lambda m, k, n, p: _choose(m, n, k) + k * m.log(p) + (n - k) * m.log(1 - p), "Binomial({}, {})"),
    "poisson": (lambda m, k, mean: k * m.log(mean) - mean - m.lgamma(k + 1), "Poisson({})"),
    "geom": (lambda m, k, p: m.log(p) + (k - 1) * m.log(1 - p), "Geometric({})"),
    "nbinom": (
        lambda m, k, n, p: _choose(m, k + n - 1, k) + n * m.log(p) + k * m.log(1 - p),
        "NegativeBinomial({}, {})",
    ),
    "logser": (lambda m, k, p: k * m.log(p) - m.log(k) - m.log(-m.log(1 - p)), None),
    "planck": (lambda m, k, rate: m.log(1 - m.exp(-rate)) - rate * k, None),
}
_HEAVY = ("t", "cauchy", "pareto", "lognorm", "fisk", "invgamma")
_HERMITE = np.polynomial.hermite_e.hermegauss(120)


@dataclass(frozen=True)
class Named:
    """The law of loc + scale·Z + N(0, sigma²). Only a smooth or a discrete Z may have a sigma."""

    name: str
    shapes: tuple = ()
    loc: F = F(0)
    scale: F = F(1)
    sigma: F = F(0)

    @property
    def standard(self) -> Any:
        return getattr(stats, self.name)(*map(float, self.shapes))

    @property
    def is_discrete(self):
        return isinstance(getattr(stats, self.name), stats.rv_discrete)

    @property
    def ends(self):
        """Of Z."""
        return tuple(map(float, getattr(stats, self.name).support(*map(float, self.shapes))))

    @property
    def knots(self):
        if self.sigma and self.is_discrete:
            k = self.atoms()
            return list(k[self.log_standard(k) > -60] + float(self.loc))
        inner = self.standard.ppf([0.1, 0.5, 0.9]).round(3)
        return [float(self.loc + self.scale * F(z)) for z in (*self.ends, *inner) if math.isfinite(z)]

    def own(self):
        """As code for a family of lbtools."""
        code = f"lb.{FAMILIES[self.name][1].format(*map(number, self.shapes))}"
        return code if (self.loc, self.scale) == (0, 1) else f"{code}.image([{number(self.loc)}, {number(self.scale)}])"

    def frozen(self):
        shapes = [str(int(shape)) if shape.denominator == 1 else repr(float(shape)) for shape in self.shapes]
        place = [f"loc={float(self.loc)}", *[f"scale={float(self.scale)}"] * (not self.is_discrete)]
        return f"stats.{self.name}({', '.join(shapes + place)})"

    def log_standard(self, z, m=_Floats):
        return FAMILIES[self.name][0](m, z, *map(m.mpf, self.shapes))

    def atoms(self):
        """Of Z, as far as they count."""
        lo, hi = self.ends
        return np.arange(lo, min(hi, 20 * self.standard.mean() + 3000) + 1)

    def log_at(self, knot, offset):
        """The log of the density at knot + offset, without rounding an offset from an end."""
        if self.sigma and self.is_discrete:
            k, sigma = self.atoms()[:400], float(self.sigma)
            z = ((knot + offset)[:, None] - k - float(self.loc)) / sigma
            return special.logsumexp(self.log_standard(k) - z * z / 2, axis=1) - math.log(2 * math.pi * sigma**2) / 2
        if self.sigma:
            nodes, weights = _HERMITE
            logs = replace(self, sigma=F(0)).log_at(knot, offset[:, None] + float(self.sigma) * nodes)
            return special.logsumexp(logs + np.log(weights / weights.sum()), axis=1)
        (lo, hi), start = self.ends, (knot - float(self.loc)) / float(self.scale)
        start = next((end for end in (lo, hi) if abs(start - end) < 1e-12), start)
        step = offset / float(self.scale)
        inside = (step >= lo - start) & (step <= hi - start)
        z = start + step if self.is_discrete or math.isinf(hi) else np.minimum(start + step, 1 - 2.0**-53)
        return np.where(inside, self.log_standard(z), -np.inf) - math.log(self.scale)

    def log_far(self, x):
        """At a fraction, with digits enough for any cancellation. Noise does not change a heavy tail's order."""
        z, (lo, hi) = (x - self.loc) / self.scale, self.ends
        return self.log_standard(_Many.mpf(z), _Many) if lo <= z <= hi else -_FAR.inf

    def below(self, x, side=-1):
        """The mass on one side of x."""
        return (self.standard.cdf if side < 0 else self.standard.sf)((x - float(self.loc)) / float(self.scale))

    def quantile(self, level, side=-1):
        return float(self.loc) + float(self.scale) * (self.standard.ppf if side < 0 else self.standard.isf)(level)


def _steps(lo, hi, count):
    """Nodes and weights in u from lo to hi, on cells that widen away from hi or from 0."""
    centre = min(hi, 0.0)
    reach = np.concatenate([np.arange(0, 6, 0.25), 6 * 1.12 ** np.arange(40)])
    cuts = np.unique(np.clip(np.concatenate([centre - reach, centre + reach]), lo, hi))
    nodes, weights = np.polynomial.legendre.leggauss(count)
    half = np.diff(cuts)[:, None] / 2
    return (cuts[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def integral(function, knots, far, count):
    """∫ function(knot, offset), out to the distance exp(far) from the outermost knots."""
    knots = [x for x, before in zip(sorted(knots), [-math.inf, *sorted(knots)], strict=False) if x - before > 1e-11]
    arms = [(knots[0], -1, far), (knots[-1], 1, far)]
    arms += [(x, side, math.log((b - a) / 2)) for a, b in pairwise(knots) for x, side in ((a, 1), (b, -1))]
    total = size = rest = 0.0
    for knot, side, reach in arms:
        u, weights = _steps(-250 if len(knots) < 20 else -30, reach, count)
        values = np.nan_to_num(function(knot, side * np.exp(u)), posinf=np.inf) * np.exp(u)
        total, size = total + values @ weights, size + np.abs(values) @ weights
        rest += abs(values[0]) + abs(values[-1]) * (reach == far)
    if not rest <= 1e-12 * size < math.inf:
        raise NotConverged("an end does not die out")
    return float(total)


def reach(*laws):
    return (
        250
        if any(law.name in _HEAVY for law in laws) and not any(law.sigma and law.is_discrete for law in laws)
        else 12
    )


def diverges(log_integrand, laws):
    """Whether distance·integrand fails to fall toward an infinity or an end. It takes fractions."""
    ends = [law.loc + law.scale * F(end) for law in laws for end in law.ends if math.isfinite(end)]
    ways = [(0, side, (F(10**50), F(10**90))) for side in (-1, 1)]
    if not any(law.is_discrete or law.sigma for law in laws):
        ways += [(end, side, (F(1, 10**50), F(1, 10**90))) for end in ends for side in (-1, 1)]
    for start, side, distances in ways:
        first, last = (log_integrand(start + side * d) + _FAR.log(_Many.mpf(d)) for d in distances)
        if last > -_FAR.inf and not last < first - 1e-3:
            return True
    return False


def crossings(function, knots):
    """Where a function of x changes sign."""
    x = np.unique([knot + side * np.exp(np.arange(-12, 25, 0.05)) for knot in knots[:12] for side in (-1, 1)])
    x = np.unique(np.append(x, np.linspace(min(knots), max(knots), 2001)))
    signs = np.sign(np.nan_to_num(function(x)))
    found = np.flatnonzero(signs[1:] * signs[:-1] < 0)[:60]

    def clipped(t):
        return float(np.clip(np.nan_to_num(function(np.array([t]))[0]), -1, 1))

    return [optimize.brentq(clipped, x[k], x[k + 1], xtol=1e-14) for k in found]
