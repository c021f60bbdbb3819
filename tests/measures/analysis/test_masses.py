import pytest
import sympy as sp

import lbtools as lb

x, R = sp.Symbol("x"), sp.Rational
UNIT = lb.Uniform(0, 1)


def kernel(u):
    return sp.exp(-1 / (1 - u**2))


BALANCED = {
    "a wave": [(0, 1, sp.cos(2 * sp.pi * x) / 2)],
    "odd about its middle": [(0, 1, sp.sin(sp.sin(2 * x - 1)))],
    "an antiderivative": [(0, 1, 1 / (1 + x**2) - sp.pi / 4)],
    "a derivative of a smooth bump": [(0, 1, kernel(2 * x - 1).diff(x, 2) / 100)],
    "translates": [(0, "1/2", kernel(4 * x - 1)), ("1/2", 1, -kernel(4 * x - 3))],
    "mirror images": [(0, "1/2", sp.exp(x**3) / 2), ("1/2", 1, -sp.exp((1 - x) ** 3) / 2)],
}


@pytest.mark.parametrize("pieces", BALANCED.values(), ids=BALANCED)
def test_a_mass_of_zero_is_proved_and_a_tiny_one_is_seen(pieces):
    change = lb.Perturbation(pieces)
    assert (UNIT + change).certified and change.exact_moment(0) == 0
    with pytest.raises(lb.InputError, match="mass must be 0"):
        UNIT + (change + lb.Perturbation([(0, 1, [1])], height="1e-200"))


def test_a_mass_that_only_looks_like_zero_certifies_nothing():
    integral = R("1.46265174590718160880404858685698815512087009621673918566011458021876331429097917089998")
    law = UNIT + lb.Perturbation([(0, 1, (sp.exp(x**2) - integral) / 2)])
    assert not law.certified and not lb.kl(law, UNIT, digits=5).certified


def test_symmetry_does_not_hide_a_pole():
    with pytest.raises(lb.InputError, match="infinite"):
        UNIT + lb.Perturbation([(0, 1, 1 / (x - R(1, 2)))], height="1e-9")


def test_a_positive_density_that_is_signed_before_smoothing_is_refused_for_that_reason():
    base = lb.Mixture([("1/2", lb.Normal(-1, 1)), ("1/2", lb.Normal(1, 1))])
    with pytest.raises(lb.InputError, match="one Gaussian smoothing"):
        base + (lb.Normal(1, 1) - lb.Normal(0, 1)) * lb.exact("1/20")
