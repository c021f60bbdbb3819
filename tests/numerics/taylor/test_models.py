"""A model must hold its function at every point, most of all when its series is far too short."""

import random

import pytest
from flint import acb, acb_poly, arb, arb_poly

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import exact
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model, polynomial_of
from lbtools.numerics.taylor.model_functions import atan, erf, sin_cos
from lbtools.numerics.taylor.model_shape import absolute_integral, maximum, solve

POINTS = [k / 16 for k in range(-16, 17)]
LONG = [1, -2, 0.5, 0.25, -1, 0.75, 0.5, -0.25, 1, 0.5, -0.5]
OPERATIONS = {
    "product": (lambda f, g: f * g, lambda a, b: a * b),
    "quotient": (lambda f, g: f / g, lambda a, b: a / b),
    "log": (lambda f, g: f.log(), lambda a, b: a.log()),
    "log1p": (lambda f, g: (f - g).log1p(), lambda a, b: (a - b).log1p()),
    "exp": (lambda f, g: f.exp().flat(), lambda a, b: a.exp()),
    "sum of exponentials": (lambda f, g: f.exp() - (g * 2).exp(), lambda a, b: a.exp() - (2 * b).exp()),
    "sqrt": (lambda f, g: (f * g.exp()).sqrt(), lambda a, b: (a * b.exp()).sqrt()),
    "power": (lambda f, g: f.power(exact("-5/2")), lambda a, b: a**-2.5),
    "sin": (lambda f, g: sin_cos(f * 3)[0], lambda a, b: (3 * a).sin()),
    "cos": (lambda f, g: sin_cos(f * 3)[1], lambda a, b: (3 * a).cos()),
    "erf": (lambda f, g: erf(f - g), lambda a, b: (a - b).erf()),
    "atan": (lambda f, g: atan(f - g), lambda a, b: (a - b).atan()),
    "polynomial": (lambda f, g: polynomial_of(arb_poly(LONG), f - g), lambda a, b: arb_poly(LONG)(a - b)),
}


def rough_function(rng):
    """A model, and a function that uses all of its error bound."""
    poly, error = arb_poly([2, *(rng.uniform(-0.5, 0.5) / k for k in (1, 2, 4))]), rng.choice([0, 2**-7])
    return Model(poly, arb(error)), lambda u: poly(arb(u)) + error * 0.999 * (-1) ** round(16 * u)


@pytest.mark.parametrize("terms", [4, 6, 12])
@pytest.mark.parametrize("name", OPERATIONS)
def test_operations_hold_the_true_function(name, terms):
    rng, (on_models, on_values), checked = random.Random(terms), OPERATIONS[name], 0
    with working_precision(100, terms):
        for _ in range(20):
            (f, f_at), (g, g_at) = rough_function(rng), rough_function(rng)
            try:
                model = on_models(f, g)
            except TooWide:
                continue
            checked += 1
            assert all(model.at(arb(u)).overlaps(on_values(f_at(u), g_at(u))) for u in POINTS)
    assert checked > 10


def test_a_function_that_may_vanish_is_not_inverted():
    with working_precision(64, 8), pytest.raises(TooWide):
        Model.constant(1) / Model(arb_poly([1, 1]))


def test_maximum_absolute_integral_and_inverse():
    with working_precision(100, 30):
        top = maximum(Model(arb_poly([1, 0.5, -1]))).value
        assert top.contains(1.0625) and top.rad() < 1e-25
        area = absolute_integral(Model(arb_poly([-0.5, 1]))).value
        assert area.contains(1.25) and area.rad() < 1e-25
        inverse = solve(Model(arb_poly([0, 0.25])).exp().flat(), Model(arb_poly([1, 0.125])))
        assert all(inverse.at(arb(u)).overlaps(4 * arb(u / 8).log1p()) for u in POINTS) and inverse.error < 1e-20


@pytest.mark.parametrize("side", [-1, 1])
def test_integrals_at_a_power_law_end(side):
    with working_precision(100, 10):
        # t^(-1/2)·t over u in [−1, 1], with du = 2 dt
        germ = Germ(exact("-1/2"), Model(arb_poly([0.5, -side / 2])), side)
        assert germ.integral().value.overlaps(arb(4) / 3) and germ.integral().value.rad() < 1e-25
        assert germ.integral(with_log=True).value.overlaps(arb(-8) / 9)


@pytest.mark.parametrize("terms", [4, 12, 40])
@pytest.mark.parametrize("exponent", [None, [1, 2, -1], [0, 3, -50], [2, -30, -4], [0, 0, -2000], [0, 90, 1]], ids=str)
def test_the_integral_of_a_product_against_an_exponential(exponent, terms):
    # Each function uses all of its error bound, and the exponent all of its radius.
    blurred = exponent and arb_poly([arb(c, 2**-20) for c in exponent])
    with working_precision(90, terms):
        first, second = Model(arb_poly(LONG[:4]), arb(2) ** -10, blurred), Model(arb_poly([3, 1, 2]), arb(2) ** -12)
        found = first.integral(second).value
        shifted = arb_poly([c + 2**-20 for c in exponent] if exponent else [])
        product = (arb_poly(LONG[:4]) + 2**-10) * arb_poly([3 + 2**-12, 1, 2])
        truth = acb.integral(lambda u, _: acb_poly(product)(u) * acb_poly(shifted)(u).exp(), -1, 1).real
    assert found.contains(truth) and (terms < 40 or exponent == [0, 90, 1] or found.rad() < abs(truth) / 20)


@pytest.mark.parametrize("side", [-1, 1])
def test_half_a_model(side):
    with working_precision(100, 12):
        whole = Model(arb_poly(LONG), arb(0), arb_poly([1, 2, -3]))
        assert all(whole.half(side).at(arb(u)).overlaps(whole.at(arb(u + side) / 2)) for u in POINTS)
