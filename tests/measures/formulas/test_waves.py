import mpmath
import pytest
import sympy as sp

import lbtools as lb

x, R = sp.Symbol("x"), sp.Rational
PHI = sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)


@pytest.mark.parametrize("frequency", [1, 20, 200])
def test_a_wave_on_the_normal_law_is_smoothed_away(frequency):
    truth = lb.exp(-(lb.exact(frequency) ** 2) / 2) * (1 - lb.exp(-(frequency**2))) / 8
    wave = PHI * sp.sin(frequency * x) / 2
    for law in (lb.Normal() + lb.Perturbation([(None, None, wave)]), lb.Density(PHI + wave)):
        found = lb.chi2(law, lb.Normal(), sigma=1, digits=6)
        assert found.certified and found.contains(truth) and found > 0


def test_smoothing_in_closed_form_agrees_with_quadrature():
    formula = (x**2 - x + 2) * sp.exp(-(x**2) + x / 3) * sp.cos(3 * x + 1)
    function = sp.lambdify(x, formula, "mpmath")
    wave = lb.Perturbation([(None, None, formula)], centre=1, width=2)
    assert float(wave.moment(0)) == pytest.approx(2 * float(mpmath.quad(function, mpmath.linspace(-8, 8, 9))))
    smoothed = wave._measure.smoothed(lb.exact("1/4")).value(lb.exact(2))
    truth = mpmath.quad(lambda y: function((y - 1) / 2) * mpmath.npdf(2 - y, 0, 0.5), mpmath.linspace(-3, 7, 6))
    assert float(smoothed) == pytest.approx(float(truth))


def test_damped_waves_have_exact_moments():
    wave = lb.Perturbation([(0, None, x * sp.exp(-2 * x) * sp.sin(3 * x))])
    assert wave.exact_moment(0) == lb.exact("12/169")  # Im 1/(2 − 3i)²
    assert lb.Perturbation([(-1, 1, sp.sin(sp.pi * x) ** 3)]).exact_moment(1) == lb.exact("4/(3*pi)")
