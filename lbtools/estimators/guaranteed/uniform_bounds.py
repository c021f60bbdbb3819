"""The uniform estimator's risk on a whole class, whose radius may shrink with ε."""

from __future__ import annotations

from lbtools.estimators.guaranteed.guarantee import chebyshev, whole
from lbtools.estimators.planning.designs import printed_design
from lbtools.estimators.planning.targets import Kind, Target
from lbtools.numerics.enclosure import exp, log, sqrt
from lbtools.numerics.exact.number import ONE, Exact, exact


def uniform_design(target: Target) -> tuple[Exact, Exact]:
    """Propositions 1 to 3, and a design of the form of Proposition 4 whose constants can be followed."""
    if target.kind is not Kind.TRIMMED:
        arms, pulls = printed_design(target)
        # The mean's bound would else tie with delta, and no interval decides a tie.
        return exact(arms) + int(target.kind is Kind.MEAN), exact(pulls)
    # The error is shared out: 1/4 to each term of the bias, and nearly 1/2 to sampling.
    error, delta = target.kept * target.eps, target.delta
    m = max(2 * target["c3"] / error, 2 * log(4 / error) / target["radius"] ** 2)
    n = max(16 * _reach_squared(target) / (delta * error**2), 32 / (delta * target.level**2))
    return whole(n), whole(m)


def uniform_failure(target: Target, n: Exact, m: Exact) -> Exact:
    eps = target.eps
    if target.kind is Kind.MEAN:
        return chebyshev((target["c"] + 1 / m) / n, eps)
    radius = target["radius"]
    if target.kind is Kind.TRIMMED:
        # The bias at a quantile is at most that of a density c₃ within the radius, plus E|Z| beyond it.
        bias = target["c3"] / (2 * m) + exp(-(radius**2) * m / 2) / sqrt(m)
        # Rounding the ranks moves levels of total 3/n. The rest is as for `DebiasedTrimmedMean`.
        margin = target.kept * eps - bias - 6 * sqrt(_reach_squared(target)) / n
        return 2 * chebyshev(1 / (4 * n), target.level / 2 - 2 / n) + chebyshev(_reach_squared(target) / n, margin)
    if eps > radius:
        return ONE
    if target.kind is Kind.QUANTILE:
        # How far the observed CDF is from the rank's level at ε on either side; then Hoeffding's inequality.
        margin = target["c1"] * eps - target["c2"] / (2 * m) - _beyond(radius - eps, m) - 1 / n
        return 2 * exp(-2 * n * margin**2) if margin > 0 else ONE
    # No arm is within ε/2 of the end; or the first that is, is seen ε/2 too far in; or some arm is seen ε too far out.
    return exp(-n * target["c1"] * (eps / 2) ** target["beta"]) + _beyond(eps / 2, m) + n * _beyond(eps, m)


def _beyond(distance: Exact, m: Exact) -> Exact:
    """A bound on the chance that the noise of m pulls exceeds a distance."""
    return exp(-(distance**2) * m / 2) / 2


def _reach_squared(target: Target) -> Exact:
    """By Markov's inequality, at most α/2 of the observed means have a square above this."""
    return 2 * (target["c0"] + 1) / target.level
