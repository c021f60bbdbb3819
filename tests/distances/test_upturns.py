"""An estimate must not stop where a law underflows, if its ratio to the other law goes on growing."""

import numpy as np
import pytest
from scipy import stats

import lbtools as lb

LAPLACE = lb.Density(lambda x: np.exp(-abs(x)) / 2)


@pytest.mark.parametrize(
    "infinite",
    [
        lambda: lb.chi2(stats.planck(2), lb.Poisson(1)),
        lambda: lb.chi2(stats.planck(2), lb.Poisson(200)),
        lambda: lb.renyi(stats.logser(0.5), lb.Poisson(1), order=3),
        lambda: lb.chi2(LAPLACE, lb.Normal(0, 100)),
    ],
)
def test_an_infinite_value_gets_no_finite_estimate(infinite):
    with pytest.raises(lb.PrecisionError, match="may be infinite"):
        infinite()


def test_a_ratio_that_grows_slowly_enough_keeps_its_estimate():
    assert lb.chi2(LAPLACE, lb.Laplace(0, "0.6")).contains("4/5")
    exactly = lb.chi2(lb.Geometric(1 - lb.exp(-2)), lb.Geometric("1/2"))
    assert lb.chi2(stats.planck(2, loc=1), lb.Geometric("1/2")).overlaps(exactly)
