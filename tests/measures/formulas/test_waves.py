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


def ripple(h):
    """9/1000·h²·H(x/h), where H has its spectrum in 1 ≤ |t| ≤ 3."""
    shape = (sp.sin(x / 4) / (x / 4)) ** 4 * sp.cos(2 * x)
    return lb.Perturbation([(None, None, shape)], width=h, height=lb.exact(h) ** 2 * "9/1000")


@pytest.mark.parametrize(("h", "truth"), [("1/3", "4.11174e-15"), ("1/8", "4.04090e-46")])
def test_a_band_limited_wave_on_the_cauchy_law(h, truth):
    found = lb.chi2(lb.Cauchy() + ripple(h), lb.Cauchy(), sigma=1, digits=7)
    assert found.certified and found.format(6) == truth


def test_band_limited_masses_are_exact():
    for formula, mass in ((sp.sinc(x) ** 2, "pi"), (sp.sinc(x) ** 3, "3*pi/4"), (sp.sinc(x) ** 4 * sp.cos(4 * x), 0)):
        assert lb.Perturbation([(None, None, formula)]).exact_moment(0) == lb.exact(mass)
    with pytest.raises(lb.InputError, match="mass must be 0"):
        lb.Cauchy() + lb.Perturbation([(None, None, sp.sinc(x) ** 4 * sp.cos(3.999 * x))], height="1e-3")


@pytest.mark.parametrize("point", [1, 3, -40])
def test_smoothing_by_the_spectrum_agrees_with_quadrature(point):
    formula = sp.sin(x) ** 3 / x**3 * sp.sin(2 * x + 1)
    function = sp.lambdify(x, formula, "mpmath")
    smoothed = lb.Perturbation([(None, None, formula)], centre=1, width=2)._measure.smoothed(lb.exact("1/4"))
    truth = mpmath.quad(lambda z: function((point + z - 1) / 2) * mpmath.npdf(z, 0, 0.5), [-5, -2, 0.1, 2, 5])
    assert float(smoothed.value(lb.exact(point))) == pytest.approx(float(truth), rel=1e-9)
