import math
import random

import pytest

import lbtools as lb
from lbtools.bounds.bandits.integer_minimum import ArmKL, integer_minimum

NEED = lb.Enclosure.of(2)


def steps(*parts):
    """A sum of rising terms height/(1 + (knee/m)^power), each at most height·m/knee."""

    def value(m):
        return sum(height / (1 + (knee / m) ** power) for height, knee, power in parts)

    ceiling, slope = sum(part[0] for part in parts), sum(height / knee for height, knee, _ in parts)
    return value, ArmKL(lambda m, _: lb.Enclosure.of(lb.exact(value(m))), *map(lb.Enclosure.of, (ceiling, slope)))


@pytest.mark.parametrize("seed", range(25))
def test_against_every_m(seed):
    rng = random.Random(seed)
    made = [
        steps(*[(10 ** rng.uniform(-4, 0), 10 ** rng.uniform(0, 3), rng.choice([1, 3, 9])) for _ in range(3)])
        for _ in range(3)
    ]
    (values, curves) = zip(*made, strict=True)
    costs = [m * max(1, 2 / min(value(m) for value in values)) for m in range(1, 4000)]
    assert costs.index(min(costs)) < 3500
    found = integer_minimum(curves[:2], curves[2:], NEED, lb.exact("1.1"))
    assert found.bound <= min(costs)
    assert float(found.bound * found.factor) == pytest.approx(costs[found.m - 1], rel=1e-4)


def test_the_proof_finds_a_narrow_valley_that_the_search_misses():
    value, curve = steps((1e-6, 10, 1), (1e-3, 1e3, 60), (1, 1e9, 3))
    found = integer_minimum([curve], [], NEED, lb.exact("1.1"))
    assert 1000 < found.m < 1200
    assert found.bound <= min(m * 2 / value(m) for m in range(1000, 1200))


def test_a_long_flat_valley_widens_the_factor_and_ends():
    curve = ArmKL(lambda m, _: lb.Enclosure.of(m * lb.exact("1e-80")), *map(lb.Enclosure.of, (math.inf, "1e-78")))
    found = integer_minimum([curve], [], NEED, lb.exact("1.1"))
    assert 2 < found.factor < 100
    assert float(found.bound * found.factor) == pytest.approx(2e80, rel=1e-4)


def test_an_uncertified_value_makes_the_bound_uncertified():
    value, _ = steps((1e-3, 100, 3))
    rough = ArmKL(lambda m, _: lb.Enclosure.of(value(m)), lb.Enclosure.of("1e-3"), lb.Enclosure.of("1e-5"))
    assert not integer_minimum([rough], [], NEED, lb.exact(2)).bound.certified
