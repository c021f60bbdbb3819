import itertools
import pickle

import pytest
import sympy

import lbtools as lb

X = sympy.Symbol("x")


def by_sympy(profile, weight, lo=-100):
    """The integral of weight·h from lo, by separate arithmetic."""
    total = 0
    for start, end, coefficients in profile.pieces:
        start, end = max(sympy.Rational(str(start)), lo), sympy.Rational(str(end))
        primitive = sympy.Poly(weight * sum(sympy.Rational(str(c)) * X**i for i, c in enumerate(coefficients)), X)
        total += primitive.integrate()(end) - primitive.integrate()(start) if start < end else 0
    return total


def derivative(profile, order):
    return derivative(profile.derivative(), order - 1) if order else profile


@pytest.mark.parametrize(
    ("parity", "moments", "smoothness", "hollow"),
    list(itertools.product(["odd", "even", None], [0, 3, 4], [-1, 0, 2], [0, "1/3"])),
)
def test_a_profile_meets_every_condition(parity, moments, smoothness, hollow):
    support = (-1, 1) if parity else (-1, 2)
    h = lb.bump_profile(moments, parity, smoothness=smoothness, hollow=hollow, support=support)
    assert [by_sympy(h, X**order) for order in range(moments + 1)] == [0] * (moments + 1)
    assert by_sympy(h, X if parity == "even" else 1, lo=0) == 1
    if parity:
        assert h("-0.7") == h("0.7") * (-1 if parity == "odd" else 1) != 0
    if hollow:
        assert h("0.33") == h("-0.33") == 0
    for order in range(smoothness + 1):
        jumps = {}
        for lo, hi, coefficients in derivative(h, order).pieces:
            for x, side in ((lo, 1), (hi, -1)):
                jumps[x] = jumps.get(x, 0) + side * sum(c * x**i for i, c in enumerate(coefficients))
        assert not any(jumps.values())


def test_without_symmetry_or_smoothness_the_profile_is_a_legendre_polynomial():
    [(_, _, coefficients)] = lb.bump_profile(3, None, smoothness=-1, normalise=lambda h: h(1)).pieces
    assert coefficients == tuple(map(lb.exact, ["3/8", 0, "-30/8", 0, "35/8"]))


def test_normalisations():
    assert lb.bump_profile(3, normalise="next-moment").moment(5) == 1
    assert lb.bump_profile(3, "even", normalise=lambda h: -h(0))(0) == -1
    assert lb.bump_profile(2, normalise=lambda h: h.derivative()(0)).derivative()(0) == 1
    assert lb.bump_profile(2, None, support=(0, 1)).moment(3) == 1  # the two half integrals are forced to 0


def test_range_and_lipschitz_constant_enclose_the_true_ones_closely():
    h = lb.bump_profile(2)  # 36x − 96x² + 60x³ peaks at (8 − √19)/15
    peak = h((8 - lb.sqrt(19)) / 15)
    assert 0 < h.range[1] - peak < 1e-13
    assert h.range[0] == -h.range[1]
    assert h.lipschitz == 36
    smooth = lb.bump_profile(3, "even", smoothness=2)
    found = smooth.placed().lipschitz(20)
    assert found <= smooth.lipschitz <= found * (1 + lb.exact("1e-13"))


def test_a_bump_is_placed_exactly():
    width = lb.sqrt("3e-40")
    bump = lb.bump(4, centre="1/3", width=width, height=7)
    assert [bump.exact_moment(order) for order in range(5)] == [0] * 5
    assert bump.exact_moment(5) == 7 * width**6 * lb.bump_profile(4).moment(5) != 0


def test_many_moments_are_solved_exactly_and_once():
    h = lb.bump_profile(64)
    assert h.moment(63) == 0 != h.moment(65)
    assert lb.bump_profile(64) is h
    assert pickle.loads(pickle.dumps(h)) == h


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"moments": 130}, "moments must be a whole number from 0 to 129"),
        ({"parity": "Odd"}, "parity must be"),
        ({"smoothness": -2}, "smoothness"),
        ({"hollow": 1}, "hollow must be"),
        ({"hollow": "sqrt(1/2)"}, "must be a fraction"),
        ({"support": (0, 1)}, "parity=None"),
        ({"support": 1}, "two numbers"),
        ({"support": (1, 0), "parity": None}, "lo < hi"),
        ({"normalise": "mass"}, "half-mass"),
        ({"normalise": "half-mass", "parity": "even"}, "force this normalisation to 0"),
        ({"normalise": lambda h: h("1/2") ** 2}, "must be linear"),
        ({"normalise": lambda h: h("1/2") * lb.sqrt(2)}, "rational"),
        ({"width": 0}, "width must be positive"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.bump(**{"moments": 2, **arguments})


def test_a_width_with_a_logarithm_cancels_against_its_inverse():
    eps = lb.exact("0.0097")
    depth, shape = lb.log(1 / eps), [(-1, 1, [1, 0, -6, 0, 5])]
    bump = lb.Perturbation(shape, eps / depth, eps * depth, eps)
    assert bump.exact_moment(0) == 0
    assert lb.kl(lb.Normal() + bump, lb.Normal(), sigma="1/2").format(6) == "1.95782e-13"


def test_such_bumps_may_touch():
    width = lb.log(100) / 100
    pair = lb.bump(2, width=width, height="1e-3") + lb.bump(2, centre=2 * width, width=width, height="1e-3")
    base, one = lb.Uniform(-1, 1), lb.bump(2, width=width, height="1e-3")
    assert len(pair.knots) == 5 and lb.chi2(base + pair, base).overlaps(2 * lb.chi2(base + one, base))
