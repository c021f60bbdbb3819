"""Perturbations: signed densities to add to a law."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from lbtools.laws.described import Described, as_operand
from lbtools.laws.reading import read_end, read_interval, read_list, read_pieces
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.extrema import Extreme, largest_size, largest_slope
from lbtools.measures.analysis.holder import holder_constant
from lbtools.measures.analysis.jumps import has_pole
from lbtools.measures.analysis.masses import settled_mass
from lbtools.measures.analysis.norms import norm
from lbtools.measures.formulas.reading import Coefficients, is_formula, read_function
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.values import certain_or_estimated
from lbtools.numerics import limits
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, Exact, Number, exact, positive
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges

_MAX_SMOOTHNESS = 12


def _read(pieces: Any) -> tuple[list[tuple[End, End, Any]], Measure, bool]:
    """The pieces as they are described, as a measure, and whether all of it is certified."""
    given = read_list(pieces, "pieces", 3, "(lo, hi, coefficients)")
    if not any(is_formula(piece) or callable(piece) for _, _, piece in given):
        read = read_pieces(given)
        return [(lo, hi, poly.coefficients) for lo, hi, poly in read], Measure.of(*(Piece(*p) for p in read)), True
    read_pieces([(lo, hi, [1]) for lo, hi, _ in given], unbounded=True)  # refuses an overlap
    described: list[tuple[End, End, Any]] = []
    terms: list[Term] = []
    certified = True
    for lo, hi, piece in given:
        function = read_function(piece, "coefficients")
        is_plain = isinstance(function, Coefficients)
        ends = read_interval(lo, hi, unbounded=not is_plain)
        found, is_proved = function.terms(*ends)
        terms, certified = [*terms, *found], certified and is_proved
        described.append((*ends, function.given.coefficients if is_plain else piece))
    return described, Measure.of(*terms), certified


class Perturbation(Described):
    """The signed density height·h((x − centre)/width). Add it to a law to get a law.

    Perturbations add to each other and multiply by numbers, and `law - law` is one. The base cancels exactly in a
    distance, so a perturbation may be as small as you like.

    Args:
        pieces: h, as a list of `(lo, hi, piece)`. A piece is a list of coefficients, lowest power first; a sympy
            formula, for which `lo` and `hi` may be infinite or None; or a callable.
        centre: Where the origin of h is put.
        width: The stretch in x, which must be positive.
        height: The factor.

    Attributes:
        certified: False if a piece is a callable, or a formula without known error bounds. A law made with it is
            certified only if its mass is also proved to be 0, and the sum not to be negative.

    Raises:
        InputError: Pieces overlap or are malformed; or, added to a law, its mass is not 0 or the sum is negative.

    Examples:
        >>> import lbtools as lb
        >>> tilt = lb.Perturbation([(-1, 1, [0, 1])], height="1/10")
        >>> (lb.Uniform(-1, 1) + tilt).mean().format(5)
        '0.066667'
    """

    def __init__(
        self,
        pieces: Sequence[tuple[Number | None, Number | None, Any]],
        centre: Number = 0,
        width: Number = 1,
        height: Number = 1,
    ) -> None:
        described, measure, certified = _read(pieces)
        place = exact(centre, "centre"), positive(width, "width"), exact(height, "height")
        # A sum such as log(100) = 2·log 2 + 2·log 5 must be one factor, or it would not cancel against its inverse.
        unit = (1 / place[1]) ** -1 if len(place[1].terms) > 1 and not place[1].varies else place[1]
        measure = Measure.sum([(unit * place[2], measure.moved(unit, place[0]))])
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
        if isinstance(other, Perturbation):
            return self._combination([(ONE, self), (ONE, other)])
        return self.__radd__(other)

    def __radd__(self, other: Any) -> Any:
        """A scipy law does not know how to take a perturbation, as ours do."""
        return NotImplemented if (law := as_operand(other)) is other else law + self

    def __rsub__(self, other: Any) -> Any:
        return (-self).__radd__(other)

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
        power = self._power(k, about)
        try:
            moment = expectation(self._measure, power)
        except Diverges:
            raise InputError(f"moment number {k} is infinite, so it is not an exact number") from None
        if moment.is_elementary or self._measure.is_smoothed:
            return moment
        return settled_mass(self._measure.mapped(lambda term: [term.times(power)]))

    def moment(self, k: int, about: Number = 0, digits: int = 15) -> Enclosure:
        """∫ (x − about)^k·h."""
        power = self._power(k, about)
        return certain_or_estimated(
            lambda: expectation(self._measure, power),
            lambda: self.floats._estimates.expect(power),
            digits,
            self.certified,
        )

    @followed
    def density(self, x: Number, digits: int = 15) -> Enclosure:
        """h(x), with all its digits however small it is; at a jump, the value just to the right."""
        point = exact(x, "x")

        def value() -> Exact:
            if point in self._measure.special_points and has_pole(self._measure, point, 1):
                raise InputError(f"the perturbation is unbounded at x = {point.brief()}")
            return self._measure.value(point)

        return certain_or_estimated(value, lambda: self.floats.pdf(float(point)), digits, self.certified)

    @followed
    def norm(self, order: Number = 2, digits: int = 15) -> Enclosure:
        """(∫ |h|^order)^(1/order), for an order from 1 to `math.inf`; infinite if h has an atom."""
        if (power := read_end(order, "order", 1)) is None:
            return self.height_bound(digits)
        if not 1 <= power <= limits.MAX_ORDER:
            raise InputError(f"order must be from 1 to {limits.MAX_ORDER}, or math.inf, not {power.brief()}")
        return self._proved(lambda: norm(self._measure, power, digits), "a norm", digits)

    @followed
    def height_bound(self, digits: int = 15) -> Enclosure:
        """sup |h|."""
        return INFINITY if self._measure.sharp.has_atoms else self._largest(largest_size, 0, digits)

    def lipschitz(self, digits: int = 15) -> Enclosure:
        """The Lipschitz constant of h on the whole line: infinite if h jumps, at its ends included."""
        return self._largest(largest_slope, 1, digits)

    def holder(
        self, beta: Number, digits: int = 15, *, lo: Number | None = None, hi: Number | None = None
    ) -> Enclosure:
        """The Hölder constant of order β > 0 on (lo, hi), by default the whole line.

        It is the least L with |g(x) − g(y)| ≤ L·|x − y|^(β − k) for all x and y, where g is the k-th derivative of h
        and k = ⌈β⌉ − 1. For a whole β that is the greatest size of derivative number β. It is infinite if h or one
        of its first k derivatives jumps between lo and hi, or if there is an atom in [lo, hi].

        Raises:
            NoProof: h is not certified; or β is not whole, and g is continuous with an unbounded slope.

        Examples:
            >>> import lbtools as lb
            >>> lb.smooth_bump().holder(2).format(6), lb.smooth_bump().holder("3/2", digits=6).format(6)
            ('7.74970', '2.00980')
        """
        if not positive(beta, "beta") <= _MAX_SMOOTHNESS:
            raise InputError(f"beta must be at most {_MAX_SMOOTHNESS}, not {exact(beta).brief()}")
        order, ends = exact(beta), read_interval(lo, hi, unbounded=True)
        return self._proved(lambda: holder_constant(self._measure, order, *ends, digits), "a Hölder constant", digits)

    def _proved(self, value: Callable[[], Enclosure], what: str, digits: int) -> Enclosure:
        def refuse() -> None:
            raise NoProof(f"{what} needs error bounds, and none are known for this function or its derivatives")

        return certain_or_estimated(value, refuse, digits, self.certified)

    def _largest(self, find: Callable[[Measure, End, End, int], Extreme], order: int, digits: int) -> Enclosure:
        def on_grid(lo: float, hi: float, count: int) -> float:
            import numpy as np

            x = np.linspace(lo - (hi - lo) / 997, hi + (hi - lo) / 991, count)
            return float(np.abs(np.diff(self.floats.pdf(x), order)).max() / (x[1] - x[0]) ** order)

        def estimate() -> tuple[float, float]:
            lo, hi = self._measure.edge(-1), self._measure.edge(1)
            if lo is None or hi is None:
                raise NoProof("without error bounds, this is estimated only for a perturbation of bounded support")
            coarse, fine = (on_grid(float(lo), float(hi), count) for count in (20_001, 200_003))
            if not abs(coarse - fine) <= 1e-2 * fine:
                raise NoProof("this bound is not proved, and its estimate does not settle; it may be infinite")
            return fine, 1e-3 * fine + abs(coarse - fine)

        return certain_or_estimated(
            lambda: find(self._measure, None, None, digits).value, estimate, digits, self.certified
        )
