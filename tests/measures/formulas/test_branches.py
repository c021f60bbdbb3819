import json

import pytest
import sympy as sp

import lbtools as lb

x, R = sp.Symbol("x"), sp.Rational
UNIT = lb.Uniform(0, 1)


def indicator(test):
    return sp.Piecewise((1, test), (0, True))


def notch(centre, width, rise):
    below, above = (x > centre - width) & (x < centre), (x >= centre) & (x < centre + width)
    return sp.Piecewise((1 + rise, below), (1 - rise, above), (1, True))


@pytest.mark.parametrize(("centre", "depth"), [(sp.sqrt(3) / 3, 130), (sp.log(2), 400), (sp.pi / 4, 2000)])
def test_a_branch_counts_however_narrow(centre, depth):
    width = R(1, 10**depth)
    distance = lb.tv(lb.Density(notch(centre, width, R(1, 3)), 0, 1), UNIT)
    assert distance.certified and distance.contains(width / 3) and distance > 0
    with pytest.raises(lb.InputError, match="negative"):
        lb.Density(notch(centre, width, 2), 0, 1)


@pytest.mark.parametrize(
    ("test", "length"),
    [
        (sp.Contains(x, sp.Interval.open(R(1, 5), 3)), "4/5"),
        (sp.Contains(x**2, sp.Union(sp.Interval(0, R(1, 16)), sp.Interval(R(1, 4), 2))), "3/4"),
        (~sp.Contains(x, sp.FiniteSet(R(1, 2))), 1),
        (sp.Q.positive(x - R(1, 3)), "2/3"),
        (sp.Q.le(sp.exp(x), 2), "log(2)"),
        (sp.Xor(x < R(1, 2), x < R(1, 3)), "1/6"),
        (sp.sin(5 * sp.pi * x) > 0, "3/5"),
        (sp.Abs(x - R(1, 2)) < R(1, 10**150), "2e-150"),
        (sp.log(x) < -400, "exp(-400)"),
        (sp.cos(x) > x, "0.7390851332151606416553120876738734"),
    ],
)
def test_conditions(test, length):
    found = UNIT.expect(indicator(test))
    assert found.certified and found.contains(length) and found > 0 and UNIT.expect(test).contains(length)


def test_two_zeros_closer_than_any_panel_are_both_found():
    found = UNIT.expect(indicator(sp.cos(x - R(1, 2)) > 1 - R(2, 10**100)), digits=6)
    assert found.certified and found.format(6) == "4.00000e-50"


def test_a_condition_is_read_only_where_it_is_reached():
    guarded = sp.Piecewise((0, x <= 0), (1, sp.log(x) < -1), (0, True))
    assert lb.Uniform(-1, 1).expect(guarded).contains("1/(2*e)")


def test_a_condition_that_cannot_be_decided_is_refused():
    with pytest.raises(lb.InputError, match="cannot be decided"):
        UNIT.expect(indicator(sp.Contains(x, sp.S.Rationals)))


def test_atoms_fall_on_the_right_side_of_a_cut():
    tiny = R(1, 10**200)
    law = lb.Discrete([sp.sqrt(2) - tiny, sp.sqrt(2), sp.sqrt(2) + tiny], ["1/7", "2/7", "4/7"])
    for test, mass in ((x**2 < 2, "1/7"), (x**2 <= 2, "3/7"), (sp.Ne(x**2, 2), "5/7")):
        assert law.expect(indicator(test)).contains(mass)


def test_steps():
    assert UNIT.expect(sp.floor(4 * x)) == 1.5 and UNIT.expect(sp.frac(7 * x)) == 0.5
    assert UNIT.expect(sp.ceiling(2 * x**2)).contains("2 - sqrt(1/2)")
    stairs = lb.Density((1 + sp.floor(3 * x)) / 2, 0, 1)
    assert stairs.certified and lb.Law.from_json(json.loads(json.dumps(stairs.to_json()))) == stairs


@pytest.mark.parametrize(
    ("formula", "limit"),
    [
        (x * sp.log(x), 0),
        (abs(x) * sp.log(abs(x)), 0),
        (x**x, 1),
        (((1 + x) ** (1 / x) - sp.E) / x, "-e/2"),
        ((1 + x) ** (1 / x), "e"),
        (sp.sin(x) / x + sp.Heaviside(x), "3/2"),
        (1 / (sp.exp(x) - 1) - 1 / x, "-1/2"),
        (x * sp.sin(1 / x), 0),
        (sp.exp(-1 / x**2) / x**30, 0),
    ],
)
def test_an_atom_at_a_removable_point_gets_the_limit(formula, limit):
    found = lb.Dirac(0).expect(formula)
    assert found.certified and found.contains(limit)


@pytest.mark.parametrize("formula", [abs(x) / x, sp.atan(1 / x), sp.log(x), 1 / x**2])
def test_an_atom_where_there_is_no_limit_is_refused(formula):
    with pytest.raises(lb.InputError, match="neither a value nor a finite limit"):
        lb.Dirac(0).expect(formula)


def test_a_wave_that_makes_its_base_touch_zero():
    unit, wave = lb.Uniform(0, 1), lb.Perturbation([(0, 1, sp.cos(2 * sp.pi * x))])
    found = lb.kl(unit + wave, unit, digits=6)
    assert found.certified and found.contains("1 - log(2)")
    with pytest.raises(lb.InputError, match="negative"):
        unit + wave * (1 + lb.exact("1e-90"))


@pytest.mark.parametrize(
    ("h", "cause"),
    [
        (sp.DiracDelta(2 * x - 1), "DiracDelta"),
        (sp.SingularityFunction(x, sp.Rational(1, 2), -1), "DiracDelta"),
        (sp.Function("f")(x), "f in a formula cannot be evaluated"),
        (0**x, "raises 0 to a variable power"),
    ],
    ids=str,
)
def test_what_is_no_function_is_refused(h, cause):
    with pytest.raises(lb.InputError, match=cause):
        lb.Uniform(0, 1).expect(h)


def test_a_derivative_and_a_singularity_function():
    found = lb.Uniform(0, 1).expect(sp.Derivative(x**3, x) + sp.SingularityFunction(x, sp.Rational(1, 2), 1))
    assert found.certified and found.contains("9/8")
