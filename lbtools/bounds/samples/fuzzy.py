"""Two fuzzy hypotheses: many parameters, drawn independently from one of two priors.

Let the functional's means under the priors be Δ apart, and let r < Δ/2. Call θ stray if it is outside the class, or
if T(θ) lies more than t = Δ/2 − r from its prior's mean, toward the other. Test the priors by the side of the midpoint
on which the estimate falls. When that test errs and θ is not stray, the estimate is r or more from T(θ). So the chance
of such an error, averaged over the two priors, is at least the test's mean error less the mean chance of straying.
By Cantelli's inequality T strays with probability at most v/(v + d·t²), for d parameters and v = Var h(θᵢ).
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from lbtools.bounds.samples.bound import SampleBound, not_below_zero, read_count, read_size, rounded_down, take_routes
from lbtools.bounds.samples.two_points import error_routes, seen_through
from lbtools.estimands import ConditionalMean
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.measures.formulas.reading import is_formula
from lbtools.noise import Noise
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, Undecided
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.following import followed


@followed
def fuzzy_hypotheses(
    first: LawLike,
    second: LawLike,
    h: Any,
    dimension: Number,
    noise: Noise | None = None,
    *,
    radius: Number | Enclosure | None = None,
    outside: Number | Enclosure = 0,
    routes: str | Iterable[str] | None = None,
    digits: int = 15,
) -> SampleBound:
    """How well T(θ) = (h(θ₁) + … + h(θ_d))/d can be estimated from one look at each θᵢ.

    Every estimator errs by the result's `radius` or more, with probability at least its `value`, at some θ in the
    class. The θᵢ are drawn independently from either prior, and the spread of T under each is allowed for.

    Args:
        first: One prior for a single parameter.
        second: The other.
        h: A list of coefficients, a sympy formula, or a callable (not certified).
        dimension: The number d of parameters, a whole number of any size.
        noise: How each parameter is observed. For m looks at each, give `noise.repeated(m)`.
        radius: The error that counts. It must be below half the gap between the priors' means of h, and is by default
            a quarter of that gap.
        outside: A bound on the chance, under either prior, that θ falls outside the class of parameters.
        routes: As for `le_cam`.
        digits: The digits of each divergence.

    Returns:
        The best of the routes; 0 if the spread of T leaves nothing. It is certified when that route's divergence is,
        and the means and variances of h.

    Raises:
        InputError: If the priors have the same mean of h, or an argument is out of range.
        PrecisionError: If no route's divergence can be found.

    Examples:
        >>> import lbtools as lb
        >>> priors = lb.matched_pair(["-1/2", "-1/4", 0, "1/4", "1/2"])
        >>> bound = lb.fuzzy_hypotheses(*priors, h=[0, 0, 0, 0, 1], dimension=10**4, noise=lb.GaussianNoise(1))
        >>> bound, bound.radius.format(3)
        (<SampleBound: at least 0.4425, from Hellinger>, '0.00293')
    """
    priors, count = (as_law(first, "first"), as_law(second, "second")), read_count(dimension, "dimension")
    gap = ConditionalMean(h).gap(*priors, digits)
    if gap == 0 or gap.is_infinite:
        raise InputError(f"the priors' means of h must be finite and differ, but their gap is {gap.format(3)}")
    if not gap > 0:
        raise Undecided(f"the priors' means of h cannot be told apart: their gap lies in {gap.format(3)}")
    error, leak = gap / 4 if radius is None else read_size(radius, "radius"), read_size(outside, "outside")
    if not 0 < error < gap / 2:
        raise InputError(
            f"radius must be positive and below half the gap, {(gap / 2).format(6)}, not {error.format(6)}"
        )
    if leak > 1:
        raise InputError(f"outside is a probability, so it must be at most 1, not {leak.format(6)}")
    room = count * (gap / 2 - error) ** 2
    strays = [1 - room / (room + _variance(prior, h, gap, digits)) for prior in priors]
    one_way: dict[str, str] = {}
    found, skipped = take_routes(error_routes(*priors, count, noise, digits, one_way), routes)
    in_class = "holds every θ that the priors can draw"
    if leak != 0:
        in_class = f"misses θ with probability at most {leak.format(4)} under either prior"
    stray = leak + (strays[0] + strays[1]) / 2
    test = max(found.values(), key=lambda value: (value.certified, value.lower))
    return SampleBound(
        f"Any estimator's chance of an error of {rounded_down(error)} or more, at the worst θ,",
        {name: not_below_zero(value - stray) for name, value in found.items()},
        f"independent looks at the {count.brief()} parameters{seen_through(noise)}, and that the class {in_class}",
        error,
        skipped | one_way,
        "" if test > stray else _why_nothing(test, stray),
    )


def _why_nothing(test: Enclosure, stray: Enclosure) -> str:
    return (
        f"A test between the priors errs with probability at least {rounded_down(test)}, but up to {stray.format(4)} "
        "is taken off for the chance that T strays from its mean, or θ from the class."
    )


def _variance(prior: Law, h: Any, gap: Enclosure, digits: int) -> Enclosure:
    """E(h − c)² − (E h − c)², about a point c so near the mean, beside the gap, that little cancels."""
    shared = max(0, exact(abs(prior.expect(h, digits=3)).upper + gap.upper).log2() - exact(gap.lower).log2())
    mean = prior.expect(h, digits=min(digits + shared // 3 + 1, limits.MAX_DIGITS))
    centre = exact(mean.mid)
    return not_below_zero(prior.expect(_squared(h, centre), digits=digits) - (mean - centre) ** 2)


def _squared(h: Any, centre: Exact) -> Any:
    if is_formula(h):
        return (h - centre._sympy_()) ** 2
    if callable(h):
        return lambda x: (h(x) - float(centre)) ** 2
    return (Polynomial.read(h, "h") - centre) ** 2
