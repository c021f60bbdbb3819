"""Enclosures: intervals that hold a true value, with outward-rounded arithmetic."""

from __future__ import annotations

import html
import math
import numbers
import operator
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import mpmath
from flint import arb, fmpz
from mpmath import libmp

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.decimals import formatted, padding, rounded_outward, true_digits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.arrays import MeetsNumpy
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.exact.varying import current
from lbtools.numerics.precision import working_precision
from lbtools.numerics.watching import is_for_sympys_cache, note_printing, note_rounding

Raw: TypeAlias = (
    Any  # mpmath's tuple (sign, mantissa, exponent, length); its functions take their precision as an argument
)
Operand: TypeAlias = "Enclosure | Number"

_INFINITE = {libmp.finf: "inf", libmp.fninf: "-inf"}
_FORMULA_BITS = 45  # the middle of an interval this narrow is off by about what an estimate allows a function's values
_OPERATORS = {
    libmp.mpi_add: operator.add,
    libmp.mpi_sub: operator.sub,
    libmp.mpi_mul: operator.mul,
    libmp.mpi_div: operator.truediv,
}


def _varies(value: object) -> bool:
    return type(value) is Exact and value.varies


def _is_within_a_power() -> bool:
    """Whether sympy's `Pow` is what converts an enclosure."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__") == "sympy.core.sympify":
        frame = frame.f_back
    return frame.f_globals.get("__name__") == "sympy.core.power"


def _raw(point: arb) -> Raw:
    mantissa, exponent = point.man_exp()
    return libmp.from_man_exp(int(mantissa), int(exponent))


def _point(raw: Raw) -> arb:
    return arb(_INFINITE[raw]) if raw in _INFINITE else arb((int(raw[1]) * (-1) ** raw[0], int(raw[2])))


def _ends(ball: arb, bits: int) -> tuple[Raw, Raw]:
    if not ball.is_finite():
        return libmp.fninf, libmp.finf
    middle, radius = _raw(ball.mid()), _raw(ball.rad())
    return libmp.mpf_sub(middle, radius, bits, "f"), libmp.mpf_add(middle, radius, bits, "c")


def _end(value: Any, side: int) -> Raw:
    if hasattr(value, "_mpf_"):
        return value._mpf_
    if isinstance(value, float) and not math.isfinite(value):
        return libmp.from_float(value)
    with working_precision(256):
        return _ends(exact(value).ball(), 256)[side]


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Enclosure(MeetsNumpy):
    """An interval around a value. Every computed result is one, and prints only its true digits.

    Arithmetic (`+ - * / **`, `abs`) with numbers and other enclosures rounds outward, and its result is certified
    only if all its operands are. A comparison is true only when it holds throughout the interval, so `a < b` and
    `a >= b` can both be false. `float`, `mid` and the functions of `math` and numpy round, and drop the proof.

    Args:
        lower: The lower end; it may be `-math.inf`.
        upper: The upper end; it may be `math.inf`.
        certified: Whether the value is proved to lie between them.

    Attributes:
        lower: The lower end, as an unrounded `mpf`.
        upper: The upper end, likewise.
        certified: Whether every error term is inside the interval. A certified result of `digits` digits is at most
            2·10^(−digits) wide, relative to its value.

    Raises:
        InputError: `lower` is above `upper`, or one is not a number.

    Examples:
        >>> third = exact("1/3").enclosure(digits=5)
        >>> third, third.contains("1/3"), 3 * third < 2
        (0.3333333, True, True)
        >>> f"{third:.3f}", f"{third:.20f}"
        ('0.333', '0.3333333')
    """

    lower: mpmath.mpf
    upper: mpmath.mpf
    certified: bool

    def __init__(self, lower: Number, upper: Number, certified: bool = True) -> None:
        low, high = _end(lower, 0), _end(upper, 1)
        if not libmp.mpf_le(low, high):
            raise InputError("an enclosure needs lower <= upper, and neither may be NaN")
        for name, value in (("lower", mpmath.mp.make_mpf(low)), ("upper", mpmath.mp.make_mpf(high))):
            object.__setattr__(self, name, value)
        object.__setattr__(self, "certified", bool(certified))

    @staticmethod
    def _between(ends: tuple[Raw, Raw], certified: bool) -> Enclosure:
        return Enclosure(mpmath.mp.make_mpf(ends[0]), mpmath.mp.make_mpf(ends[1]), certified)

    @staticmethod
    def of_ball(ball: arb, bits: int, certified: bool = True) -> Enclosure:
        """The ends of a FLINT ball, rounded outward to `bits` bits."""
        return Enclosure._between(_ends(ball, max(bits, ball.bits() * ball.is_exact())), certified)

    @staticmethod
    def of(value: Operand, digits: int = 40) -> Enclosure:
        """Any value as an enclosure. A float or an mpf carries no proof, so it is not certified."""
        if isinstance(value, Enclosure):
            return value
        if hasattr(value, "_mpf_") or (isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)):
            point = value if hasattr(value, "_mpf_") else mpmath.mp.make_mpf(libmp.from_float(float(value)))
            return Enclosure(point, point, certified=False)
        return exact(value).enclosure(digits)

    @property
    def _raws(self) -> tuple[Raw, Raw]:
        return self.lower._mpf_, self.upper._mpf_

    @property
    def _bits(self) -> int:
        return int(max(64, *(end[3] for end in self._raws)))

    @property
    def mid(self) -> mpmath.mpf:
        """The middle of the interval."""
        note_rounding("the middle of an enclosure")
        low, high = self._raws
        if low == libmp.fninf and high == libmp.finf:
            return mpmath.mp.make_mpf(libmp.fzero)
        return mpmath.mp.make_mpf(libmp.mpf_shift(libmp.mpf_add(low, high, self._bits + 64, "n"), -1))

    @property
    def is_infinite(self) -> bool:
        """Whether the value is ∞ or −∞; an interval that merely reaches that far is not."""
        return bool(self._raws[0] == libmp.finf or self._raws[1] == libmp.fninf)

    def ball(self) -> arb:
        """The interval as a FLINT ball; call it inside `working_precision`."""
        return _point(self._raws[0]).union(_point(self._raws[1]))

    def __reduce__(self) -> tuple[Any, ...]:
        # Not as mpfs, which mpmath 1.4 rounds to its working precision on loading.
        return _from_ints, ([tuple(map(int, end)) for end in self._raws], self.certified)

    def _sympy_(self) -> Any:
        """sympy's operators convert strictly, and are refused, so that ours are used. Its functions get the middle."""
        import sympy

        from lbtools.numerics.exact.symbolic import middle_as_float

        # `sqrt` is a function too, but it builds a `Pow`, which converts strictly.
        if sys._getframe(1).f_locals.get("strict") and not _is_within_a_power():
            raise sympy.SympifyError(self)
        note_rounding("a sympy function of an enclosure")
        low, high = self._raws
        if self.certified and low == high and not self.is_infinite and abs(low[2]) < limits.MAX_BITS:
            return sympy.Rational(*libmp.to_rational(low))
        width = libmp.mpf_shift(libmp.mpf_sub(high, low, 32, "c"), _FORMULA_BITS)
        is_narrow = bool(low[1] and high[1]) and libmp.mpf_le(width, libmp.mpf_abs(low))
        if not (middle := self.mid) and low != high:  # sympy would drop a 0, and with it the mark
            middle = mpmath.ldexp(min(self.upper, 1), -300)
        return middle_as_float(middle, is_narrow)

    def __float__(self) -> float:
        note_rounding("a float of an enclosure")
        return float(libmp.to_float(self.mid._mpf_, strict=False, rnd="n"))

    def _operand(self, other: Any) -> Enclosure | None:
        """The other side of an operator; an exact one is rounded well below this interval's width."""
        if isinstance(other, Enclosure):
            return other
        if (isinstance(other, float) and math.isinf(other)) or isinstance(other, mpmath.mpf):
            return Enclosure(other, other)
        if not isinstance(other, Exact | str) and not hasattr(other, "__float__"):
            return None
        number = exact(other)
        bits = self._bits + 64
        if number.terms and self._raws[1][1]:
            bits = min(bits + max(0, number.log2() - int(self._raws[1][2] + self._raws[1][3])), limits.MAX_BITS)
        with working_precision(bits):
            return Enclosure.of_ball(number.ball(), bits)

    def _combine(self, other: Any, operation: Callable[..., tuple[Raw, Raw]], reflected: bool = False) -> Enclosure:
        if _varies(other):
            pair = (other, current().adopt(self)) if reflected else (current().adopt(self), other)
            return _OPERATORS[operation](*pair)  # type: ignore[no-any-return]
        if getattr(other, "free_symbols", None):  # a formula cannot hold an interval
            note_rounding("an enclosure in a formula", depth=1)
            pair = (other, self._sympy_()) if reflected else (self._sympy_(), other)
            return _OPERATORS[operation](*pair)  # type: ignore[no-any-return]
        if (operand := self._operand(other)) is None:
            return NotImplemented  # type: ignore[no-any-return]
        left, right = (operand, self) if reflected else (self, operand)
        if operation is libmp.mpi_div and right == 0:
            raise ZeroDivisionError("division by an enclosure that is exactly 0")
        places = [place for end in left._raws + right._raws if end[1] for place in (end[2], end[2] + end[3])] or [0]
        bits = int(min(max(places) - min(places), limits.MAX_BITS)) + left._bits + right._bits
        low, high = operation(left._raws, right._raws, bits)
        # Digits far below the width say nothing; dropping them keeps long calculations small.
        width = libmp.mpf_sub(high, low, 32, "c")
        if width[1]:
            bits = int(max(max(end[2] + end[3] for end in (low, high) if end[1]) - width[2] - width[3], 0)) + 48
        bits = min(bits, limits.MAX_BITS)
        ends = libmp.mpf_pos(low, bits, "f"), libmp.mpf_pos(high, bits, "c")
        return Enclosure._between(ends, left.certified and right.certified)

    def __add__(self, other: Operand) -> Enclosure:
        return self._combine(other, libmp.mpi_add)

    def __sub__(self, other: Operand) -> Enclosure:
        return self._combine(other, libmp.mpi_sub)

    def __rsub__(self, other: Number) -> Enclosure:
        return self._combine(other, libmp.mpi_sub, reflected=True)

    def __mul__(self, other: Operand) -> Enclosure:
        return self._combine(other, libmp.mpi_mul)

    def __truediv__(self, other: Operand) -> Enclosure:
        return self._combine(other, libmp.mpi_div)

    def __rtruediv__(self, other: Number) -> Enclosure:
        return self._combine(other, libmp.mpi_div, reflected=True)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Enclosure:
        return Enclosure._between(libmp.mpi_neg(self._raws), self.certified)

    def __abs__(self) -> Enclosure:
        return Enclosure._between(libmp.mpi_abs(self._raws), self.certified)

    def _increasing(self, function: Callable[[arb], arb], at_limits: dict[Raw, Raw], least_bits: int = 0) -> Enclosure:
        """An increasing function of the interval; `at_limits` gives its values at 0 and ±∞ where they are special."""
        bits = max(self._bits, least_bits) + 16 + min(max(abs(end[2] + end[3]) for end in self._raws), 4096)
        with working_precision(bits):
            low, high = (
                at_limits[end] if end in at_limits else _ends(function(_point(end)), bits)[side]
                for side, end in enumerate(self._raws)
            )
        return Enclosure._between((low, high), self.certified)

    def _nonnegative(self, operation: str) -> Enclosure:
        if self.upper < 0:
            raise InputError(f"{operation} needs a number that is not negative, not {self}")
        return self if self.lower >= 0 else Enclosure(0, self.upper, self.certified)

    def _log(self, least_bits: int = 0) -> Enclosure:
        return self._nonnegative("log")._increasing(
            arb.log, {libmp.fzero: libmp.fninf, libmp.finf: libmp.finf}, least_bits
        )

    def _exp(self) -> Enclosure:
        return self._increasing(arb.exp, {libmp.fninf: libmp.fzero, libmp.finf: libmp.finf})._nonnegative("exp")

    def _power_between(self, powers: Enclosure) -> Enclosure:
        certified = self.certified and powers.certified
        if powers.lower == powers.upper and not powers.is_infinite:
            return Enclosure._between((self ** exact(powers.lower))._raws, certified)
        if self == 0 and powers > 0:
            return Enclosure(0, 0, certified)
        least, most = libmp.mpf_ceil(powers._raws[0]), libmp.mpf_floor(powers._raws[1])
        if self.lower >= 0 or libmp.mpf_gt(least, most):
            return (powers * self._nonnegative("a fractional power")._log(powers._bits))._exp()
        # A negative base has whole powers only. Their size is that of |base|^power, and an odd one changes the sign.
        size = (powers * abs(self)._log(powers._bits))._exp()
        is_even = least == most and (not least[1] or least[2] > 0)
        return size if is_even else Enclosure._between(((-size)._raws[0], size._raws[1]), certified)

    def __pow__(self, other: Operand) -> Enclosure:
        if isinstance(other, Enclosure):
            return self._power_between(other)
        if _varies(other):
            return current().adopt(self) ** other  # type: ignore[no-any-return]
        power = exact(other, "the exponent")
        if power < 0:
            return 1 / self**-power
        if not power:
            return Enclosure(1, 1, self.certified)
        if power.is_integer and int(power) % 2:
            limits_kept = {end: end for end in _INFINITE}
            return self._increasing(lambda x: x ** int(power), limits_kept)
        base = abs(self) if power.is_integer else self._nonnegative("a fractional power")
        return base._increasing(lambda x: x ** power.ball(), {libmp.fzero: libmp.fzero, libmp.finf: libmp.finf})

    def __rpow__(self, other: Number) -> Enclosure:
        if _varies(other):
            return other ** current().adopt(self)  # type: ignore[no-any-return]
        return NotImplemented if (base := self._operand(other)) is None else base**self

    def _stand_in(self, number: Exact) -> Enclosure | float:
        """What compares with this interval as a number that depends on ε does, for all small ε."""
        current().adopt(self)
        if number > exact(self.upper):
            return math.inf
        if number < exact(self.lower):
            return -math.inf
        if self.lower != self.upper:
            current().refuse("a number that depends on ε is compared with an enclosure that holds it")
        return self

    def _order(self, other: Any, test: Callable[[Enclosure], bool]) -> bool:
        if _varies(other):
            other = self._stand_in(other)
        return NotImplemented if (operand := self._operand(other)) is None else bool(test(operand))

    def __lt__(self, other: Operand) -> bool:
        return self._order(other, lambda operand: self.upper < operand.lower)

    def __le__(self, other: Operand) -> bool:
        return self._order(other, lambda operand: self.upper <= operand.lower)

    def __gt__(self, other: Operand) -> bool:
        return self._order(other, lambda operand: self.lower > operand.upper)

    def __ge__(self, other: Operand) -> bool:
        return self._order(other, lambda operand: self.lower >= operand.upper)

    def __eq__(self, other: object) -> bool:
        """Two enclosures are equal if they are the same interval; a number, if the interval is that one point."""
        if isinstance(other, Enclosure):
            return self._raws == other._raws and self.certified == other.certified
        if isinstance(other, str) or other != other:
            return False
        return self._order(other, lambda operand: self.lower == operand.lower == operand.upper == self.upper)

    def __hash__(self) -> int:
        if is_for_sympys_cache():
            note_rounding("a sympy function of an enclosure")
        return hash(self.lower if self.lower == self.upper else self._raws)

    def contains(self, value: Operand) -> bool:
        """Whether a number, or all of another enclosure, lies inside."""
        return self._order(value, lambda operand: self.lower <= operand.lower and operand.upper <= self.upper) is True

    def overlaps(self, other: Operand) -> bool:
        """Whether the value could be this number, or the value of this other enclosure."""
        return self._order(other, lambda operand: self.lower <= operand.upper and operand.lower <= self.upper) is True

    def format(self, digits: int = 15) -> str:
        """At most `digits` digits, all true; the two ends, rounded outward, if not one digit is known."""
        low, high = self._raws
        if low == high and not low[1]:
            return _INFINITE.get(low, "0")
        if low[1] and high[1] and (text := true_digits(_point(low), _point(high), digits)):
            return note_printing(text)
        ends = (_INFINITE.get(end) or rounded_outward(_point(end), up) for end, up in ((low, False), (high, True)))
        return "[{}, {}]".format(*ends)

    def __repr__(self) -> str:
        digits = limits.MAX_DIGITS if self.lower != self.upper else 17 if not self.certified else 40
        return self.format(digits) + ("" if self.certified else " (not certified)")

    def __format__(self, spec: str) -> str:
        if spec[-1:] not in tuple("eEfFgG%"):
            return format(repr(self), spec)
        if self.is_infinite:
            return format(float(self.lower), spec)
        text = formatted(*self._raws, spec) or format(self.format(6), padding(spec))
        return note_printing(text)

    def _repr_html_(self) -> str:
        number = re.sub(r"e([-+]?\d+)", r" × 10<sup>\1</sup>", html.escape(self.format(40)))
        return f"<span>{number} <small>({'certified' if self.certified else 'not certified'})</small></span>"

    def to_json(self) -> dict[str, Any]:
        """The ends in hexadecimal floating point, which loses nothing, and the true digits for a reader."""
        lower, upper = (
            _INFINITE.get(end) or f"{'-' * end[0]}{int(end[1]):#x}p{fmpz(int(end[2]))}" for end in self._raws
        )
        return {"value": self.format(40), "lower": lower, "upper": upper, "certified": self.certified}

    @staticmethod
    def from_json(data: Any) -> Enclosure:
        """The enclosure that `to_json` wrote."""
        if not isinstance(data, dict) or not isinstance(data.get("certified"), bool):
            raise InputError(f"{shown(data)} is not a saved enclosure")
        return Enclosure._between((_read_end(data.get("lower")), _read_end(data.get("upper"))), data["certified"])


def _from_ints(ends: list[tuple[int, int, int, int]], certified: bool) -> Enclosure:
    low, high = ((sign, libmp.MPZ(mantissa), exponent, length) for sign, mantissa, exponent, length in ends)
    return Enclosure._between((low, high), certified)


def _read_end(text: Any) -> Raw:
    if text in ("inf", "-inf"):
        return libmp.finf if text == "inf" else libmp.fninf
    parts = re.fullmatch(r"(-?0x[0-9a-f]{1,140000})p(-?[0-9]{1,20000})", text) if isinstance(text, str) else None
    if parts is None:
        raise InputError(f"{shown(text)} is not the end of a saved enclosure")
    return libmp.from_man_exp(int(parts[1], 16), int(fmpz(parts[2])))


INFINITY = Enclosure(math.inf, math.inf)
