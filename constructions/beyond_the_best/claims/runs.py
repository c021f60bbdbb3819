"""Cross-checks that run an estimator, so that no claim rests on a formula for its risk or cost alone.

The designs of the propositions are too large or too safe to show a fault. Each run here has a small design, set so
that the part of the estimator that the claim is about decides the outcome.
"""

from collections.abc import Iterator

import lbtools as lb

LEVEL = 0.999999  # so that no seed raises a false alarm


def near_one(ratio: lb.Number, label: str, factor: lb.Number) -> Iterator[lb.Check]:
    """What the runs show is within a factor of what was computed."""
    yield lb.cross_check(lb.at_most(ratio, factor, label))
    yield lb.cross_check(lb.at_least(ratio, 1 / lb.exact(factor), label))


def runs_as_computed(
    estimator: lb.Estimator, law: lb.Law, eps: lb.Number, seed: int, trials: int = 100
) -> Iterator[lb.Check]:
    """Runs fail as often as `failure_probability` says, and cost about what `expected_pulls` says."""
    run, name = lb.simulate(estimator, law, eps, trials, seed), _named(estimator)
    rate = lb.ConfidenceInterval.of_proportion(run.failures, trials, LEVEL)
    computed = estimator.failure_probability(law, eps)
    yield lb.cross_check(lb.at_most(computed, "1/2", f"failure probability of {name}, for its runs to show a fault"))
    yield lb.cross_check(lb.equal(rate, computed, f"failure rate in {trials} runs of {name}, against the computed one"))
    ratio = run.mean_pulls / estimator.expected_pulls(law).mid
    yield from near_one(ratio, f"pulls in those runs of {name}, over the computed ones", "3/2")


def lands_within(estimator: lb.Estimator, arms: lb.Law, eps: str, seed: int) -> lb.Check:
    """One large run errs by at most eps, which leaves about five standard deviations and no room for a missing part."""
    (error,) = lb.simulate(estimator, arms, eps, 1, seed).errors
    return lb.cross_check(lb.at_most(abs(error), eps, f"the error in a run of {_named(estimator)}"))


def _named(estimator: lb.Estimator) -> str:
    return f"{type(estimator).__name__} with n = {estimator.n}, m = {estimator.m}"
