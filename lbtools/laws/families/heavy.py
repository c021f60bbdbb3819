"""Named laws with heavy tails. Their values are certified, and one that is infinite is proved so."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbtools.laws.law import Law
from lbtools.laws.reading import read_shape
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.constants import beta_function, raised
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.measures.terms.tailed_profiles import LogNormalProfile, StudentProfile
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import PI

if TYPE_CHECKING:
    import numpy as np


def _student(df: Exact, centre: Exact, spread: Exact) -> Measure:
    square = df * spread**2
    height = 1 / (square**HALF * beta_function(HALF, df / 2))
    return Measure.of(CurveTerm(None, None, Polynomial.of([height]), StudentProfile(centre, square, -(df + 1) / 2)))


class StudentT(Law):
    """Student's t law, of density proportional to (1 + z²/df)^(−(df+1)/2) for z = (x − loc)/scale.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        df: The degrees of freedom: positive, at most 1e12, and not only whole. Moments of lower order are finite.
        loc: The centre.
        scale: The unit of z.

    Raises:
        InputError: `df` or `scale` is not positive, or `df` is past its limit.

    Examples:
        >>> StudentT(3).variance().format(5), StudentT(2).variance()
        ('3', inf)
    """

    def __init__(self, df: Number, loc: Number = 0, scale: Number = 1) -> None:
        arguments = read_shape(df, "df"), exact(loc, "loc"), positive(scale, "scale")
        self._define("StudentT", arguments, _student(*arguments))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        df, centre, spread = self._float_arguments
        return centre + spread * rng.standard_t(df, count)


class Cauchy(Law):
    """The density 1/(π·scale·(1 + z²)) for z = (x − loc)/scale. It has no mean.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        loc: The median.
        scale: The distance from it to either quartile.

    Raises:
        InputError: `scale` is not positive.

    Examples:
        >>> Cauchy(0, 1).survival("1e100").format(6)
        '3.18310e-101'
    """

    def __init__(self, loc: Number = 0, scale: Number = 1) -> None:
        arguments = exact(loc, "loc"), positive(scale, "scale")
        self._define("Cauchy", arguments, _student(ONE, *arguments))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        centre, spread = self._float_arguments
        return centre + spread * rng.standard_cauchy(count)


class Pareto(Law):
    """The law with P(X > x) = (scale/x)^shape for x ≥ scale.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        shape: Positive, and at most 1e12. Moments of lower order are finite.
        scale: The left end of the support.

    Raises:
        InputError: A parameter is not positive, or is past its limit.

    Examples:
        >>> Pareto(1.05).mean().format(5), Pareto(1).mean()
        ('21', inf)
    """

    def __init__(self, shape: Number, scale: Number = 1) -> None:
        power, start = read_shape(shape, "shape"), positive(scale, "scale")
        term = CurveTerm(start, None, Polynomial.of([power * raised(start, power)]), PowerProfile([(ZERO, -power - 1)]))
        self._define("Pareto", (power, start), Measure.of(term))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        power, start = self._float_arguments
        return start * (1 + rng.pareto(power, count))


class LogNormal(Law):
    """The law of exp(N(mu, sigma²)).

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        mu: The mean of its logarithm.
        sigma: The standard deviation of its logarithm.

    Raises:
        InputError: `sigma` is not positive.

    Examples:
        >>> LogNormal(0, 1).mean().format(6)
        '1.64872'
    """

    def __init__(self, mu: Number = 0, sigma: Number = 1) -> None:
        centre, spread = exact(mu, "mu"), positive(sigma, "sigma")
        height = Polynomial.of([1 / (2 * PI * spread**2) ** HALF])
        term = CurveTerm(ZERO, None, height, LogNormalProfile(ZERO, 1, centre, spread**2))
        self._define("LogNormal", (centre, spread), Measure.of(term))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.lognormal(self._float_arguments[0], self._float_arguments[1], count)
