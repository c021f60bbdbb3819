import pytest
import sympy

import lbtools as lb

ATOMS = lb.Discrete([0, 1, 10], ["1/4", "1/2", "1/4"])
LOG = lb.log


@pytest.mark.parametrize(
    ("functional", "law", "value"),
    [
        (lb.Mean(), lb.Beta(2, 3), "2/5"),
        (lb.Median(), lb.Exponential(2), LOG(2) / 2),
        (lb.Median(), lb.Uniform(-1, 1).smoothed(1), 0),
        (lb.Quantile("1/4"), lb.Beta("1/2", 1), "1/16"),
        (lb.Quantile("1/4"), ATOMS, 0),
        (lb.Maximum(), ATOMS, 10),
        (lb.Minimum(), lb.Exponential(1).shifted(3), 3),
        (lb.TrimmedMean("1/4"), lb.Exponential(1), 1 + (3 * LOG("4/3") - LOG(4)) / 2),
        (lb.TrimmedMean("1/8"), ATOMS, "7/3"),
        (lb.QuantileMean("1/2", 1), lb.Normal(), lb.exact("sqrt(2/pi)")),
        (lb.QuantileUnionMean([(0, "1/4"), ("1/2", 1)]), lb.Uniform(0, 1), "13/24"),
        (lb.ConditionalMean([0, 0, 1], [("1/2", 1)]), lb.Normal(), 1),
        (lb.ConditionalMean(sympy.exp(sympy.Symbol("t")), [(0, "1/2")]), lb.Uniform(0, 2), lb.exp(1) - 1),
    ],
)
def test_closed_forms(functional, law, value):
    found = functional(law, digits=30)
    assert found.certified and found.overlaps(value) and found.upper - found.lower <= 2e-30 * abs(found.mid)


def test_unbounded_extremes_are_infinite():
    assert lb.Maximum()(lb.Normal()) > 10**99 and lb.Minimum()(lb.Normal()) < -(10**99)
    with pytest.raises(lb.InputError, match="both laws is infinite"):
        lb.Maximum().gap(lb.Normal(), lb.Normal(1, 1))


def test_a_gap_keeps_its_digits_however_many_cancel():
    law = lb.Exponential(1).smoothed("1/10")
    assert lb.TrimmedMean("1/4").gap(law, law.shifted("1e-60")).format(12) == "1.00000000000e-60"
    assert lb.Median().gap(lb.Beta(2, 3), lb.Piecewise([(0, 1, [0, 12, -24, 12])])) == 0


def test_a_users_own_functional_has_a_gap():
    class Deviation(lb.Functional):
        def __call__(self, law, digits=15):
            return lb.sqrt(law.variance(digits))

    assert Deviation().gap(lb.Normal(), lb.Normal(0, 1 + lb.exact("1e-50"))).format(12) == "1.00000000000e-50"


@pytest.mark.parametrize(
    "make",
    [
        lambda: lb.Quantile(1.5),
        lambda: lb.TrimmedMean("1/2"),
        lambda: lb.QuantileMean(0.6, 0.4),
        lambda: lb.QuantileUnionMean([(0, 0.5), (0.4, 1)]),
        lambda: lb.Mean()("Uniform(0, 1)"),
    ],
)
def test_bad_arguments(make):
    with pytest.raises(lb.InputError):
        make()


@pytest.mark.parametrize("side", [1, -1])
def test_a_normal_law_truncated_far_out(side):
    law = lb.Normal(5, 2).truncated(*sorted((5 + 2000 * side, 5 + 2030 * side)))
    excess = (lb.Mean()(law, 20) - 5) * side / 2 - 1000  # 1/z − 2/z³ + 10/z⁵ − …
    assert excess.certified and excess.format(10) == "0.0009999980000"
    assert float(abs(lb.Median()(law) - 5) / 2 - 1000) == pytest.approx(0.000693146, rel=1e-5)
    assert abs(law.sample(1000, 1).mean() - 5) / 2 - 1000 == pytest.approx(0.001, rel=0.15)


def test_heavy_tails():
    assert lb.TrimmedMean("1/4")(lb.Cauchy(1, 2)) == 1 and lb.TrimmedMean("1/4")(lb.Pareto("1/2")).contains("16/3")
    assert lb.QuantileMean(0, "1/2")(lb.Cauchy()) < -(10**99) and lb.Mean()(lb.Pareto(1)).certified
    assert lb.Mean().gap(lb.Pareto(1).scaled(-1), lb.Normal()) > 10**99
    assert "variance is infinite" in lb.BoundedVariance().check(lb.StudentT(2)).reason
    with pytest.raises(lb.InputError, match="does not exist"):
        lb.Mean()(lb.Cauchy())
    with pytest.raises(lb.InputError, match="both laws is infinite"):
        lb.Mean().gap(lb.Pareto(1), lb.Pareto("1/2"))


def test_endless_atoms():
    assert lb.Median()(lb.Poisson(10**6)) == 10**6 and lb.Maximum()(lb.Poisson(1)).is_infinite
    assert lb.QuantileMean("1/2", 1)(lb.Geometric("1/2")).contains(3)
