import math

import pytest
from scipy import stats

import lbtools as lb


@pytest.mark.parametrize(("dimension", "apart"), [(1, 1), (6, 2), (7, 3), (10, 4), (9, 9)])
def test_a_greedy_packing_is_at_least_that_large(dimension, apart):
    words = []
    for word in range(2**dimension):
        words += [word] * all((word ^ other).bit_count() >= apart for other in words)
    assert 1.99 < lb.exp(lb.varshamov_gilbert(dimension, apart)) < len(words) + 1e-9


def test_the_entropy_bound_is_just_below_the_count():
    counted = 2001 * math.log(2) - math.log(sum(math.comb(2001, i) for i in range(251)))
    assert counted - 5 < lb.varshamov_gilbert(2001) < counted
    assert float(lb.varshamov_gilbert(8e40)) == pytest.approx(8e40 * (math.log(2) - stats.entropy([1, 7])))
    assert lb.varshamov_gilbert(10**4, 9000).contains(lb.log(2))


@pytest.mark.parametrize(("dimension", "apart"), [(1, 1), (8, 1), (40, 5), (400, 100), (5000, 625)])
@pytest.mark.parametrize("shift", [0.05, 0.5, 1.3, 4])
def test_below_the_error_of_rounding_each_normal_mean(dimension, apart, shift):
    side = lb.Coordinate(lb.Normal(0, 1), lb.Normal(shift, 1), 1, dimension)
    bound = lb.fano_packing(side, 1, power=1, apart=apart, digits=6)
    # Rounding is minimax for the chance of so many wrong coordinates.
    truth = stats.binom.sf(math.ceil(apart / 2) - 1, dimension, stats.norm.sf(shift / 2))
    assert bound.radius.contains(apart / 2) and bound.value.certified and bound.value.lower <= truth
    assert shift > 0.05 or bound.value > 0.9 * truth


def test_the_radius_takes_the_shortest_coordinates():
    sides = [lb.Coordinate(lb.Normal(0, 1), lb.Normal("0.1", 1), d, count) for d, count in ((2, 10**20), (1, 5))]
    assert lb.fano_packing(sides, 1, apart=10, digits=5).radius.contains("5/2")


@pytest.mark.parametrize(
    ("change", "message"),
    [({"apart": 9}, "at most the dimension"), ({"apart": 0}, "apart"), ({"power": 0.5}, "a norm")],
)
def test_refusals(change, message):
    with pytest.raises(lb.InputError, match=message):
        lb.fano_packing(lb.Coordinate(lb.Dirac(0), lb.Dirac(1), 1, 8), 1, **change)
