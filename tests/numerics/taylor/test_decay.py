"""Random envelopes against their definition, evaluated by mpmath."""

import random

import mpmath
import pytest
from flint import arb

from lbtools import exact
from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.decay import Decay, Slow, above_sum

POINTS = (0, 0.01, 1, 30, 1e4)


def draw(rng):
    def part(lo, hi):
        return exact(rng.randint(8 * lo, 8 * hi)) / 8 * rng.randint(0, 1)

    slow = Slow(exact(rng.randint(2, 40)), exact(rng.randint(-48, 8)) / 8, part(-1, 0), part(-1, 0))
    return Decay(arb(rng.randint(1, 5)), part(-1, 0) / 64, part(-1, 0), part(-1, 1), slow)


def log_of(decay, s):
    reach, k, g, h = map(float, decay.slow or Slow(exact(1)))
    rise, (a, b, c) = mpmath.log1p(s / reach), map(float, (decay.a, decay.b, decay.c))
    slow = k * rise + g * rise**2 + h * ((reach + s) * rise - s)
    return mpmath.log(float(decay.scale)) + a * s * s + b * s + c + slow


def at_most(left, right):
    return left <= right + 1e-7 * (1 + abs(right))


@pytest.fixture(params=range(12))
def pair(request):
    rng = random.Random(request.param)
    with working_precision(64):
        yield draw(rng), draw(rng)


def test_operations_round_the_way_they_say(pair):
    first, second = pair
    for s in POINTS:
        own, other = log_of(first, s), log_of(second, s)
        assert log_of(first.moved(exact(3)), s) == pytest.approx(log_of(first, s + 3))
        assert log_of(first.stretched(exact(4)), 4 * s) == pytest.approx(own)
        assert at_most(log_of(first.plain(-1), s), own) and at_most(own, log_of(first.plain(1), s))
        assert at_most(own + other, log_of(first * second, s)) and at_most(own - other, log_of(first / second, s))
        assert at_most(log_of(first.product(second, -1), s), own + other)
        assert at_most(mpmath.log(mpmath.exp(own) + mpmath.exp(other)), log_of(above_sum(pair), s))


def test_integrals_are_bounded(pair):
    first, second = pair
    cuts, ratio = [0, 3, 30, 1e3, 1e6], first / second

    def integral(weight):
        return mpmath.fp.quad(lambda s: float(mpmath.exp(log_of(first, s)) * weight(s)), cuts, maxdegree=3)

    for bound, weight in [
        (lambda: first.moment(exact("3/2")), lambda s: s**1.5),
        (lambda: first.log_moment(ratio), lambda s: 1 + max(log_of(ratio, s), 0)),
    ]:
        try:
            assert integral(weight) <= 1.001 * float(bound())
        except TooWide:
            assert not first.b  # an exponential always has a bound, once it falls


def test_smoothing_is_bounded(pair):
    decay = pair[0]
    for s in (0, 5, 200):
        grid = [y / 8 for y in range(max(0, 8 * s - 400), 8 * s + 100, 2)]
        total = sum(mpmath.exp(log_of(decay, y + 1 / 8)) * mpmath.npdf(s - y - 1 / 8, 0, 2) for y in grid) / 4
        assert mpmath.log(total) <= log_of(decay.smoothed(exact(4)), s) + 0.01
