import pytest

import lbtools as lb

TRIMMED = lb.TrimmedMean("1/4")
# The density is 1/2 on [−1, 1/8] and the rest of the mass is an atom at its end: regular, but only just.
CROWDED = lb.Mixture([("9/16", lb.Uniform(-1, "1/8")), ("7/16", lb.Dirac("1/8"))])


@pytest.mark.parametrize(
    ("planner", "functional", "law", "eps"),
    [
        (lb.MultilevelQuantile, lb.Median(), CROWDED, 0.03),
        (lb.MultilevelQuantile, lb.Quantile("9/10"), lb.Exponential(1), 0.15),
        (lb.MultilevelQuantile, lb.Median(), lb.Exponential(20), 0.005),
        (lb.MultilevelQuantile, lb.Median(), lb.Exponential("1/20"), 0.9),
        (lb.MultilevelTrimmedMean, TRIMMED, lb.Exponential("1/10"), 0.5),
        (lb.MultilevelTrimmedMean, lb.TrimmedMean("1/10"), lb.Beta(2, 5).scaled(4), 0.05),
    ],
    ids=repr,
)
def test_plans_keep_their_promise_on_awkward_laws(planner, functional, law, eps):
    estimator = planner.for_accuracy(functional, eps, 0.1, law=law)
    assert lb.simulate(estimator, law, eps, trials=30, seed=0).failure_interval(0.9)[1] <= 0.1
    assert estimator.failure_probability(law, eps) <= 0.1


def test_a_plan_from_constants_alone_covers_the_class():
    assumption = lb.RegularQuantile(c1="1/3", c2=1, radius="1/10")
    for delta in ("1/2", "1e-9"):
        estimator = lb.MultilevelQuantile.for_accuracy(lb.Median(), "1e-9", delta, assumption=assumption)
        for law in (CROWDED, lb.Exponential(1), lb.Uniform(0, 3)):
            assert law in assumption
            assert estimator.failure_probability(law, "1e-9") <= delta


def test_too_few_pulls_leave_the_bias_of_the_uniform_estimator():
    run = lb.simulate(lb.MultilevelQuantile(lb.Median(), 20_000, 16), lb.Exponential(1), 0.01, trials=100)
    assert run.bias == pytest.approx(1 / 32, abs=0.004)


@pytest.mark.parametrize(("n", "m"), [(1, 1), (2, 8), (3, 1024)])
def test_tiny_designs_still_run(n, m):
    for estimator in (lb.MultilevelQuantile(lb.Median(), n, m), lb.MultilevelTrimmedMean(TRIMMED, n, m)):
        assert abs(estimator(lb.Uniform(0, 1), seed=0).value) < 10


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: lb.MultilevelQuantile(lb.Maximum(), 10, 8), "not the maximum"),
        (lambda: lb.MultilevelTrimmedMean(lb.Mean(), 10, 8), "not the mean"),
        (lambda: lb.MultilevelTrimmedMean(TRIMMED, 10, 12), "power of 2, such as 16"),
        (lambda: lb.MultilevelQuantile(lb.Median(), 10, 8, pilot=5), "pilot must be a pair"),
        (
            lambda: lb.MultilevelQuantile.for_accuracy(
                lb.Median(), 0.1, 0.1, assumption=lb.RegularQuantile(c1=1, c2=1)
            ),
            "needs radius",
        ),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(lb.InputError, match=message):
        build()
