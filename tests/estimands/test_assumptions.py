import pytest

import lbtools as lb

STEP = lb.Piecewise([(0, "3/5", ["5/4"]), ("3/5", 1, ["5/8"])])


def test_bounded_variance():
    assert lb.BoundedVariance().check(lb.Normal(0, 2)).constants["c"] == 4
    assert lb.Normal(0, 2) in lb.BoundedVariance(4)
    assert lb.Normal(0, 2 + lb.exact("1e-50")) not in lb.BoundedVariance(4)


def test_the_constants_at_a_quantile_are_found():
    found = lb.RegularQuantile(radius="1/2").check(lb.Normal())
    density = lb.exp("-1/8") / lb.exact("sqrt(2*pi)")
    assert found and found.certified
    assert found.constants["c1"].overlaps(density) and found.constants["c2"].overlaps(density / 2)


def test_an_imposed_constant_is_decided_exactly():
    assert lb.RegularQuantile(c2=2, radius="1/4").check(lb.Beta(2, 1))
    assert "above c2" in lb.RegularQuantile(c2=2 - lb.exact("1e-50"), radius="1/4").check(lb.Beta(2, 1)).reason


@pytest.mark.parametrize(
    ("law", "radius", "point", "what"),
    [
        (STEP, "1/4", "3/5", "slope is infinite"),
        (lb.Piecewise([(-1, 1, [0, 0, "3/2"])]), None, 0, "density is 0"),
        (lb.Mixture([("1/2", lb.Uniform(0, 1)), ("1/2", lb.Uniform(2, 3))]), None, 1, "density is 0"),
        (lb.Mixture([("1/2", lb.Uniform(0, 1)), ("1/2", lb.Dirac("1/2"))]), None, "1/2", "infinite"),
    ],
)
def test_a_failure_names_its_point(law, radius, point, what):
    found = lb.RegularQuantile(radius=radius).check(law)
    assert not found and what in found.reason and found.witness.overlaps(point)


def test_without_a_radius_a_regular_neighbourhood_is_found():
    found = lb.RegularQuantile().check(STEP)
    assert found and 0 < found.radius < "1/5"


@pytest.mark.parametrize("beta", ["1/2", 1, 2, "5/2"])
def test_a_power_tail_is_regular_at_its_own_exponent_only(beta):
    law, beta = lb.Beta(1, beta), lb.exact(beta)
    assert lb.RegularTail(beta, c1=1, c2=1).check(law)
    assert "is 0" in lb.RegularTail(beta - "1/100").check(law).reason
    assert "infinite" in lb.RegularTail(beta + "1/100").check(law).reason


def test_the_constants_of_a_tail():
    found = lb.RegularTail("1/2", radius="1/4").check(lb.Beta("1/2", "1/2"))  # P(X > 1 − t) = (2/π)·asin √t
    assert found.constants["c1"].overlaps(lb.exact("2/pi")) and found.constants["c2"].overlaps("2/3")
    assert "maximum is infinite" in lb.RegularTail(1).check(lb.Exponential(1)).reason


def test_trimming():
    found = lb.RegularTrimming("1/4").check(lb.Uniform(1, 2))
    assert found and found.constants["c0"].overlaps("7/3")
    assert [found.constants[name] for name in ("c1", "c2", "c3", "c4", "c5")] == [1, 0, 1, 1.75, 1.25]
    assert "size of a quantile is 0" in lb.RegularTrimming("1/4").check(lb.Uniform(-1, 3)).reason


def test_an_uncertified_law_gets_an_uncertified_answer():
    law = lb.Density(lambda t: 6 * t * (1 - t), 0, 1)
    for assumption, holds in ((lb.RegularQuantile(), True), (lb.RegularTail(2), True), (lb.RegularTail(1), False)):
        found = assumption.check(law)
        assert found.holds == holds and not found.certified


@pytest.mark.parametrize(
    ("law", "alpha", "least"),
    [
        (lb.Beta(3, 1), "1/8", "3/16"),  # the quantile is 1/2
        (lb.Beta(2, 3), "11/16", "9/16"),
        (lb.Beta(2, 1), "1/2", "sqrt(2) - 1/2"),
        (lb.Exponential(1), "1/2", "exp(-1/4)/2"),
        (lb.Beta("3/2", 1), "1/8", 0),
        (lb.Beta("3/2", 1), "27/64", "3/8*sqrt(5)"),
    ],
)
def test_a_tie_at_a_quantile_is_decided(law, alpha, least):
    assert bool(lb.RegularQuantile(alpha, c1=least, radius="1/4").check(law)) == bool(least)
    assert not lb.RegularQuantile(alpha, c1=lb.exact(least) + "1e-90", radius="1/4").check(law)


def test_a_quantile_that_cannot_be_told_from_zero_refutes_nothing():
    law = lb.Beta("3/2", 1).shifted(lb.exact("1e-250") - lb.exact("1/4") ** "2/3")
    assert lb.RegularTrimming("1/4", radius="1/20").check(law)
    level = lb.exact("1/3 - sqrt(3)/(4*pi)")  # of the point 1/4 under Beta(3/2, 3/2), but not provably
    with pytest.raises(lb.PrecisionError, match="cannot be told from 0"):
        lb.RegularTrimming(level, radius="1/20").check(lb.Beta("3/2", "3/2").shifted("-1/4"), digits=3)


def test_the_estimate_for_a_callable_sees_a_jump_and_refuses_a_cusp():
    step = lb.Density(lambda t: 1 + (t > 0.55) / 100, 0, 1, normalize=True, points=[0.55])
    found = lb.RegularQuantile(radius="1/4").check(step)
    assert not found and not found.certified and float(found.witness) == pytest.approx(0.55, abs=1e-3)
    cusp = lb.Density(lambda t: 1 + abs(t - 0.5) ** 0.5, 0, 1, normalize=True, points=[0.5])
    with pytest.raises(lb.PrecisionError, match="does not settle"):
        lb.RegularQuantile(radius="1/4").check(cusp)
