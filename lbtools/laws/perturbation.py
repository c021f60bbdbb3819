"""Perturbations: signed densities to add to a law."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from lbtools.laws.described import Described
from lbtools.laws.reading import read_interval, read_list, read_pieces
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.extrema import Extreme, largest_size, largest_slope
from lbtools.measures.formulas.reading import float_function, is_formula
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import End
from lbtools.measures.terms.curves import Curve
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.measures.values import certain_or_estimated
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial


def _read(pieces: Any) -> tuple[list[tuple[End, End, Any]], Measure, bool]:
    """The pieces as they are described, as a measure, and whether all of it is certified."""
    given = read_list(pieces, "pieces", 3, "(lo, hi, coefficients)")
    is_plain = [not is_formula(piece) and not callable(piece) for _, _, piece in given]
    if all(is_plain):
        read = read_pieces(given)
        return [(lo, hi, poly.coefficients) for lo, hi, poly in read], Measure.of(*(Piece(*p) for p in read)), True
    read_pieces([(lo, hi, [1]) for lo, hi, _ in given], unbounded=True)  # refuses an overlap
    described: list[tuple[End, End, Any]] = []
    terms: list[Term] = []
    certified = True
    for (lo, hi, piece), plain in zip(given, is_plain, strict=True):
        ends = read_interval(lo, hi, unbounded=not plain)
        if plain:
            terms.append(Piece(*ends, poly := Polynomial.read(piece, "coefficients")))
        elif is_formula(piece):
            from lbtools.measures.formulas.terms import formula_terms

            found, is_proved = formula_terms(piece, *ends, is_density=False)
            terms, certified = [*terms, *found], certified and is_proved
        else:
            terms, certified = [*terms, Curve(*ends, Polynomial.of([1]), CallableProfile(piece))], False
        described.append((*ends, poly.coefficients if plain else piece))
    return described, Measure.of(*terms), certified


class Perturbation(Described):
    """The signed density height·h((x − centre)/width). Add it to a law to get a law.

    h is a list of (lo, hi, piece), where a piece is a list of coefficients, a sympy formula, or a callable (which
    makes the result uncertified). Perturbations add to each other and multiply by numbers.

    >>> import lbtools as lb
    >>> tilt = lb.Perturbation([(-1, 1, [0, 1])], height="1/10")
    >>> (lb.Uniform(-1, 1) + tilt).mean().format(5)
    '0.066667'
    """

    def __init__(
        self, pieces: Sequence[tuple[Number, Number, Any]], centre: Number = 0, width: Number = 1, height: Number = 1
    ) -> None:
        described, measure, certified = _read(pieces)
        place = exact(centre, "centre"), positive(width, "width"), exact(height, "height")
        measure = Measure.sum([(place[1] * place[2], measure.moved(place[1], place[0]))])
        self._define("Perturbation", (described, *place), measure, certified)

    @staticmethod
    def _combination(parts: Sequence[tuple[Number, Described]]) -> Perturbation:
        weighted = [(exact(weight, "a factor"), part) for weight, part in read_list(parts, "parts", 2, "(weight, law)")]
        if not all(isinstance(part, Described) for _, part in weighted):
            raise InputError("only laws and perturbations can be combined")
        combined = Perturbation.__new__(Perturbation)
        measure = Measure.sum((weight, part._measure) for weight, part in weighted)
        combined._define("Combination", (weighted,), measure, all(part.certified for _, part in weighted))
        return combined

    def __add__(self, other: Perturbation) -> Perturbation:
        return self._combination([(ONE, self), (ONE, other)]) if isinstance(other, Perturbation) else NotImplemented

    def __sub__(self, other: Perturbation) -> Perturbation:
        return self._combination([(ONE, self), (-ONE, other)]) if isinstance(other, Perturbation) else NotImplemented

    def __mul__(self, factor: Number) -> Perturbation:
        return self._combination([(factor, self)])

    __rmul__ = __mul__

    def __truediv__(self, divisor: Number) -> Perturbation:
        return self * (1 / exact(divisor))

    def __neg__(self) -> Perturbation:
        return self * -1

    def exact_moment(self, k: int, about: Number = 0) -> Exact:
        """∫ (x − about)^k·h as an exact number, so that `== 0` is a proof."""
        return expectation(self._measure, self._power(k, about))

    def moment(self, k: int, about: Number = 0, digits: int = 15) -> Enclosure:
        """∫ (x − about)^k·h."""
        power = self._power(k, about)
        return certain_or_estimated(
            lambda: expectation(self._measure, power),
            lambda: self.floats._integral(float_function(power), -math.inf, math.inf),
            digits,
            self.certified,
        )

    def height_bound(self, digits: int = 15) -> Enclosure:
        """sup |h|."""
        return INFINITY if self._measure.sharp.atoms else self._largest(largest_size, 0, digits)

    def lipschitz(self, digits: int = 15) -> Enclosure:
        """The Lipschitz constant of h on the whole line: infinite if h jumps, at its ends included."""
        return self._largest(largest_slope, 1, digits)

    def _largest(self, find: Callable[[Measure, Exact, Exact, int], Extreme], order: int, digits: int) -> Enclosure:
        measure = self._measure
        if not measure:
            return ZERO.enclosure(digits)
        lo, hi = measure.edge(-1), measure.edge(1)
        if lo is None or hi is None:
            raise InputError("this bound is found only for a perturbation of bounded support")

        def estimate() -> tuple[float, float]:
            import numpy as np

            x = np.linspace(float(lo), float(hi), 20_001)
            top = float(np.abs(np.diff(self.floats.pdf(x), order)).max() / (x[1] - x[0]) ** order)
            return top, 1e-3 * top

        return certain_or_estimated(
            lambda: find(measure, lo - 1, hi + 1, digits).value, estimate, digits, self.certified
        )
