import math

import pytest
from scipy import integrate, stats

import lbtools as lb


@pytest.mark.parametrize("count", [2, 3, 50, 10**6])
@pytest.mark.parametrize("shift", [0.05, 1, 2.5, 7])
def test_below_the_least_error_among_orthogonal_signals(count, shift):
    right = integrate.quad(lambda z: stats.norm.pdf(z - shift) * stats.norm.cdf(z) ** (count - 1), -10, 20)[0]
    bound = lb.fano(lb.Normal(0, 1), [(lb.Normal(shift, 1), count)], 1, digits=8)
    assert bound.value.certified and all(value.lower <= 1 - right for value in bound.routes.values())
    assert float(bound.routes["KL"]) >= 1 - (shift**2 / 2 + math.log(2)) / math.log(count)


@pytest.mark.parametrize(("count", "right"), [(2, "0.7"), (5, "0.21"), (5, "0.9")])
def test_both_routes_are_exact_for_a_symmetric_channel(count, right):
    wrong = (1 - lb.exact(right)) / (count - 1)
    laws = [lb.Discrete(range(count), [right if i == j else wrong for i in range(count)]) for j in range(count)]
    bound = lb.fano(lb.Discrete(range(count), [lb.exact(1) / count] * count), laws, 1)
    assert all(
        value.contains(1 - lb.exact(right)) and value.upper - value.lower < 1e-12 for value in bound.routes.values()
    )


def test_the_extremes():
    assert lb.fano(lb.Dirac(0), [(lb.Dirac(0), 4)], 1e40).value.contains("3/4")
    assert lb.fano(lb.Dirac(0), [lb.Dirac(0), lb.Dirac(1)], 1).value == 0
    assert lb.fano(lb.Normal(0, 1), [(lb.Normal(1, 1), 10**50)], 1e40, digits=5).value == 0


@pytest.mark.parametrize(
    ("hypotheses", "message"),
    [
        ([lb.Dirac(0)], "at least 2"),
        ([(lb.Dirac(0), 1.5)], "whole number"),
        ([1, 2], "must be a law"),
        ([], "non-empty"),
    ],
)
def test_refusals(hypotheses, message):
    with pytest.raises(lb.InputError, match=message):
        lb.fano(lb.Dirac(0), hypotheses, 1)


@pytest.mark.parametrize(
    ("argument", "arguments"),
    [(lb.fano, (lb.Dirac(0), [lb.Dirac(0)] * 2)), (lb.fano_packing, (lb.Coordinate(lb.Dirac(0), lb.Dirac(0), 1),))],
)
def test_digits_are_read_as_given(argument, arguments):
    assert argument(*arguments, 1, routes="chi2", digits=1000).value.contains("1/2")
    for digits in (None, -1, 2.5):
        with pytest.raises(lb.InputError, match=f"digits .* not {digits}"):
            argument(*arguments, 1, digits=digits)
