import mpmath
import pytest
from flint import acb, acb_poly, arb, arb_poly

import lbtools as lb
from lbtools.measures.formulas.oscillating.oscillations import Oscillation, square_integral
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.model import Model

WAVES = [(0, [1, 2j]), (17, [1 + 1j, -2, 0.5j]), (-17.25, [0.5, 1j])]


@pytest.mark.parametrize("error", [0, 0.001])
def test_the_square_of_waves_holds_every_function_that_the_errors_allow(error):
    def square(u):
        total = sum(mpmath.re(mpmath.polyval(c[::-1], u) * mpmath.expj(k * u)) for k, c in WAVES)
        return (total + 3 * error * mpmath.sign(total)) ** 2 * (2 + u + error)

    truth = mpmath.quad(square, mpmath.linspace(-1, 1, 9), method="gauss-legendre", maxdegree=4)
    with resolution(50):
        waves = [Oscillation(lb.exact(k), acb_poly([acb(z) for z in c]), arb(error)) for k, c in WAVES]
        found = square_integral(waves, Model(arb_poly([2, 1]), arb(error))).value
        assert abs(found.mid() - float(truth)) < found.rad() + 1e-11 < 1e-10 + 500 * error
