"""Laws given by a list: of atoms, of polynomials, or of other laws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lbtools.laws.coercion import as_law
from lbtools.laws.law import Law
from lbtools.laws.reading import read_flag, read_list, read_pieces
from lbtools.laws.rounding import mass_tolerance, sum_tolerance, with_meeting_ends
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.roots import negative_point

if TYPE_CHECKING:
    import numpy as np


def _weights(values: Sequence[Number], normalize: bool) -> list[Exact]:
    weights = [positive(value, "a weight", or_zero=True) for value in values]
    if (total := sum(weights, ZERO)) == 1:
        return weights
    if not total:
        raise InputError("the weights must sum to 1, but they are all 0")
    if not read_flag(normalize, "normalize") and abs(total - 1) > sum_tolerance(values):
        raise InputError(
            f"the weights must sum to 1, but the sum is off by {(total - 1).brief(3)}: the mass is {total.brief()};"
            " pass normalize=True to divide by it"
        )
    return [weight / total for weight in weights]


class Dirac(Law):
    """All the mass at one point.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        x: The point.

    Raises:
        InputError: `x` is not a finite number.

    Examples:
        >>> Dirac("1/3").quantile("1/2").format(5)
        '0.33333'
    """

    def __init__(self, x: Number) -> None:
        point = exact(x, "x")
        self._define("Dirac", (point,), Measure.of(Atom(point, ONE)))


class Discrete(Law):
    """Atoms at some points; with no weights, the empirical law of a sample.

    Its values and distances are certified, but for the few cases in the manual's table of limits.

    Args:
        points: A list or an array. A point may be repeated.
        weights: One for each point. Floats whose sum is 1 to within their own rounding are divided by that sum.
        normalize: Divide the weights by their sum, as for counts.

    Raises:
        InputError: A weight is negative, the lengths differ, or the weights do not sum to 1.

    Examples:
        >>> Discrete([1, 2, 3, 54]).mean().format(5), Discrete([0, 1], [3, 1], normalize=True)
        ('15', Discrete([0, 1], [3/4, 1/4]))
    """

    def __init__(
        self, points: Sequence[Number], weights: Sequence[Number] | None = None, normalize: bool = False
    ) -> None:
        places = [exact(x, "a point") for x in read_list(points, "points")]
        if weights is None:
            shares = [ONE / len(places)] * len(places)
        elif len(given := read_list(weights, "weights")) != len(places):
            raise InputError(f"there are {len(places)} points but {len(given)} weights")
        else:
            shares = _weights(given, normalize)
        self._define("Discrete", (places, shares), Measure.of(*map(Atom, places, shares)))


class Piecewise(Law):
    """A density made of polynomials, such as a histogram.

    Args:
        pieces: `[(lo, hi, coefficients), ...]`, in x, lowest power first. Where they are floats, ends that differ
            only by rounding are joined, and a mass that is 1 to within their rounding is made exactly 1.
        normalize: Divide the density by its mass.

    Raises:
        InputError: The pieces overlap, the density is negative somewhere, or its mass is not 1.

    Examples:
        >>> Piecewise([(0, 1, [0, 1]), (1, 2, [2, -1])]).variance().format(5)
        '0.16667'
    """

    def __init__(self, pieces: Sequence[tuple[Number, Number, Sequence[Number]]], normalize: bool = False) -> None:
        given = read_list(pieces, "pieces", 3, "(lo, hi, coefficients)")
        read = read_pieces(with_meeting_ends(given))
        for lo, hi, poly in read:
            if (point := negative_point(poly, lo, hi)) is not None:
                raise InputError(f"the density is negative at x = {point.brief()}")
        measure = Measure.of(*(Piece(*piece) for piece in read))
        if (mass := measure.mass) != 1:
            if not mass or not (read_flag(normalize, "normalize") or abs(mass - 1) <= mass_tolerance(given)):
                off = f", off by {(mass - 1).brief(3)}" if abs(mass - 1) < 1e-4 else ""
                advice = "; pass normalize=True to divide by it" if mass else ""
                raise InputError(f"the mass must be 1, but it is {mass.brief()}{off}{advice}")
            read = [(lo, hi, poly * (1 / mass)) for lo, hi, poly in read]
            measure = Measure.of(*(Piece(*piece) for piece in read))
        self._define("Piecewise", ([(lo, hi, poly.coefficients) for lo, hi, poly in read],), measure)


class Mixture(Law):
    """A weighted sum of laws. It is certified if they all are.

    Args:
        components: `[(weight, law), ...]`; a scipy.stats law will do. The weights are read as `Discrete` reads them.
        normalize: Divide the weights by their sum, as for counts.

    Raises:
        InputError: A weight is negative, the weights do not sum to 1, or a component is not a law.

    Examples:
        >>> Mixture([("1/4", Dirac(0)), ("3/4", Dirac(2))]).mean().format(5)
        '1.5'
    """

    def __init__(self, components: Sequence[tuple[Number, Law]], normalize: bool = False) -> None:
        given = read_list(components, "components", 2, "(weight, law)")
        laws = [as_law(law, "a component") for _, law in given]
        parts = list(zip(_weights([weight for weight, _ in given], normalize), laws, strict=True))
        measure = Measure.sum((weight, law._measure) for weight, law in parts)
        self._define("Mixture", (parts,), measure, all(law.certified for weight, law in parts if weight))

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        import numpy as np

        [parts] = self._arguments
        counts = rng.multinomial(count, np.array([float(weight) for weight, _ in parts]) * (1 - 1e-16))
        sample = np.concatenate([law._sample(int(share), rng) for (_, law), share in zip(parts, counts, strict=True)])
        rng.shuffle(sample)
        return sample
