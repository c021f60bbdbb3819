import pytest
from scipy import stats

import lbtools as lb
from lbtools.laws.coercion import as_law


def test_a_law_is_returned_as_it_is():
    law = lb.Uniform(0, 1)
    assert as_law(law, "p") is law


def test_a_scipy_law_is_converted():
    assert float(as_law(stats.expon(scale=3), "p").mean()) == pytest.approx(3)


@pytest.mark.parametrize("value", [3, "Normal(0, 1)", None, [0.5, 0.5], lb.Normal])
def test_anything_else_is_refused_by_the_name_of_the_argument(value):
    with pytest.raises(lb.InputError, match="the weight must be a law"):
        as_law(value, "the weight")
