"""The named laws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lbtools.laws.law import Law, require_law
from lbtools.laws.reading import read_interval, read_list, read_pieces
from lbtools.measures.analysis.masses import require_mass
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import PowerProfile, beta_function
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import negative_point

if TYPE_CHECKING:
    import numpy as np

_MAX_BETA_POLYNOMIAL = 24  # a whole power above this is cheaper as a power than expanded
_MAX_BETA_PARAMETER = 100_000


def _weights(values: Sequence[Number]) -> list[Exact]:
    weights = [positive(value, "a weight", or_zero=True) for value in values]
    if (total := sum(weights, ZERO)) != 1:
        raise InputError(
            f"the weights must sum to 1, but the sum is off by {(total - 1).brief(3)}: the mass is {total.brief()}"
        )
    return weights


class Uniform(Law):
    """The uniform law on [lo, hi]."""

    def __init__(self, lo: Number, hi: Number) -> None:
        ends = exact(lo, "lo"), exact(hi, "hi")
        read_interval(*ends)
        self._define("Uniform", ends, Measure.of(Piece(*ends, Polynomial.of([1 / (ends[1] - ends[0])]))))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(float(self._arguments[0]), float(self._arguments[1]), count)


class Normal(Law):
    """The normal law with the given mean and standard deviation."""

    def __init__(self, mean: Number = 0, sd: Number = 1) -> None:
        centre, spread = exact(mean, "mean"), positive(sd, "sd")
        self._define("Normal", (centre, spread), Measure({spread**2: [Atom(centre, ONE)]}))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.normal(float(self._arguments[0]), float(self._arguments[1]), count)


class Dirac(Law):
    """All the mass at x."""

    def __init__(self, x: Number) -> None:
        point = exact(x, "x")
        self._define("Dirac", (point,), Measure.of(Atom(point, ONE)))


class Discrete(Law):
    """Atoms at `points`, with `weights` that sum to 1."""

    def __init__(self, points: Sequence[Number], weights: Sequence[Number]) -> None:
        places, shares = [exact(x, "a point") for x in read_list(points, "points")], read_list(weights, "weights")
        if len(places) != len(shares):
            raise InputError(f"there are {len(places)} points but {len(shares)} weights")
        shares = _weights(shares)
        self._define("Discrete", (places, shares), Measure.of(*map(Atom, places, shares)))


class Exponential(Law):
    """The density rate·exp(−rate·x) for x ≥ 0."""

    def __init__(self, rate: Number = 1) -> None:
        speed = positive(rate, "rate")
        self._define("Exponential", (speed,), Measure.of(Piece(ZERO, None, Polynomial.of([speed]), -speed)))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.exponential(1 / float(self._arguments[0]), count)


class Beta(Law):
    """The density proportional to x^(a−1)·(1 − x)^(b−1) on [0, 1]. Beta(β, 1) is the power law P(X ≤ x) = x^β."""

    def __init__(self, a: Number, b: Number) -> None:
        shape = positive(a, "a"), positive(b, "b")
        if max(shape) > _MAX_BETA_PARAMETER:
            raise InputError(f"a and b are limited to {_MAX_BETA_PARAMETER}, not {shown(max(shape))}")
        scale = shape[0] * shape[1] if ONE in shape else 1 / beta_function(*shape)
        factor, powers = Polynomial.of([scale]), []
        for point, line, parameter in ((ZERO, [0, 1], shape[0]), (ONE, [1, -1], shape[1])):
            if parameter.is_integer and parameter <= _MAX_BETA_POLYNOMIAL:
                factor *= Polynomial.of(line) ** (int(parameter) - 1)
            else:
                powers.append((point, parameter - 1))
        term = CurveTerm(ZERO, ONE, factor, PowerProfile(powers)) if powers else Piece(ZERO, ONE, factor)
        self._define("Beta", shape, Measure.of(term))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.beta(float(self._arguments[0]), float(self._arguments[1]), count)


class Piecewise(Law):
    """A density made of polynomials: [(lo, hi, coefficients), ...], in x, lowest power first.

    >>> Piecewise([(0, 1, [0, 1]), (1, 2, [2, -1])]).variance().format(5)
    '0.16667'
    """

    def __init__(self, pieces: Sequence[tuple[Number, Number, Sequence[Number]]]) -> None:
        read = read_pieces(pieces)
        for lo, hi, poly in read:
            if (point := negative_point(poly, lo, hi)) is not None:
                raise InputError(f"the density is negative at x = {point.brief()}")
        measure = Measure.of(*(Piece(*piece) for piece in read))
        require_mass(measure, ONE)
        self._define("Piecewise", ([(lo, hi, poly.coefficients) for lo, hi, poly in read],), measure)


class Mixture(Law):
    """[(weight, law), ...], with weights that sum to 1."""

    def __init__(self, components: Sequence[tuple[Number, Law]]) -> None:
        given = read_list(components, "components", 2, "(weight, law)")
        laws = [require_law(law, "a component") for _, law in given]
        parts = list(zip(_weights([weight for weight, _ in given]), laws, strict=True))
        measure = Measure.sum((weight, law._measure) for weight, law in parts)
        self._define("Mixture", (parts,), measure, all(law.certified for weight, law in parts if weight))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        import numpy as np

        [parts] = self._arguments
        counts = rng.multinomial(count, np.array([float(weight) for weight, _ in parts]) * (1 - 1e-16))
        sample = np.concatenate([law._sample(int(share), rng) for (_, law), share in zip(parts, counts, strict=True)])
        rng.shuffle(sample)
        return sample
