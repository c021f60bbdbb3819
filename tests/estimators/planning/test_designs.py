import math

import pytest

import lbtools as lb

SKEWED = lb.Exponential(1)
PLANNERS = [lb.UniformEstimator, lb.EliminationEstimator, lb.MultilevelQuantile]


def design(functional, eps, delta, **prior):
    estimator = lb.UniformEstimator.for_accuracy(functional, eps, delta, **prior)
    return estimator.n, estimator.m


def test_printed_designs():
    assert design(lb.Mean(), 0.1, 0.1, assumption=lb.BoundedVariance(3)) == (4000, 1)
    assert design(lb.Median(), 0.1, 0.1, assumption=lb.RegularQuantile(c1="1/3", c2=2)) == (58026, 360)
    n, m = design(lb.Maximum(), 0.1, 0.1, assumption=lb.RegularTail(2, c1=0.5))
    assert (n, m) == (math.ceil(800 * math.log(20)), math.ceil(400 * math.log(20 * n)))


def test_constants_and_the_tail_exponent_are_found_on_the_law():
    assert design(lb.Mean(), 0.1, 0.1, law=lb.Normal(7, 2)) == (5000, 1)
    given = design(lb.Maximum(), 0.1, 0.1, assumption=lb.RegularTail("3/2", c1=1))
    assert design(lb.Maximum(), 0.1, 0.1, law=lb.Beta(1, "3/2")) == given
    assert design(lb.Minimum(), 0.1, 0.1, law=lb.Beta("3/2", 1)) == given


def test_given_constants_win_over_found_ones():
    given = lb.RegularQuantile(c1="1/10", c2=5)
    assert design(lb.Median(), 0.1, 0.1, assumption=given, law=SKEWED) == design(
        lb.Median(), 0.1, 0.1, assumption=given
    )


def test_elimination_plans_for_half_of_eps_and_delta():
    plan = lb.EliminationEstimator.for_accuracy(lb.Median(), 0.1, 0.2, law=SKEWED)
    assert (plan.n, plan.m, plan.delta) == (*design(lb.Median(), 0.05, 0.1, law=SKEWED), lb.exact("1/5"))


def test_trimmed_design_has_the_rates_of_proposition_4():
    def part(index):
        return lambda eps: design(lb.TrimmedMean("1/4"), eps, 0.1, law=SKEWED)[index]

    grid = [f"1e-{depth}" for depth in (10, 15, 22, 33, 50, 75)]
    assert lb.has_rate(part(0), -2, grid=grid)
    assert lb.has_rate(part(1), -1, up_to_logs=True, grid=grid)


@pytest.mark.parametrize(
    ("functional", "law", "eps"),
    [(lb.Median(), SKEWED, 0.25), (lb.Maximum(), lb.Uniform(0, 1), 0.4), (lb.Quantile("1/4"), lb.Beta(2, 5), 0.2)],
)
def test_cheapest_design_matches_exhaustive_search(functional, law, eps):
    from lbtools.estimators.planning.risk import uniform_risk

    found = lb.UniformEstimator.cheapest(functional, eps, 0.1, law=law)
    assert found.failure_probability(law, eps) <= 0.1
    cost = found.n * found.m
    for m in range(1, 3 * found.m + 5):
        failure = uniform_risk(functional, law, m, lb.exact(eps)).failure
        assert all(failure(n) > 0.1 for n in range(1, int(0.97 * cost / m) + 1))


def test_cheapest_median_design_tends_to_its_closed_form():
    # The bias is 1/2m and the variance 1/n, so n·m·ε³ tends to the least s²/2b with Φ((b−1)s) + Φ(−(b+1)s) = δ.
    from scipy.optimize import brentq, minimize_scalar
    from scipy.special import ndtr

    def cost(b):
        return brentq(lambda s: ndtr((b - 1) * s) + ndtr(-(b + 1) * s) - 0.1, 0.1, 100) ** 2 / (2 * b)

    limit = minimize_scalar(cost, bounds=(0.05, 0.9)).fun
    found = lb.UniformEstimator.cheapest(lb.Median(), "1e-40", 0.1, law=SKEWED)
    assert found.n * found.m / 1e120 == pytest.approx(limit, rel=1e-4)


def test_one_pull_is_cheapest_where_noise_brings_no_bias():
    assert lb.UniformEstimator.cheapest(lb.Median(), "1e-6", 0.1, law=lb.Normal(0, 1)).m == 1
    assert lb.UniformEstimator.cheapest(lb.Mean(), "1e-6", 0.1, law=SKEWED).m == 1


@pytest.mark.parametrize("planner", PLANNERS)
@pytest.mark.parametrize(
    ("eps", "delta", "message"),
    [
        (0, 0.1, "eps must be strictly between"),
        (2, 0.1, "eps must be strictly between"),
        ("1e-200", 0.1, "at least 1e-100"),
        (math.nan, 0.1, "eps"),
        (0.1, 0, "delta must be"),
        (0.1, 1, "delta must be"),
        (0.9, 0.1, "eps is too large for this law"),
    ],
)
def test_eps_or_delta_out_of_range(planner, eps, delta, message):
    with pytest.raises(lb.InputError, match=message):
        planner.for_accuracy(lb.Median(), eps, delta, law=SKEWED)


@pytest.mark.parametrize(
    ("functional", "prior", "message"),
    [
        (lb.Median(), {"law": lb.Discrete([0, 1], ["1/2", "1/2"])}, "outside RegularQuantile"),
        (lb.Median(), {"law": SKEWED, "assumption": lb.RegularQuantile(c1=1)}, "below c1 = 1"),
        (lb.Maximum(), {"law": SKEWED}, "maximum of Exponential.* is infinite"),
        (lb.Maximum(), {"law": lb.Dirac(0)}, r"not like t\^β"),
        (lb.Minimum(), {"law": SKEWED, "assumption": lb.RegularTail(2)}, "reflected.* outside RegularTail"),
        (lb.Mean(), {"law": SKEWED, "assumption": lb.BoundedVariance("1/2")}, "variance is 1"),
        (lb.Median(), {}, "give assumption="),
        (lb.Median(), {"assumption": lb.RegularQuantile(c1=1)}, "needs c2"),
        (lb.Median(), {"assumption": lb.RegularQuantile(c1=0, c2=1)}, "c1 must be positive"),
        (lb.Median(), {"assumption": lb.RegularQuantile(c1=1, c2=1, radius=0.01)}, "eps must be at most"),
        (lb.Quantile("1/4"), {"assumption": lb.RegularQuantile(c1=1, c2=1)}, "RegularQuantile with alpha = 1/4"),
        (lb.Mean(), {"assumption": lb.RegularTail(1)}, "needs the assumption BoundedVariance"),
        (lb.QuantileMean(0, "1/2"), {"law": SKEWED}, "set n and m by hand"),
        (lb.ConditionalMean([0, 0, 1]), {"law": SKEWED}, "a mean between two quantiles"),
    ],
)
def test_law_or_assumption_that_does_not_fit(functional, prior, message):
    with pytest.raises(lb.InputError, match=message):
        design(functional, 0.1, 0.1, **prior)


@pytest.mark.parametrize(("n", "m"), [(0, 1), (1, -1), (2.5, 1), ("many", 1), (1, "1e300")])
def test_bad_counts(n, m):
    with pytest.raises(lb.InputError, match=r"\b[nm]\b"):
        lb.UniformEstimator(lb.Mean(), n, m)
