"""scipy's families that are ours too."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any

from lbtools.laws.described import KINDS
from lbtools.laws.law import Law
from lbtools.numerics.exact.number import HALF, ONE, Exact, exact
from lbtools.numerics.exact.symbols import log

_MOST_POINTS = 10_000  # of a uniform law on whole numbers that is listed atom by atom
_MOST_RATIOS = 300  # and of one whose weights are long fractions


def make(kind: str, *arguments: Any, **options: Any) -> Law:
    """By name, since the families in turn take scipy's laws as arguments."""
    law: Law = KINDS[kind](*arguments, **options)
    return law


def placed(law: Law, loc: Exact, scale: Exact = ONE) -> Law:
    return law if scale == 1 and not loc else law.image([loc, scale])


def _end(loc: Exact, part: Exact, rounded: float) -> Exact:
    """loc + part, where the part is a multiple of a float that may have been rounded.

    scipy takes the ends of a support as (b − loc)/scale or b − a, which floats round. If that alone keeps the end from
    being a short decimal, the short decimal was meant.
    """
    end = loc + part
    if not part or float(f"{rounded:.14g}") == rounded:
        return end
    short = exact(f"{float(end):.10g}") if abs(end) > abs(part) / 10**14 else exact(0)
    return short if abs(short - end) <= (abs(part) + abs(loc)) / 2**50 <= abs(part) / 2**36 else end


def _width(loc: Exact, scale: Exact) -> Exact:
    return _end(loc, scale, float(scale)) - loc if loc else scale


def _truncated_normal(loc: Exact, scale: Exact, a: float, b: float) -> Law:
    ends = [None if math.isinf(z) else _end(loc, scale * exact(z), z) if scale != 1 or loc else z for z in (a, b)]
    return make("Normal", loc, scale).truncated(*ends)


def _beta(loc: Exact, scale: Exact, a: Any, b: Any) -> Law:
    return placed(make("Beta", a, b), loc, _width(loc, scale))


def _trapezoid(loc: Exact, scale: Exact, c: float, d: float) -> Law:
    left, right = exact(c), exact(d)
    top = 2 / (1 + right - left)
    pieces: list[Any] = [(0, left, [0, top / left])] if left else []
    pieces += [(left, right, [top])] if left < right else []
    pieces += [(right, 1, [top / (1 - right), -top / (1 - right)])] if right < 1 else []
    return placed(make("Piecewise", pieces), loc, _width(loc, scale))


def _whole_numbers(loc: Exact, _: Exact, low: float, high: float) -> Law | None:
    if high - low > _MOST_POINTS:
        return None
    return make("Discrete", [loc + k for k in range(int(low), int(high))])


def _by_ratios(loc: Exact, first: int, last: int, ratio: Callable[[int], Exact]) -> Law | None:
    """Whole numbers whose weights w have w(k + 1)/w(k) = ratio(k)."""
    if last - first > _MOST_RATIOS:
        return None
    weights = list(accumulate(range(first, last), lambda weight, k: weight * ratio(k), initial=ONE))
    return make("Discrete", [loc + k for k in range(first, last + 1)], weights, normalize=True)


def _hypergeometric(loc: Exact, _: Exact, *shapes: float) -> Law | None:
    total, good, drawn = map(int, shapes)
    spare = total - good - drawn
    return _by_ratios(
        loc, max(0, -spare), min(good, drawn), lambda k: exact((good - k) * (drawn - k)) / ((k + 1) * (spare + k + 1))
    )


def _beta_binomial(loc: Exact, _: Exact, trials: float, a: float, b: float) -> Law | None:
    n = int(trials)
    return _by_ratios(loc, 0, n, lambda k: (exact(a) + k) * (n - k) / ((exact(b) + n - k - 1) * (k + 1)))


# Each takes loc and scale, then the family's shapes as floats.
FAMILIES: dict[str, Callable[..., Law | None]] = {
    "norm": lambda loc, scale: make("Normal", loc, scale),
    "halfnorm": lambda loc, scale: make("Normal", loc, scale).truncated(loc),
    "truncnorm": _truncated_normal,
    "uniform": lambda loc, scale: make("Uniform", loc, loc + _width(loc, scale)),
    "triang": lambda loc, scale, c: _trapezoid(loc, scale, c, c),
    "trapezoid": _trapezoid,
    "expon": lambda loc, scale: placed(make("Exponential", 1 / scale), loc),
    "truncexpon": lambda loc, scale, b: placed(make("Exponential", 1 / scale), loc).truncated(
        None, _end(loc, scale * exact(b), b)
    ),
    "beta": _beta,
    "arcsine": lambda loc, scale: _beta(loc, scale, HALF, HALF),
    "powerlaw": lambda loc, scale, a: _beta(loc, scale, a, 1),
    "semicircular": lambda loc, scale: placed(make("Beta", 3 * HALF, 3 * HALF), loc - scale, 2 * scale),
    "laplace": lambda loc, scale: make("Laplace", loc, scale),
    "gamma": lambda loc, scale, a: placed(make("Gamma", a, scale), loc),
    "erlang": lambda loc, scale, a: placed(make("Gamma", a, scale), loc),
    "chi2": lambda loc, scale, df: placed(make("Gamma", exact(df) / 2, 2 * scale), loc),
    "t": lambda loc, scale, df: make("Normal", loc, scale) if math.isinf(df) else make("StudentT", df, loc, scale),
    "cauchy": lambda loc, scale: make("Cauchy", loc, scale),
    "halfcauchy": lambda loc, scale: make("Cauchy", loc, scale).truncated(loc),
    "pareto": lambda loc, scale, b: placed(make("Pareto", b, scale), loc),
    "lomax": lambda loc, scale, c: placed(make("Pareto", c, scale), loc - scale),
    "lognorm": lambda loc, scale, s: placed(make("LogNormal", log(scale), s), loc),
    "gibrat": lambda loc, scale: placed(make("LogNormal", log(scale), 1), loc),
    "bernoulli": lambda loc, _, p: placed(make("Bernoulli", p), loc),
    "binom": lambda loc, _, n, p: placed(make("Binomial", int(n), p), loc),
    "poisson": lambda loc, _, mu: placed(make("Poisson", mu), loc),
    "geom": lambda loc, _, p: placed(make("Geometric", p), loc),
    "nbinom": lambda loc, _, n, p: placed(make("NegativeBinomial", n, p), loc),
    "randint": _whole_numbers,
    "hypergeom": _hypergeometric,
    "betabinom": _beta_binomial,
}


def listed(dist: Any, loc: Exact) -> Law:
    """An `rv_discrete` with listed values. scipy lets their weights be off by 1e-5 in all."""
    return make("Discrete", [loc + exact(x) for x in dist.xk.tolist()], dist.pk.tolist(), normalize=True)


def histogram(dist: Any, loc: Exact, scale: Exact) -> Law:
    """An `rv_histogram`, from the counts or heights that it was given."""
    given, edges = dist._histogram[0], [loc + scale * exact(x) for x in dist._hbins.tolist()]
    heights, bins = [exact(x) for x in given], pairwise(edges)
    are_counts = dist._density is not None and not dist._density
    pieces = [(lo, hi, [h / (hi - lo) if are_counts else h]) for (lo, hi), h in zip(bins, heights, strict=True) if h]
    return make("Piecewise", pieces, normalize=True)
