"""Le Cam's two-point method for n independent draws.

The least mean of a test's two errors is (1 − T)/2, where T = TV(Pⁿ, Qⁿ). Each route bounds 1 − T from below:

- Hellinger. The affinity ∫√(pq) = 1 − H² multiplies over draws, and T² ≤ 1 − affinity², by Cauchy–Schwarz.
- TV. The draws can be coupled so that all n agree with probability (1 − TV)ⁿ.
- χ². 1 + χ² multiplies over draws. On the event that attains T, χ² ≥ T²/(q(1 − q)) with q ≤ 1 − T. So χ² ≥ 4T², and
  χ² ≥ T/(1 − T) once T ≥ ½.
- KL. It adds over draws. T ≤ √(KL/2) is Pinsker's inequality, and T² ≤ 1 − exp(−KL) that of Bretagnolle and Huber.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from functools import partial

from flint import arb

from lbtools.bounds.samples.bound import Route, SampleBound, least_of, monotone, read_count, take_routes
from lbtools.distances import chi2, hellinger2, kl, tv
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.exact.number import Exact, Number
from lbtools.numerics.following import followed

FAR = 1 << 20  # past this exponent a bound is given as the interval from 0 to its value here


@followed
def le_cam(
    p: LawLike,
    q: LawLike,
    n: Number,
    noise: Noise | None = None,
    *,
    routes: str | Iterable[str] | None = None,
    digits: int = 15,
) -> SampleBound:
    """How well n draws can tell two laws apart: no test has (P errs + Q errs)/2 below the result's `value`.

    If a functional differs by 2r between the laws, every estimator of it errs by r or more with at least that
    probability, under one of them.

    Args:
        p: One law.
        q: The other.
        n: The number of draws, a whole number of any size.
        noise: How each draw is observed; None if directly.
        routes: Some of "Hellinger", "TV", "chi2" and "KL"; by default all. The last two take the better direction.
        digits: The digits of each divergence.

    Returns:
        The best of the routes. It is certified when that route's divergence is.

    Raises:
        InputError: If n is not a whole number from 1, or a law lies outside the noise's domain.
        PrecisionError: If no route's divergence can be found. If only some cannot, `skipped` says why.

    Examples:
        >>> import lbtools as lb
        >>> lb.le_cam(lb.Uniform(0, 1), lb.Uniform("1e-40", "1 + 1e-40"), n=1e40)
        <SampleBound: at least 0.1839, from TV>
    """
    count = read_count(n, "n")
    one_way: dict[str, str] = {}
    found, skipped = take_routes(error_routes(as_law(p, "p"), as_law(q, "q"), count, noise, digits, one_way), routes)
    assumes = f"that the {count.brief()} draws are independent{seen_through(noise)}"
    return SampleBound("The mean of any test's two error probabilities", found, assumes, skipped=skipped | one_way)


def error_routes(
    p: Law, q: Law, n: Exact, noise: Noise | None, digits: int, one_way: dict[str, str]
) -> dict[str, Route]:
    """For each route, the function that bounds (1 − TV(Pⁿ, Qⁿ))/2 from below.

    A direction that fails while the other is found may have been the better, so `one_way` gets it, with its reason.
    """

    def either_way(name: str, divergence: Callable[..., Enclosure]) -> Enclosure:
        ways = {f"forward {name}": partial(divergence, p, q, digits=digits, noise=noise)}
        ways[f"reverse {name}"] = partial(divergence, q, p, digits=digits, noise=noise)
        found, failed = take_routes(ways, None)
        one_way.update(failed)
        return least_of(found.values())

    def error(overlap: Callable[[arb], arb], exponent: Route) -> Enclosure:
        """Half of a falling function of n·exponent."""
        total = exponent() * n
        if total.upper <= FAR or total.is_infinite:
            return monotone(overlap, total, digits, 0) / 2
        near = min(total.lower, FAR)
        return Enclosure(0, monotone(overlap, Enclosure(near, near), digits, 0).upper, total.certified) / 2

    exponents: dict[str, Route] = {
        "Hellinger": lambda: 2 * _minus_log_rest(hellinger2(p, q, digits=digits, noise=noise), digits),
        "TV": lambda: _minus_log_rest(tv(p, q, digits=digits, noise=noise), digits),
        "chi2": lambda: monotone(arb.log1p, either_way("chi2", chi2), digits, math.inf),
        "KL": lambda: either_way("KL", kl),
    }
    return {name: partial(error, OVERLAPS[name], exponent) for name, exponent in exponents.items()}


def seen_through(noise: Noise | None) -> str:
    return "" if noise is None else f", each seen through {noise!r}"


def _minus_log_rest(x: Enclosure, digits: int) -> Enclosure:
    """−log(1 − x), for x in [0, 1]."""
    low, high = (math.inf if end >= 1 else end for end in (x.lower, x.upper))
    return monotone(lambda end: -(-end).log1p(), Enclosure(low, high, x.certified), digits, math.inf)


def _from_affinity(x: arb) -> arb:
    """1 − √(1 − exp(−x)), written so that nothing cancels."""
    return (-x).exp() / (1 + (-(-x).expm1()).sqrt())


def _from_chi2(x: arb) -> arb:
    """1 − T from x = log(1 + χ²). The two branches meet at χ² = 1."""
    small, large = 1 - x.expm1().sqrt() / 2, (-x).exp()
    return small if x.expm1() < 1 else large if x.expm1() > 1 else small.union(large)


# For each route, 1 − T as a falling function of n times the exponent of one draw.
OVERLAPS: dict[str, Callable[[arb], arb]] = {
    "Hellinger": _from_affinity,
    "TV": lambda x: (-x).exp(),
    "chi2": _from_chi2,
    "KL": lambda x: _from_affinity(x).max(1 - (x / 2).sqrt()),
}
