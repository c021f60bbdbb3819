"""Bumps: polynomial ones whose first moments vanish, solved in rational arithmetic, and a smooth one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mat, fmpq_poly

from lbtools.laws.perturbation import Perturbation
from lbtools.numerics import limits
from lbtools.numerics.arguments import shown, whole_number
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ZERO, Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.precision import working_precision

MAX_MOMENTS = 129
MAX_SMOOTHNESS = 12
_MAX_DERIVATIVE = 8
_MAX_END_BITS = 32  # of the fractions that place the ends; the solution's size grows with them
_SPARE_DEGREES = 4  # past the least degree, for a normalisation that the first solutions do not feel

Normalisation: TypeAlias = "str | Callable[[BumpProfile], Number] | None"


@dataclass(frozen=True)
class BumpProfile:
    """The shape h of a bump, in exact polynomial pieces. `bump_profile` makes one; call it for h(x).

    Args:
        pieces: The polynomials `(lo, hi, coefficients)`, lowest power first; h is 0 elsewhere.

    Examples:
        >>> import lbtools as lb
        >>> h = lb.bump_profile(2)
        >>> h("1/2"), h.moment(2), h.lipschitz
        (3/2, 0, 36)
    """

    pieces: tuple[tuple[Exact, Exact, tuple[Exact, ...]], ...]

    @cached_property
    def _polynomials(self) -> list[tuple[Exact, Exact, Polynomial]]:
        return [(lo, hi, Polynomial.of(coefficients)) for lo, hi, coefficients in self.pieces]

    def __call__(self, x: Number) -> Exact:
        """h(x); where two pieces meet, the value of the right one."""
        x = exact(x, "x")
        return next((piece(x) for lo, hi, piece in reversed(self._polynomials) if lo <= x <= hi), ZERO)

    def derivative(self) -> BumpProfile:
        """h′, piece by piece."""
        return BumpProfile(
            tuple((lo, hi, tuple(piece.derivative().coefficients)) for lo, hi, piece in self._polynomials)
        )

    def moment(self, order: int, lo: Number | None = None, hi: Number | None = None) -> Exact:
        """The integral of x^order·h(x), from `lo` to `hi` if they are given."""
        power = Polynomial.of([0] * whole_number(order, "order", 0, 10 * limits.MAX_DEGREE) + [1])
        total = ZERO
        for start, end, piece in self._polynomials:
            start = start if lo is None else max(start, exact(lo, "lo"))
            end = end if hi is None else min(end, exact(hi, "hi"))
            if start < end:
                primitive = (piece * power).integral()
                total += primitive(end) - primitive(start)
        return total

    @cached_property
    def range(self) -> tuple[Exact, Exact]:
        """The least and greatest value: exact if taken at a rational point, else rounded outward to 15 digits."""
        values = [ZERO]
        for lo, hi, piece in self._polynomials:
            for x in (lo, hi, *real_roots(piece.derivative(), lo, hi)):
                values += [piece(x)] if x.is_rational else _rationals_around(piece, x)
        return min(values), max(values)

    @cached_property
    def lipschitz(self) -> Exact:
        """The largest |h′| inside the pieces, exact or rounded up as in `range`."""
        return max(map(abs, self.derivative().range))

    def placed(self, centre: Number = 0, width: Number = 1, height: Number = 1) -> Perturbation:
        """The signed density height·h((x − centre)/width)."""
        return Perturbation(self.pieces, centre=centre, width=width, height=height)


def _rationals_around(piece: Polynomial, x: Exact) -> list[Exact]:
    sizes = [c.log2() + power * max(0, x.log2()) for power, c in enumerate(piece.coefficients) if c]
    with working_precision(128 + max(sizes) - min(0, *sizes)):
        value = piece.balls()(x.ball())
        unit = fmpq(10) ** (math.floor(float(value.abs_upper().log()) / math.log(10)) - 14)
        steps = value / unit
        return [Exact(end.mid().fmpz() * unit) for end in (steps.lower().floor(), steps.upper().ceil())]


def bump(
    moments: int,
    parity: str | None = "odd",
    *,
    centre: Number = 0,
    width: Number = 1,
    height: Number = 1,
    smoothness: int = 0,
    hollow: Number = 0,
    support: tuple[Number, Number] = (-1, 1),
    normalise: Normalisation = None,
) -> Perturbation:
    """The signed density height·h((x − centre)/width), where h is `bump_profile` of the other arguments.

    Its moments of order 0 to `moments` are exactly 0, so adding it to a law leaves those moments as they were.
    Everything computed from it is certified.

    Args:
        moments: The highest order of a moment that vanishes.
        parity: "odd", "even" or None, as in `bump_profile`.
        centre: Where the origin of h is put.
        width: The stretch in x.
        height: The factor.
        smoothness: How many derivatives are continuous.
        hollow: h is 0 on (−hollow, hollow).
        support: Where h lies, if `parity` is None.
        normalise: The linear quantity of h that is made 1.

    Raises:
        InputError: `width` is not positive, or `bump_profile` refuses its arguments.

    Examples:
        >>> import lbtools as lb
        >>> law = lb.Uniform(0, 1) + bump(4, centre="1/2", width="1/10", height="1/100")
        >>> law.moment(4).contains("1/5"), law.moment(5).contains("1/6")
        (True, False)
    """
    profile = bump_profile(moments, parity, smoothness=smoothness, hollow=hollow, support=support, normalise=normalise)
    return profile.placed(centre, width, height)


def smooth_bump(centre: Number = 0, width: Number = 1, height: Number = 1, derivative: int = 0) -> Perturbation:
    """The signed density height·K((x − centre)/width), where K(u) = exp(−1/(1 − u²)) on (−1, 1) and 0 elsewhere.

    K has derivatives of every order on the whole line. Its mass is not 0, so add to a law the difference of two
    such bumps, or a derivative of one. Everything computed from it is certified.

    Args:
        centre: Its middle.
        width: Half the length of its support.
        height: The factor; K(0) is 1/e.
        derivative: Take this derivative of K, from 0 to 8. Its moments of lower order are then 0.

    Raises:
        InputError: `width` is not positive, or `derivative` is out of range.

    Examples:
        >>> import lbtools as lb
        >>> wiggle = smooth_bump(0, "1/10", "1e-3") - smooth_bump("1/5", "1/10", "1e-3")
        >>> wiggle.holder(2).format(6), lb.kl(lb.Normal() + wiggle, lb.Normal()).format(6)
        ('0.774970', '3.37167e-8')
    """
    import sympy

    u = sympy.Symbol("x")
    order, kernel = whole_number(derivative, "derivative", 0, _MAX_DERIVATIVE), sympy.exp(-1 / (1 - u**2))
    # Derivative number k is top(u)·K/(1 − u²)^(2k), for a polynomial top.
    top, rest = sympy.Poly(1, u), sympy.Poly(1 - u**2, u)
    for k in range(order):
        top = top.diff(u) * rest**2 + top * (4 * k * rest - 2) * sympy.Poly(u, u)
    return Perturbation([(-1, 1, top.as_expr() * kernel / (1 - u**2) ** (2 * order))], centre, width, height)


def bump_profile(
    moments: int,
    parity: str | None = "odd",
    *,
    smoothness: int = 0,
    hollow: Number = 0,
    support: tuple[Number, Number] = (-1, 1),
    normalise: Normalisation = None,
) -> BumpProfile:
    """The piecewise polynomial h of least degree whose moments of order 0 to `moments` vanish.

    It is solved in exact arithmetic.

    Args:
        moments: The highest order of a moment that vanishes, up to 129.
        parity: "odd" or "even" for a polynomial on [0, 1] and its reflection; None for one polynomial on `support`.
        smoothness: How many derivatives are continuous on the whole line, up to 12. With 0 only h is, and with −1 it
            may jump.
        hollow: h is 0 on (−hollow, hollow).
        support: Where h lies, as two short fractions. It must be (−1, 1) unless `parity` is None.
        normalise: The linear quantity that is made 1. It is "half-mass" (∫₀^∞ h), "half-moment" (∫₀^∞ x·h),
            "next-moment" (the first moment that can be other than 0), or a function of the profile, such as
            `lambda h: h(0)`. The default is the first of the three names that the other conditions do not force to 0.

    Raises:
        InputError: An argument is out of range, or the other conditions force the normalisation to 0.

    Examples:
        >>> bump_profile(2).pieces[1]
        (0, 1, (0, 36, -96, 60))
    """
    moments = whole_number(moments, "moments", 0, MAX_MOMENTS)
    smoothness = whole_number(smoothness, "smoothness", -1, MAX_SMOOTHNESS)
    if parity not in ("odd", "even", None):
        raise InputError(f'parity must be "odd", "even" or None, not {shown(parity)}')
    if not isinstance(support, tuple | list) or len(support) != 2:
        raise InputError(f"support must be two numbers (lo, hi), not {shown(support)}")
    lo, hi, gap = _end(support[0], "support"), _end(support[1], "support"), _end(hollow, "hollow")
    if parity and not -lo == hi == 1:
        raise InputError(f"an {parity} profile lies on (-1, 1); scale it by width, or give support with parity=None")
    if lo >= hi:
        raise InputError(f"support must have lo < hi, not ({lo}, {hi})")
    if gap < 0 or (gap and gap >= min(-lo, hi)):
        raise InputError(f"hollow must be 0 or more, with (-hollow, hollow) inside the support ({lo}, {hi}), not {gap}")
    shape = _Shape(moments, parity, smoothness, gap, lo, hi)
    if callable(normalise):
        return _normalised(shape, [normalise])
    if normalise not in (None, *_NAMED):
        raise InputError(f"normalise must be {', '.join(_NAMED)} or a function, not {shown(normalise)}")
    return _named(shape, normalise)


def _end(value: Any, name: str) -> fmpq:
    number = exact(value, name)
    if number.rational is None or number.height_bits() > _MAX_END_BITS:
        raise InputError(f"{name} must be a fraction of at most 9 digits above and below, not {number.brief()}")
    return number.rational


@dataclass(frozen=True)
class _Shape:
    """The homogeneous conditions on the one polynomial from which a profile is made."""

    moments: int
    parity: str | None
    smoothness: int
    hollow: fmpq
    lo: fmpq
    hi: fmpq

    @property
    def intervals(self) -> list[tuple[fmpq, fmpq]]:
        if self.parity:
            return [(self.hollow, self.hi)]
        return [(self.lo, -self.hollow), (self.hollow, self.hi)] if self.hollow else [(self.lo, self.hi)]

    def is_free(self, order: int) -> bool:
        """Whether symmetry leaves the moment, or the derivative at 0, of this order free to differ from 0."""
        return self.parity is None or order % 2 == (self.parity == "odd")

    def conditions(self) -> Iterator[Callable[[int], fmpq]]:
        """Each condition, as its value at the monomial of a given power."""
        for end in (end for interval in self.intervals for end in interval):
            for order in range(self.smoothness + 1):
                if not (self.parity and not end and self.is_free(order)):
                    yield _derivative_at(end, order)
        for order in filter(self.is_free, range(self.moments + 1)):
            yield _moment_over(self.intervals, order)

    def profile(self, polynomial: fmpq_poly) -> BumpProfile:
        pieces = [(lo, hi, polynomial) for lo, hi in self.intervals]
        if self.parity:
            mirrored = polynomial(fmpq_poly([0, -1])) * (-1 if self.parity == "odd" else 1)
            pieces.insert(0, (self.lo, -self.hollow, mirrored))
        return BumpProfile(tuple((Exact(lo), Exact(hi), tuple(map(Exact, piece.coeffs()))) for lo, hi, piece in pieces))


def _derivative_at(x: fmpq, order: int) -> Callable[[int], fmpq]:
    return lambda power: math.perm(power, order) * x ** max(power - order, 0)


def _moment_over(intervals: list[tuple[fmpq, fmpq]], order: int) -> Callable[[int], fmpq]:
    def moment(power: int) -> fmpq:
        total = power + order + 1
        return sum((hi**total - lo**total for lo, hi in intervals), fmpq(0)) / total

    return moment


@lru_cache(maxsize=256)
def _solutions(shape: _Shape) -> list[fmpq_poly]:
    """A basis of the solutions, by rising degree: one for each column of the echelon form that has no pivot."""
    conditions = list(shape.conditions())
    size = len(conditions) + _SPARE_DEGREES
    entries = [condition(power) for condition in conditions for power in range(size)]
    echelon, rank = fmpq_mat(len(conditions), size, entries).rref()
    rows = {next(i for i, entry in enumerate(row) if entry): row for row in echelon.tolist()[:rank]}
    return [
        fmpq_poly([-rows[i][free] if i in rows else int(i == free) for i in range(free + 1)])
        for free in range(size)
        if free not in rows
    ]


_NAMED = ("half-mass", "half-moment", "next-moment")


@lru_cache(maxsize=256)
def _named(shape: _Shape, name: str | None) -> BumpProfile:
    orders = (0, 1, shape.moments + 2 - shape.is_free(shape.moments + 1))
    measures = {key: _moment_from(order, lo) for key, order, lo in zip(_NAMED, orders, (0, 0, None), strict=True)}
    return _normalised(shape, [measures[name]] if name else list(measures.values()))


def _moment_from(order: int, lo: int | None) -> Callable[[BumpProfile], Exact]:
    return lambda profile: profile.moment(order, lo)


def _normalised(shape: _Shape, measures: list[Callable[[BumpProfile], Number]]) -> BumpProfile:
    for measure in measures:
        for solution in _solutions(shape):
            if not (size := exact(measure(shape.profile(solution)), "normalise")):
                continue
            if size.rational is None:
                raise InputError("normalise must give a rational number; put an irrational factor into height")
            profile = shape.profile(solution / size.rational)
            if exact(measure(profile)) != 1:
                raise InputError("normalise must be linear in the profile, as lambda h: h.moment(1, lo=0) is")
            return profile
    raise InputError("the parity and the vanishing moments force this normalisation to 0; choose another")
