"""Named laws on whole numbers. No tail is cut, and all their values are certified."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from lbtools.laws.law import Law
from lbtools.laws.reading import read_level, read_shape
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.counts import KatzCounts
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom
from lbtools.numerics import limits
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial

if TYPE_CHECKING:
    import numpy as np

_MAX_LISTED_TRIALS = 64
_MAX_DRAWN = 1e16  # numpy draws 64-bit integers, and clips or refuses those past 9e18


def _counts(alpha: Exact, beta: Exact, origin: Exact = ZERO) -> Measure:
    """The weights whose ratio is w(k + 1)/w(k) = (alpha + beta·k)/(k + 1), from the origin on."""
    if not alpha:
        return Measure.of(Atom(origin, ONE))
    counts = KatzCounts(alpha, beta)
    return Measure.of(Lattice(0, counts.last, Polynomial.of([1]), counts, origin))


def _read_chance(p: Number) -> Exact:
    return positive(read_level(p, "p"), "p")


def _many_failures(successes: float, p: float, count: int, rng: np.random.Generator) -> Floats:
    """Negative binomial draws, as Poisson draws of a gamma mean. Past numpy's range a Poisson law is all but normal."""
    import numpy as np

    means = rng.gamma(successes, (1 - p) / p, count)
    drawn = rng.poisson(np.minimum(means, _MAX_DRAWN))
    return np.where(means < _MAX_DRAWN, drawn, rng.normal(means, np.sqrt(means)))


class Bernoulli(Law):
    """1 with probability p, and else 0.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        p: From 0 to 1.

    Raises:
        InputError: `p` is out of range.

    Examples:
        >>> Bernoulli("1/4").variance().format(5)
        '0.1875'
    """

    def __init__(self, p: Number) -> None:
        chance = read_level(p, "p")
        self._define("Bernoulli", (chance,), Measure.of(Atom(ZERO, 1 - chance), Atom(ONE, chance)))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.binomial(1, self._float_arguments[0], count) * 1.0


class Binomial(Law):
    """The number of successes in independent trials.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        trials: A whole number from 0 to 1e12.
        p: The chance of each success, from 0 to 1.

    Raises:
        InputError: A parameter is out of range.

    Examples:
        >>> Binomial(10**7, "2e-7").cdf(0).format(8)
        '0.13533526'
    """

    def __init__(self, trials: Number, p: Number) -> None:
        size, chance = exact(trials, "trials"), read_level(p, "p")
        n = whole_number(int(size) if size.is_integer else size, "trials", 0, limits.MAX_SHAPE)
        if chance == 1:
            measure = Measure.of(Atom(size, ONE))
        elif n <= _MAX_LISTED_TRIALS and (chance.is_rational or n <= 8):
            weights = (math.comb(n, k) * chance**k * (1 - chance) ** (n - k) for k in range(n + 1))
            measure = Measure.of(*(Atom(exact(k), weight) for k, weight in enumerate(weights)))
        else:
            measure = _counts(n * (odds := chance / (1 - chance)), -odds)
        self._define("Binomial", (size, chance), measure)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.binomial(int(self._arguments[0]), self._float_arguments[1], count) * 1.0


class Poisson(Law):
    """The weights exp(−mean)·mean^k/k! on k = 0, 1, 2, …

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        mean: From 0 to 1e12.

    Raises:
        InputError: `mean` is out of range.

    Examples:
        >>> Poisson(3).survival(100).format(6)
        '8.41394e-114'
    """

    def __init__(self, mean: Number) -> None:
        rate = read_shape(mean, "mean", or_zero=True)
        self._define("Poisson", (rate,), _counts(rate, ZERO))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.poisson(self._float_arguments[0], count) * 1.0


class Geometric(Law):
    """The number of trials up to and including the first success: p·(1 − p)^(k−1) on k = 1, 2, …

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        p: The chance of each success: positive, and at most 1.

    Raises:
        InputError: `p` is out of range.

    Examples:
        >>> Geometric("1/4").mean().format(5)
        '4'
    """

    def __init__(self, p: Number) -> None:
        chance = _read_chance(p)
        self._define("Geometric", (chance,), _counts(1 - chance, 1 - chance, ONE))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        [p] = self._float_arguments
        return rng.geometric(p, count) * 1.0 if p * _MAX_DRAWN > 1 else 1 + _many_failures(1, p, count, rng)


class NegativeBinomial(Law):
    """The number of failures before so many successes, on 0, 1, 2, …

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        successes: Positive, at most 1e12, and not only whole.
        p: The chance of each success: positive, and at most 1.

    Raises:
        InputError: A parameter is out of range.

    Examples:
        >>> NegativeBinomial("5/2", "1/3").mean().format(5)
        '5'
    """

    def __init__(self, successes: Number, p: Number) -> None:
        size, chance = read_shape(successes, "successes"), _read_chance(p)
        self._define("NegativeBinomial", (size, chance), _counts(size * (1 - chance), 1 - chance))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        size, p = self._float_arguments
        if p * _MAX_DRAWN > max(size, 1):
            return rng.negative_binomial(size, p, count) * 1.0
        return _many_failures(size, p, count, rng)
