"""Each step of docs/explanation/guarantees.md, held against the certified engine or against runs on hard laws."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

import lbtools as lb
from lbtools.estimators.guaranteed import secant
from lbtools.estimators.guaranteed.guarantee import curvature, ladder, most_steps
from lbtools.estimators.guaranteed.uniform_bounds import uniform_failure
from lbtools.estimators.planning.targets import Target

MEDIAN, TRIMMED = lb.Median(), lb.TrimmedMean("1/4")
REGULAR = lb.RegularQuantile(c1="1/4", c2=1, radius="1/4")
QUARTILES = lb.RegularTrimming("1/4", c1="1/4", c2=1, c4=2, radius="1/4")

# Both are regular within 1/4 of each quantile and no further, with the largest slope allowed, a kink at the quantile,
# and the rest of the mass where noise does the most harm.
VEE = [("-1/4", 0, ["1/4", -1]), (0, "1/4", ["1/4", 1])]
KINKED = lb.Piecewise([(lo, hi, [lb.exact(a) * "16/3" for a in poly]) for lo, hi, poly in VEE])
HARD_MEDIAN = lb.Mixture([("13/32", lb.Dirac(-50)), ("3/16", KINKED), ("13/32", lb.Dirac("0.2501"))])
HARD_QUARTILES = lb.Mixture(
    [
        ("5/32", lb.Dirac("0.2499")),
        ("3/16", KINKED.shifted("1/2")),
        ("9/32", lb.Dirac("0.7501")),
        ("1/4", lb.Uniform("5/4", "7/4")),
        ("1/8", lb.Dirac(1000)),
    ]
)
PLANS = [
    (lb.SecantQuantile, MEDIAN, REGULAR),
    (lb.HingeTrimmedMean, TRIMMED, QUARTILES),
    (lb.DebiasedTrimmedMean, TRIMMED, QUARTILES),
]


def test_the_hard_laws_are_in_their_classes():
    assert HARD_MEDIAN in REGULAR and HARD_QUARTILES in QUARTILES


@pytest.mark.parametrize(("plan", "rate"), list(zip(PLANS, [(-2, 2.5), (-2, 2), (Fraction(-8, 3), 0)], strict=True)))
def test_the_cost_is_proved_for_all_small_eps(plan, rate):
    kind, functional, assumption = plan
    proof = lb.prove_rate(lambda eps: kind.guarantee(functional, eps, "1/20", assumption).pulls)
    assert (proof.exponent, proof.log_power) == rate


@pytest.mark.parametrize(("kind", "functional", "assumption"), PLANS)
def test_the_bound_notices_a_plan_that_is_too_small(monkeypatch, kind, functional, assumption):
    design = kind._design
    for name in ("n", "m"):

        def smaller(target, name=name):
            sizes = design(target)
            return {**sizes, name: sizes[name] // 16}

        monkeypatch.setattr(kind, "_design", smaller)
        with pytest.raises(lb.PrecisionError, match="not proved"):
            kind.guarantee(functional, "1e-9", "1/10", assumption)


@pytest.mark.parametrize(("kind", "functional", "assumption"), PLANS)
@pytest.mark.parametrize(("eps", "delta"), [("0.9", "0.99"), ("1e-3", "1e-9"), ("1e-40", "1/10")])
def test_the_plan_keeps_both_promises_on_a_hard_law(kind, functional, assumption, eps, delta):
    promise, law = (
        kind.guarantee(functional, eps, delta, assumption),
        HARD_MEDIAN if functional is MEDIAN else HARD_QUARTILES,
    )
    assert promise.estimator.failure_probability(law, eps) <= promise.failure <= lb.exact(delta)
    assert promise.pulls >= promise.estimator.expected_pulls(law).lower


@pytest.mark.parametrize(
    ("functional", "assumption", "law", "eps", "n", "m"),
    [
        (lb.Mean(), lb.BoundedVariance(1), lb.Exponential(1), "1/10", 400, 1),
        (MEDIAN, REGULAR, HARD_MEDIAN, "1/50", 10**5, 400),
        (
            lb.Quantile("1/10"),
            lb.RegularQuantile("1/10", c1=1, c2=0, radius="1/10"),
            lb.Uniform(0, 1),
            "1/100",
            10**4,
            10**4,
        ),
        (lb.Maximum(), lb.RegularTail(2, c1=1, radius=1), lb.Beta(1, 2), "1/10", 1000, 2000),
        (lb.Minimum(), lb.RegularTail(1, c1=1, radius=1), lb.Uniform(0, 1), "1/10", 50, 1500),
        (TRIMMED, lb.RegularTrimming("1/4", c0=2, c3=1, radius="1/4"), lb.Exponential(1), "1/10", 10**5, 100),
    ],
)
def test_the_uniform_bound_is_above_the_risk_where_both_matter(functional, assumption, law, eps, n, m):
    bound = uniform_failure(Target.of_class(functional, eps, "1/2", assumption), lb.exact(n), lb.exact(m))
    assert lb.UniformEstimator(functional, n, m).failure_probability(law, eps) < bound and "1/100" < bound < 1


def test_the_printed_median_design_has_no_guarantee_on_too_small_a_radius():
    def promise(radius):
        return lb.UniformEstimator.guarantee(MEDIAN, "1e-12", "1/10", lb.RegularQuantile(c1=1, c2=0, radius=radius))

    assert promise("5e-6").estimator == lb.UniformEstimator.for_accuracy(
        MEDIAN, "1e-12", "1/10", assumption=promise("5e-6").assumption
    )
    with pytest.raises(lb.PrecisionError, match="wider radius"):
        promise("1e-6")


def test_the_ladder_has_no_more_steps_than_its_bound():
    for m in [*range(1, 70), 4**20, 4**20 + 1]:
        totals = ladder(m)
        assert totals[:-1] == [4**level for level in range(len(totals) - 1)]
        assert totals[-1] == m > (totals[-2] if m > 1 else 0) and len(totals) - 1 <= most_steps(lb.exact(m))


@pytest.mark.parametrize("m", [1, 16, 64, 400, 10**4])
def test_noise_moves_the_cdf_by_no_more_than_the_bound(m):
    bend, seen = curvature(Target.of_class(MEDIAN, "1/2", "1/2", REGULAR)), HARD_MEDIAN.smoothed(1 / lb.sqrt(m))
    for point in ("-1/8", 0, "1/16", "1/8"):
        assert abs(seen.cdf(point) - HARD_MEDIAN.cdf(point)) < bend / (2 * m)


def test_the_secant_levels_stay_within_their_variance_and_cost():
    target, plan = Target.of_class(MEDIAN, "1/2", "1/2", REGULAR), lb.SecantQuantile(MEDIAN, 4000, 4**6, (10**4, 10**4))
    n, m, levels = lb.exact(plan.n), lb.exact(plan.m), plan.levels(HARD_MEDIAN)
    variance = sum(2 * level.variance / level.arms for level in levels)
    assert secant._variance(target, m) / n / 100 < variance < secant._variance(target, m) / n
    assert lb.simulate(plan, HARD_MEDIAN, 1, trials=5).mean_pulls - 10**8 < secant._mean_pulls(target, n, m)


def test_a_run_never_passes_its_budget():
    plan = lb.SecantQuantile(MEDIAN, 1000, 4**5, pilot=(100, 100))
    free = plan(HARD_MEDIAN, seed=0)
    assert replace(plan, budget=free.pulls - 10**4)(HARD_MEDIAN, seed=0) == free
    stopped = replace(plan, budget=free.pulls - 10**4 - 1)(HARD_MEDIAN, seed=0)
    assert stopped.pulls < free.pulls and stopped.value == lb.UniformEstimator(MEDIAN, 100, 100)(HARD_MEDIAN, 0).value


def test_one_richardson_step_leaves_a_bias_of_order_sigma_cubed():
    truth = TRIMMED(HARD_QUARTILES, 30)

    @cache
    def biases(m):
        fine, coarse = (TRIMMED(HARD_QUARTILES.smoothed(1 / lb.sqrt(t)), 15) - truth for t in (m, m // 2))
        return abs(fine), abs(2 * fine - coarse)

    bend = curvature(Target.of_class(TRIMMED, "1/2", "1/2", QUARTILES))
    for m in (1040, 10**6):
        assert biases(m)[1] / 2 < 4 * bend / lb.exact(m) ** "3/2" + 12 * bend**2 / m**2
    ratios = [float(near / far) for near, far in zip(biases(10**6), biases(10**8), strict=True)]
    assert ratios == pytest.approx([100, 1000], rel=0.01)


def noiseless(means):
    return SimpleNamespace(draw=lambda count, rng: np.resize(means, count), pull=lambda batch, which, *_: batch[which])


def test_without_noise_both_trimmed_estimators_give_the_samples_own_trimmed_mean():
    means, trimmed = np.array([-7, 0.1, 0.3, 0.35, 0.9, 1.2, 40]), lb.TrimmedMean("1/5")
    truth = float(trimmed(lb.Discrete(means, ["1/7"] * 7)))
    assert lb.DebiasedTrimmedMean(trimmed, 7, 2)(noiseless(means)).value == pytest.approx(truth, abs=1e-12)
    assert lb.HingeTrimmedMean(trimmed, 7, 10**6, 2)(noiseless(means)).value == pytest.approx(truth, abs=1 / 2400)


@pytest.mark.parametrize("arms", [lb.GaussianArms, lb.BernoulliArms])
def test_the_guaranteed_hinge_plan_runs_on_atoms(arms):
    promise = lb.HingeTrimmedMean.guarantee(TRIMMED, "1/5", "1/2", lb.RegularTrimming("1/4", c4=1))
    run = lb.simulate(promise.estimator, arms(lb.Discrete([0, "1/2", 1], ["1/4", "1/8", "5/8"])), "1/5", trials=4)
    assert run.rmse < 0.05 and run.mean_pulls <= promise.pulls


def test_constants_can_be_found_on_a_law():
    atoms = lb.Discrete([-3, 1], ["1/2", "1/2"])
    assert lb.HingeTrimmedMean.for_accuracy(TRIMMED, "1/10", "1/10", law=atoms).bound == lb.exact("25/8")
    for kind, functional, _ in PLANS:
        plan = kind.for_accuracy(functional, "1/100", "1/10", law=lb.Exponential(1))
        assert plan.failure_probability(lb.Exponential(1), "1/100") < "1/10"


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lb.SecantQuantile(lb.Maximum(), 10, 8), "not the maximum"),
        (lambda: lb.SecantQuantile(MEDIAN, 10, 8, span=0), "span must be positive"),
        (lambda: lb.HingeTrimmedMean(lb.Mean(), 10, 8, 1), "not the mean"),
        (lambda: lb.HingeTrimmedMean(TRIMMED, 10, 8, -1), "bound must be positive"),
        (lambda: lb.HingeTrimmedMean(TRIMMED, 10, 8, 1).failure_probability(lb.Dirac(3), 1), "beyond the bound 1"),
        (lambda: lb.DebiasedTrimmedMean(TRIMMED, 10, 7), "even, such as 8"),
        (
            lambda: lb.SecantQuantile.guarantee(MEDIAN, "1/10", "1/10", QUARTILES),
            "needs the assumption RegularQuantile",
        ),
        (lambda: lb.SecantQuantile.guarantee(MEDIAN, "1/10", "1/10", lb.RegularQuantile(c1=1, c2=1)), "needs radius"),
        (lambda: lb.SecantQuantile.guarantee(MEDIAN, 0, "1/10", REGULAR), "eps must be positive"),
        (lambda: lb.SecantQuantile.guarantee(MEDIAN, "1/10", 1, REGULAR), "delta must be"),
        (lambda: lb.SecantQuantile.guarantee(MEDIAN, "1e-9", "1/10", REGULAR).estimator(HARD_MEDIAN), "arms"),
        (
            lambda: lb.SecantQuantile.guarantee(MEDIAN, "1/10", "1/10", lb.RegularQuantile(c1=9, c2=0, radius=1)),
            "no law",
        ),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(lb.InputError, match=message):
        build()
