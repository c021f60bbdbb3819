import math

import mpmath
import numpy as np
import pytest
import sympy as sp

import lbtools as lb
from lbtools.numerics.watching import watch_rounding

EPS = lb.exact("1e-3")
ROUNDING = [
    lambda: float(EPS),
    lambda: math.sqrt(EPS),
    lambda: np.exp(EPS),
    lambda: np.exp(EPS * np.arange(2)),
    lambda: np.array([EPS], float),
    lambda: mpmath.exp(EPS),
    lambda: mpmath.mpf(2) * EPS,
    lambda: math.log(EPS.enclosure()),
    lambda: EPS.enclosure().mid,
    lambda: sp.log(EPS.enclosure()),
    lambda: sp.Symbol("x") * EPS.enclosure(),
    lambda: EPS * math.sqrt(EPS.as_fraction()),
    lambda: EPS * math.ceil(1 / EPS) ** 0.5,
]
KEEPING = [
    lambda: lb.sqrt(EPS) * math.pi,
    lambda: np.float64(2) * EPS,
    lambda: f"{EPS:.3e} {EPS.enclosure():.3f}",
    lambda: EPS * math.ceil(1 / EPS) * 0.5,
    lambda: lb.kl(lb.Uniform(0, 1), lb.Uniform(EPS, 1), sigma=1, digits=3),
]


@pytest.mark.parametrize("step", ROUNDING)
def test_rounding_by_the_user_is_seen_by_every_watch(step):
    with watch_rounding() as outer, watch_rounding() as inner:
        step()
    assert outer.rounded and inner.rounded


@pytest.mark.parametrize("step", KEEPING)
def test_exact_steps_and_the_toolkits_own_floats_are_not(step):
    with watch_rounding() as watch:
        step()
    assert watch.rounded is None
