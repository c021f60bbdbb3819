"""Named laws with a density whose tails fall at least exponentially. All their values are certified."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lbtools.laws.law import Law
from lbtools.laws.reading import read_interval, read_shape
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.constants import beta_function, gamma_function, raised
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.measures.terms.tailed_profiles import GammaProfile
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial, X

if TYPE_CHECKING:
    import numpy as np

_MAX_POLYNOMIAL = 24  # a whole power above this is cheaper as a power than expanded


class Uniform(Law):
    """The uniform law on [lo, hi].

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        lo: The left end.
        hi: The right end.

    Raises:
        InputError: `lo` is not less than `hi`.

    Examples:
        >>> Uniform(0, 2).variance().format(5)
        '0.33333'
    """

    def __init__(self, lo: Number, hi: Number) -> None:
        ends = exact(lo, "lo"), exact(hi, "hi")
        read_interval(*ends)
        self._define("Uniform", ends, Measure.of(Piece(*ends, Polynomial.of([1 / (ends[1] - ends[0])]))))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self._float_arguments[0], self._float_arguments[1], count)


class Normal(Law):
    """The normal law. It is an atom, smoothed, so it cancels exactly against other smoothed atoms.

    Args:
        mean: The mean.
        sd: The standard deviation.

    Raises:
        InputError: `sd` is not positive.

    Examples:
        >>> Normal().survival(40).format(5)
        '3.6559e-350'
    """

    def __init__(self, mean: Number = 0, sd: Number = 1) -> None:
        centre, spread = exact(mean, "mean"), positive(sd, "sd")
        self._define("Normal", (centre, spread), Measure({spread**2: [Atom(centre, ONE)]}))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.normal(self._float_arguments[0], self._float_arguments[1], count)


class Exponential(Law):
    """The density rate·exp(−rate·x) for x ≥ 0.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        rate: One over the mean.

    Raises:
        InputError: `rate` is not positive.

    Examples:
        >>> Exponential(2).quantile("1/2").format(5)
        '0.34657'
    """

    def __init__(self, rate: Number = 1) -> None:
        speed = positive(rate, "rate")
        self._define("Exponential", (speed,), Measure.of(Piece(ZERO, None, Polynomial.of([speed]), -speed)))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.exponential(1 / self._float_arguments[0], count)


class Laplace(Law):
    """The density exp(−|x − loc|/scale)/(2·scale).

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        loc: The mean.
        scale: The mean distance from it.

    Raises:
        InputError: `scale` is not positive.

    Examples:
        >>> Laplace(0, 3).variance().format(5)
        '18'
    """

    def __init__(self, loc: Number = 0, scale: Number = 1) -> None:
        centre, spread, half = exact(loc, "loc"), positive(scale, "scale"), Polynomial.of([HALF])
        standard = Measure.of(Piece(None, ZERO, half, ONE), Piece(ZERO, None, half, -ONE))
        self._define("Laplace", (centre, spread), standard.moved(spread, centre))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.laplace(self._float_arguments[0], self._float_arguments[1], count)


class Gamma(Law):
    """The density proportional to x^(shape−1)·exp(−x/scale) for x > 0.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        shape: Positive, and at most 1e12.
        scale: The mean is shape·scale.

    Raises:
        InputError: A parameter is not positive, or is past its limit.

    Examples:
        >>> Gamma("1/2", 2).cdf(1).format(6)
        '0.682689'
    """

    def __init__(self, shape: Number, scale: Number = 1) -> None:
        size, spread = read_shape(shape, "shape"), positive(scale, "scale")
        factor = Polynomial.of([raised(spread, -size) / gamma_function(size)])
        if size.is_integer and size <= _MAX_POLYNOMIAL:
            measure = Measure.of(Piece(ZERO, None, factor * X ** (int(size) - 1), -1 / spread))
        else:
            measure = Measure.of(CurveTerm(ZERO, None, factor, GammaProfile(ZERO, size - 1, -1 / spread)))
        self._define("Gamma", (size, spread), measure)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.gamma(self._float_arguments[0], self._float_arguments[1], count)


class Beta(Law):
    """The density proportional to x^(a−1)·(1 − x)^(b−1) on [0, 1]. Beta(β, 1) is the power law P(X ≤ x) = x^β.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        a: Positive, and at most 1e12.
        b: The same.

    Raises:
        InputError: A shape is not positive, or is past its limit.

    Examples:
        >>> Beta(40, 10**8).mean().format(8)
        '3.9999984e-7'
    """

    def __init__(self, a: Number, b: Number) -> None:
        shape = read_shape(a, "a"), read_shape(b, "b")
        scale = shape[0] * shape[1] if ONE in shape else 1 / beta_function(*shape)
        factor, powers = Polynomial.of([scale]), []
        for point, line, parameter in ((ZERO, [0, 1], shape[0]), (ONE, [1, -1], shape[1])):
            if parameter.is_integer and parameter <= _MAX_POLYNOMIAL and max(shape) <= 1000:
                factor *= Polynomial.of(line) ** (int(parameter) - 1)
            else:
                powers.append((point, parameter - 1))
        term = CurveTerm(ZERO, ONE, factor, PowerProfile(powers)) if powers else Piece(ZERO, ONE, factor)
        self._define("Beta", shape, Measure.of(term))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.beta(self._float_arguments[0], self._float_arguments[1], count)
