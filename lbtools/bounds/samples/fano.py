"""Fano's inequality for M hypotheses.

Draw the hypothesis J uniformly, and let c be the chance that a test names it. Were the data drawn from one reference
law whatever J is, that chance would be 1/M. By data processing, any divergence between Bernoulli(c) and Bernoulli(1/M)
is at most the mean divergence of the hypotheses from the reference. With KL this is Fano's inequality, in the form
that holds for M = 2 as well; with χ² it reads c ≤ 1/M + √(χ²·(1/M)(1 − 1/M)). For c > 1/M both divergences rise with M,
so a lower bound on M serves.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from flint import arb

from lbtools.bounds.samples.bound import SampleBound, monotone, read_count, take_routes
from lbtools.bounds.samples.two_points import seen_through
from lbtools.distances import chi2, kl
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.reading import read_list
from lbtools.noise import Noise
from lbtools.numerics import limits
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.enclosure import Enclosure, log
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ZERO, Exact, Number
from lbtools.numerics.following import followed
from lbtools.numerics.precision import working_precision

NOTHING = Enclosure.of(0)


@followed
def fano(
    reference: LawLike,
    hypotheses: Sequence[LawLike | tuple[LawLike, Number]],
    n: Number,
    noise: Noise | None = None,
    *,
    routes: str | Iterable[str] | None = None,
    digits: int = 15,
) -> SampleBound:
    """Fano's inequality: the chance that a test from n draws names the wrong one of M hypotheses, on average over them.

    If the hypotheses' parameters are 2r or more apart in some metric, every estimator errs by r or more with at least
    that probability, under one of them.

    Args:
        reference: Any law; the nearer it is to all the hypotheses, the better the bound.
        hypotheses: A list of laws. An entry `(law, count)` stands for `count` hypotheses, none of which is further
            from the reference than `law` is.
        n: The number of draws, a whole number of any size.
        noise: How each draw is observed; None if directly.
        routes: "KL", "chi2" or, by default, both.
        digits: The digits of each divergence.

    Returns:
        The better route. It is certified when that route's divergences are.

    Raises:
        InputError: If there are fewer than two hypotheses, or n is not a whole number from 1.
        PrecisionError: If neither route's divergences can be found.

    Examples:
        >>> import lbtools as lb
        >>> lb.fano(lb.Normal(0, 1), [(lb.Normal(2, 1), 10**6)], n=1)
        <SampleBound: at least 0.9926, from chi2>
    """
    centre, draws = as_law(reference, "reference"), read_count(n, "n")
    entries = [_entry(item) for item in read_list(hypotheses, "hypotheses")]
    if (total := sum((count for _, count in entries), ZERO)) < 2:
        raise InputError("Fano's inequality needs at least 2 hypotheses, and there is 1")

    def mean_kl() -> Enclosure:
        return sum((kl(law, centre, digits=digits, noise=noise) * count for law, count in entries), NOTHING) * (
            draws / total
        )

    def log_mean_ratio() -> Enclosure:
        parts = [(log_second_moment(law, centre, draws, noise, digits), count / total) for law, count in entries]
        return log_mean_exp(parts, digits)

    found, skipped = fano_routes(log(total).enclosure(size_digits(digits)), mean_kl, log_mean_ratio, routes, digits)
    assumes = f"that the {draws.brief()} draws are independent{seen_through(noise)}"
    if total > len(entries):
        assumes += "; and that no hypothesis is further from the reference than the law that stands for it"
    return SampleBound(
        f"Any test's mean chance of error among the {total.brief()} hypotheses", found, assumes, None, skipped
    )


def _entry(item: LawLike | tuple[LawLike, Number]) -> tuple[Law, Exact]:
    law, count = item if isinstance(item, tuple | list) and len(item) == 2 else (item, 1)
    return as_law(law, "a hypothesis"), read_count(count, "a count")


def log_second_moment(law: Law, reference: Law, n: Exact, noise: Noise | None, digits: int) -> Enclosure:
    """log(1 + χ²) for n draws."""
    return monotone(arb.log1p, chi2(law, reference, digits=digits, noise=noise), digits, math.inf) * n


def log_mean_exp(parts: list[tuple[Enclosure, Exact]], digits: int) -> Enclosure:
    """log Σ weight·exp(value), for weights that sum to 1 and values from 0."""
    ends = []
    for values in ([value.lower for value, _ in parts], [value.upper for value, _ in parts]):
        if (top := Enclosure(max(values), max(values))).is_infinite:
            ends.append(top)
            continue
        with working_precision(4 * (bits := limits.bits_for(digits) + 16)):
            terms = [(Enclosure(v, v).ball(), weight.ball()) for v, (_, weight) in zip(values, parts, strict=True)]
            if top < 1:
                ball = sum((weight * value.expm1() for value, weight in terms), arb(0)).log1p()
            else:
                ball = top.ball() + sum((weight * (value - top.ball()).exp() for value, weight in terms), arb(0)).log()
            ends.append(Enclosure.of_ball(ball, bits))
    return Enclosure(max(ends[0].lower, 0), ends[1].upper, all(value.certified for value, _ in parts))


def fano_routes(
    log_size: Enclosure,
    mean_kl: Callable[[], Enclosure],
    log_mean_ratio: Callable[[], Enclosure],
    routes: str | Iterable[str] | None,
    digits: int,
) -> tuple[dict[str, Enclosure], dict[str, str]]:
    """The two routes, for exp(log_size) hypotheses."""
    steps = limits.bits_for(digits)
    return take_routes(
        {
            "KL": lambda: monotone(lambda x: _error_by_kl(x, log_size.ball(), steps), mean_kl(), digits, 0),
            "chi2": lambda: monotone(lambda x: _error_by_chi2(x, log_size.ball()), log_mean_ratio(), digits, 0),
        },
        routes,
    )


def size_digits(digits: int) -> int:
    """The digits of log M: more than those of the divergences, since it is subtracted from them."""
    return min(2 * whole_number(digits, "digits", 1, limits.MAX_DIGITS), limits.MAX_DIGITS)


def entropy(p: arb) -> arb:
    return arb(0) if p.is_zero() else -p * p.log() - (1 - p) * (-p).log1p()


def _error_by_kl(information: arb, log_size: arb, steps: int) -> arb:
    """The least e with KL(Bernoulli(1 − e) ‖ Bernoulli(1/M)) ≤ information. That KL falls on [0, 1 − 1/M]."""
    guess = -(-log_size).expm1()  # the error of a blind guess

    def excess(e: arb) -> arb:
        return (1 - e) * log_size - e * guess.log() - entropy(e) - information

    def surely_below(e: arb) -> bool:
        return bool(e < guess and excess(e) > 0)

    def perhaps_below(e: arb) -> bool:
        return not (e > guess or excess(e) < 0)

    ends = []
    for is_below in (surely_below, perhaps_below):
        lo, hi = arb(0), arb(1)
        for _ in range(steps):
            lo, hi = (middle, hi) if is_below(middle := (lo + hi) / 2) else (lo, middle)
        ends.append((lo, hi))
    # The first search moves its lower end only on a proof, and the second its upper end.
    return arb(0) if information > log_size else ends[0][0].union(ends[1][1])


def _error_by_chi2(log_ratio: arb, log_size: arb) -> arb:
    """1 − 1/M − √(χ²·(1/M)(1 − 1/M)), or 0, where 1 + χ² = exp(log_ratio)."""
    if log_ratio > log_size:
        return arb(0)
    guess = -(-log_size).expm1()
    lead = ((log_ratio - log_size).exp() * -(-log_ratio).expm1() * guess).nonnegative_part()
    return (guess - arb(0).union(lead.upper().sqrt()) if lead.contains(0) else guess - lead.sqrt()).max(arb(0))
