import itertools

import numpy as np
import pytest
from scipy import integrate, stats

import lbtools as lb


def normal(shift, count=1):
    return lb.Coordinate(lb.Normal(0, 1), lb.Normal(shift, 1), shift, count)


@pytest.mark.parametrize(("shift", "n"), [(0.1, 1), (1, 1), (0.2, 30), (3, 2)])
def test_below_the_minimax_risks_of_normal_means_on_a_cube(shift, n):
    a = shift * n**0.5 / 2
    hamming = stats.norm.sf(a)
    squared = (shift / 2) ** 2 * integrate.quad(lambda z: stats.norm.pdf(z) / np.cosh(a * (z + a)) ** 2, -12, 12)[0]
    for power, truth in ((1, shift * hamming), (2, squared), ("1/2", shift**0.5 * hamming)):
        bound = lb.assouad(normal(shift, 10**30), n, power=power, digits=6)
        assert bound.value.certified and truth / 10 < float(bound.value) / 1e30 <= truth * (1 + 1e-6)


def test_bumps_on_a_density_against_every_sample():
    cells, n, tilt = 3, 4, 0.5
    corners = np.array(list(itertools.product([0, 1], repeat=cells)))
    masses = np.stack([1 + tilt * corners, 1 - tilt * corners], axis=2).reshape(len(corners), -1) / (2 * cells)
    likelihoods = np.array([masses[:, list(sample)].prod(axis=1) for sample in itertools.product(range(6), repeat=n)])
    truth = np.minimum(likelihoods @ corners, likelihoods @ (1 - corners)).sum() / len(corners)
    flat = lb.Uniform(0, 6)
    side = lb.Coordinate(flat, flat + lb.Perturbation([(0, 1, [1]), (1, 2, [-1])], height=tilt / 6), 1, cells)
    assert 0.7 * truth < lb.assouad(side, n, power=1).value < truth


def test_distinct_coordinates_add_up():
    sides = [normal(1, 5), normal("1/2", 7)]
    whole, *parts = (lb.assouad(cube, 2, routes="KL").value for cube in (sides, *sides))
    assert whole.overlaps(parts[0] + parts[1])


def test_the_label_follows_the_distance():
    side = lb.Coordinate(lb.Normal(0, 1), lb.Normal(1, 1), lb.Enclosure(1, 1, certified=False), 80)
    assert not lb.assouad(side, 1, routes="KL").value.certified
    assert not lb.fano_packing(side, 1).value.certified


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: normal(0), "distance must be positive"),
        (lambda: normal(-1), "distance must be positive"),
        (lambda: normal(1, 0), "count must be a whole number"),
        (lambda: lb.assouad([], 1), "lb.Coordinate"),
        (lambda: lb.assouad(lb.Normal(0, 1), 1), "lb.Coordinate"),
        (lambda: lb.assouad(normal(1), 0), "n must be a whole number"),
        (lambda: lb.assouad(normal(1), 1, power=0), "power must be positive"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(lb.InputError, match=message):
        call()
