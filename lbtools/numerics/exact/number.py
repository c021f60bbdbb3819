"""Exact real numbers: sums of rational multiples of monomials such as √3, π or exp(1/3)."""

from __future__ import annotations

import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter
from typing import TYPE_CHECKING, Any, SupportsFloat, TypeAlias

from flint import arb, ctx, fmpq, fmpz

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.decimals import precision_of, rational_text
from lbtools.numerics.errors import InputError, PrecisionError, Undecided
from lbtools.numerics.exact.arrays import MeetsNumpy
from lbtools.numerics.exact.monomial import UNIT, Monomial, Symbol, collect, product, radicands, raised, rational_power
from lbtools.numerics.exact.varying import StandsIn, current, note_hashing, note_inspection, prover, readable
from lbtools.numerics.precision import check_effort, dyadic, log2_above, working_precision
from lbtools.numerics.watching import is_for_sympys_cache, note_printing, note_rounding, note_unwrapping

if TYPE_CHECKING:
    from lbtools.numerics.exact.enclosure import Enclosure

Number: TypeAlias = "Exact | int | float | Fraction | Decimal | str | SupportsFloat"

_MAX_TERM_PRODUCTS = 40_000
_NO_BALL = arb(0)
_VARIES = attrgetter("varies")


class Exact(MeetsNumpy, StandsIn):
    """A real number that arithmetic never rounds. Make one with `lb.exact`; the `eps` that your functions get is one.

    It takes `+ - * / // % **`, `abs`, comparisons, `math.floor` and `math.ceil`, with any number on either side.
    `str` writes it in a form that `lb.exact` reads back. `float`, the functions of `math`, numpy and mpmath, and an
    `mpf` on the left of an operator all round it: use `lb.sqrt`, `lb.log` and `lb.exp`.

    Args:
        rational: The toolkit's own form of the number. Call `lb.exact`, not the class.
        terms: Likewise.

    Raises:
        PrecisionError: A comparison can be proved neither true nor false.
        InputError: A division by 0, or a fractional power of a negative number.

    Examples:
        >>> import lbtools as lb
        >>> eps = lb.exact("1e-40")
        >>> (0.25 + eps) - 0.25 == eps, (eps ** (1 / 3)) ** 3 == eps
        (True, True)
    """

    __slots__ = ("_balls", "_hash", "_terms", "rational", "varies")

    def __init__(self, rational: fmpq | None, terms: dict[Monomial, fmpq] | None = None) -> None:
        self.rational, self._terms = rational, terms
        self._balls: dict[int, arb] | None = None
        self._hash: int | None = None
        # Whether it depends on the ε that `prove_rate` passes, which stands for every small ε at once.
        self.varies = terms is not None and any(map(_VARIES, terms))

    @staticmethod
    def of_terms(terms: dict[Monomial, fmpq]) -> Exact:
        if not all(terms.values()):
            terms = {monomial: weight for monomial, weight in terms.items() if weight}
        if len(terms) > 1 or (terms and UNIT not in terms):
            return Exact(None, terms)
        return Exact(terms[UNIT]) if terms else ZERO

    @staticmethod
    def of_symbol(symbol: Symbol, power: Fraction = Fraction(1)) -> Exact:
        return Exact.of_terms({Monomial([(symbol, power)]): fmpq(1)}) if power else ONE

    @property
    def terms(self) -> dict[Monomial, fmpq]:
        if self.rational is not None:
            return {UNIT: self.rational} if self.rational else {}
        assert self._terms is not None
        return self._terms

    @property
    def is_rational(self) -> bool:
        """Whether it is written as a ratio of whole numbers."""
        if self.varies:
            note_inspection("is_rational")
        return self.rational is not None

    @property
    def is_integer(self) -> bool:
        """Whether it is written as a whole number."""
        if self.varies:
            current().refuse("whether a number that depends on ε is whole cannot be followed")
        return self.rational is not None and self.rational.q == 1

    @property
    def is_elementary(self) -> bool:
        """Whether it is written in closed form, with no constant that an algorithm has to find."""
        return self.rational is not None or not any("<" in monomial.text for monomial in self.terms)

    def as_fraction(self) -> Fraction:
        """The number as a `Fraction`; an `InputError` if it is not rational."""
        note_unwrapping()
        if self.varies:
            current().refuse("a number that depends on ε is no one Fraction")
        if self.rational is None:
            raise InputError(f"{self.brief()} is not a rational number")
        return Fraction(int(self.rational.p), int(self.rational.q))

    def ball(self) -> arb:
        """A ball that holds the number, accurate to the working precision unless its terms cancel without end."""
        if self.rational is not None:
            return arb(self.rational)
        # Cached by rounded-up precision, so that a result does not depend on what was computed before it.
        wanted = (ctx.prec + 63) // 64 * 64
        if self._balls is None:
            self._balls = {}
        if wanted not in self._balls:
            self._balls[wanted] = self._evaluate(wanted)
        return self._balls[wanted]

    def plain_ball(self) -> arb:
        """A ball at the working precision, with no effort to make up for cancellation."""
        return sum([monomial.ball() * weight for monomial, weight in self.terms.items()], _NO_BALL)

    def sign_at(self, bits: int) -> int | None:
        """The sign if it shows at this precision or follows from the symbols' relations, else None."""
        if self.varies:
            return self.sign()
        for precision in sorted({128, bits}):
            with working_precision(precision):
                value = self.plain_ball()
            if value > 0 or value < 0 or value.is_zero():
                return (value > 0) - (value < 0)
            if precision == 128 and self._vanishes():
                return 0
        return None

    def _evaluate(self, wanted: int) -> arb:
        spare = 64
        while True:
            with working_precision(wanted + spare):
                value = self.plain_ball()
                if value.rel_accuracy_bits() >= wanted:
                    return value
                if spare == 64 and self._vanishes():
                    return arb(0)
                if spare >= min(symbol.spare_bits for monomial in self.terms for symbol, _ in monomial.factors):
                    return value
                check_effort()
            spare *= 2

    def _rough(self) -> arb:
        if self._balls is not None and 64 in self._balls:
            return self._balls[64]
        with working_precision(64):
            value = self.ball()
        if self.rational is not None:
            self._balls = {64: value}
        return value

    def _plain_sign(self) -> int:
        """The sign, if it is one term whose symbols are positive; else 0."""
        if self._terms is None or len(self._terms) > 1:
            return 0
        [(monomial, weight)] = self._terms.items()
        return (1 if weight > 0 else -1) if monomial.is_positive else 0

    def _vanishes(self) -> bool:
        """Whether the relations of the symbols reduce the number to 0. Multiplying through by one keeps a 0."""
        value = self
        for _ in range(limits.MAX_DEGREE):
            factors = [factor for monomial in value.terms for factor in monomial.factors]
            symbol, power = min(factors, key=lambda factor: factor[1], default=(None, Fraction(0)))
            if symbol is not None and power < 0:
                value *= Exact.of_symbol(symbol, Fraction(math.ceil(-power)))
            elif any(symbol.rewrite(power) for symbol, power in factors):
                value = sum((_rewritten(monomial) * Exact(weight) for monomial, weight in value.terms.items()), ZERO)
            else:
                break
        return not value.terms

    def sign(self) -> int:
        """−1, 0 or 1, proved."""
        if self.rational is not None:
            return 1 if self.rational > 0 else -1 if self.rational else 0
        if self.varies:
            return current().sign(self)
        if sign := self._plain_sign():
            return sign
        value = self._rough()
        if value > 0 or value < 0 or value.is_zero():
            return (value > 0) - (value < 0)
        raise Undecided(f"cannot tell {shown(self)} from 0: two numbers are too close, or equal unprovably")

    @property
    def is_zero(self) -> bool:
        """Whether it is proved to be 0. Unlike `== 0`, this never fails."""
        if self.varies:
            note_inspection("is_zero")
            return len(self.terms) > 1 and self._vanishes()
        return not self.rational if self.rational is not None else not self._plain_sign() and self.sign_at(128) == 0

    def enclosure(self, digits: int = 15) -> Enclosure:
        """The number to `digits` digits. A 0 that cannot be proved comes back as a tiny interval around it."""
        from lbtools.numerics.exact.enclosure import Enclosure

        bits = limits.bits_for(digits)
        if self.varies:
            return self  # type: ignore[return-value]  # it has an enclosure's arithmetic, and a proof must not round it
        with working_precision(bits + 8):
            value = self.ball()
            if not value.is_finite() or (value.rel_accuracy_bits() < bits and not value.contains(0)):
                raise PrecisionError(f"cannot evaluate {shown(self)} to {digits} digits")
        found = Enclosure.of_ball(value, bits + 4)
        if (running := prover.get()) is not None:
            running.remember(found, self)
        return found

    def log2(self) -> int:
        """An n with 2^(n−2) < |x| < 2^n, unless x is 0."""
        if self.rational:
            return self.rational.p.bit_length() - self.rational.q.bit_length() + 1
        return log2_above(self._rough())

    def rounded(self, bits: int = 5) -> Exact:
        """A nearby binary fraction of so many bits."""
        with working_precision(bits):
            return Exact(dyadic(+self.ball()))

    def brief(self, digits: int = 6) -> str:
        """The number for a message: itself if that is short, else rounded."""
        if self.varies:
            return readable(str(self))
        text = str(self) if self.rational is None or self.rational.height_bits() < 2000 else ""
        return text if 0 < len(text) <= 12 else self.enclosure(digits + 3).format(digits)

    def __add__(self, other: Number) -> Exact:
        if (addend := other if type(other) is Exact else _operand(other)) is None:
            return NotImplemented
        if addend.rational is not None:
            if self.rational is not None:
                return Exact(self.rational + addend.rational)
            if not addend.rational:
                return self
        terms = dict(self.terms)
        for monomial, weight in addend.terms.items():
            terms[monomial] = terms[monomial] + weight if monomial in terms else weight
        return Exact.of_terms(terms)

    __radd__ = __add__

    def __neg__(self) -> Exact:
        if self.rational is not None:
            return Exact(-self.rational)
        return Exact(None, {monomial: -weight for monomial, weight in self.terms.items()})

    def __pos__(self) -> Exact:
        return self

    def __abs__(self) -> Exact:
        return -self if self.sign() < 0 else self

    def __sub__(self, other: Number) -> Exact:
        if (subtrahend := other if type(other) is Exact else _operand(other)) is None:
            return NotImplemented
        if self.rational is not None and subtrahend.rational is not None:
            return Exact(self.rational - subtrahend.rational)
        return self + -subtrahend

    def __rsub__(self, other: Number) -> Exact:
        return (-self).__add__(other)

    def __mul__(self, other: Number) -> Exact:
        if (factor := other if type(other) is Exact else _operand(other)) is None:
            return NotImplemented
        if factor.rational is not None:
            if self.rational is not None:
                return Exact(self.rational * factor.rational)
            return Exact.of_terms({monomial: weight * factor.rational for monomial, weight in self.terms.items()})
        if self.rational is not None:
            return factor * self
        if len(self.terms) * len(factor.terms) > _MAX_TERM_PRODUCTS:
            if self.varies or factor.varies:  # at one ε the terms may merge
                current().refuse("a product of numbers that depend on ε has too many terms")
            raise InputError("an exact number has too many distinct irrational terms")
        terms: dict[Monomial, fmpq] = {}
        for first, first_weight in self.terms.items():
            for second, second_weight in factor.terms.items():
                weight, monomial = product(first, second)
                terms[monomial] = terms.get(monomial, 0) + weight * first_weight * second_weight
        return Exact.of_terms(terms)

    __rmul__ = __mul__

    def __truediv__(self, other: Number) -> Exact:
        if (divisor := other if type(other) is Exact else _operand(other)) is None:
            return NotImplemented
        if divisor.rational:
            return self * Exact(1 / divisor.rational)
        return self * divisor**_MINUS_ONE if self.terms != divisor.terms or not divisor else ONE

    def __rtruediv__(self, other: Number) -> Exact:
        return NotImplemented if (dividend := _operand(other)) is None else dividend / self

    def __pow__(self, other: Number) -> Exact:
        if (exponent := _operand(other)) is None:
            return NotImplemented
        if exponent.rational is not None and exponent.rational.q == 1:
            if exponent.rational >= 0:
                return self._whole_power(int(exponent.rational.p))
            if len(self.terms) == 1 and self.sign():
                return self._term_power(int(exponent.rational.p))
        return self._any_power(exponent)

    def _any_power(self, exponent: Exact) -> Exact:
        from lbtools.numerics.exact import symbols

        if exponent.varies:
            if self.sign() < 0:
                current().refuse("the sign of a negative number's power is not the same for every small ε")
            return symbols.exp(exponent * symbols.log(self)) if self else self ** exponent.sign()
        if not (sign := self.sign()):
            if exponent < 0:
                raise InputError("division by zero")
            return ZERO
        if sign < 0 and not exponent.is_integer:
            raise InputError(f"{self.brief()} is negative, so its power {exponent.brief()} is not a real number")
        if not exponent.is_rational:
            return symbols.exp(exponent * symbols.log(self))
        power = exponent.as_fraction()
        monomial, weight = min(self.terms.items(), key=lambda term: term[0].text)
        if len(self.terms) == 1 and monomial.is_positive:
            scale, monomial = collect((symbol, own * power) for symbol, own in (*monomial.factors, *radicands(weight)))
            return Exact.of_terms({monomial: scale})
        content = Exact(abs(weight) * sign)
        return content**exponent * Exact.of_symbol(symbols.Bracket(self / content), power)

    def _term_power(self, power: int) -> Exact:
        [(monomial, weight)] = self.terms.items()
        scale, monomial = raised(monomial, power)
        return Exact.of_terms({monomial: scale * rational_power(weight, power)})

    def _whole_power(self, power: int) -> Exact:
        is_long = power * self.height_bits() > limits.MAX_HEIGHT_BITS
        # (1 − p)^n has too many digits to write out long before it is too small to hold.
        is_near_one = is_long and self.rational is not None and abs(self.rational - 1) * power < limits.MAX_EXPONENT
        if len(self.terms) <= 1 and power and not is_near_one:
            return self._term_power(power) if self.terms else ZERO
        if power > limits.MAX_DEGREE or is_long:
            from lbtools.numerics.exact.symbols import Bracket

            return Exact.of_symbol(Bracket(abs(self)), Fraction(power)) * self.sign() ** (power % 2) if self else ZERO
        return math.prod([self] * power, start=ONE)

    def __rpow__(self, other: Number) -> Exact:
        return NotImplemented if (base := _operand(other)) is None else base**self

    def height_bits(self) -> int:
        return max((weight.height_bits() for weight in self.terms.values()), default=0)

    def _compare(self, other: Any) -> int | None:
        if type(other) is not Exact:
            if isinstance(other, float) and math.isinf(other):
                return -1 if other > 0 else 1
            if (other := _operand(other)) is None:
                return None
        if self.rational is not None and other.rational is not None:
            return -1 if self.rational < other.rational else int(self.rational != other.rational)
        if self is other:
            return 0
        if self.varies or other.varies:
            return int((self - other).sign())
        mine, theirs = self._rough(), other._rough()
        return -1 if mine < theirs else 1 if mine > theirs else int((self - other).sign())

    def __eq__(self, other: object) -> bool:
        if other is None or isinstance(other, str) or (isinstance(other, float) and math.isnan(other)):
            return False
        return NotImplemented if (order := self._compare(other)) is None else order == 0

    def __lt__(self, other: Number) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order < 0

    def __le__(self, other: Number) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order <= 0

    def __gt__(self, other: Number) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order > 0

    def __ge__(self, other: Number) -> bool:
        return NotImplemented if (order := self._compare(other)) is None else order >= 0

    def __hash__(self) -> int:
        if self.varies:
            note_hashing()
        if is_for_sympys_cache():
            note_unwrapping()
        if self._hash is None:
            self._hash = (
                _rational_hash(self.rational)
                if self.rational is not None
                else hash(frozenset((m, _rational_hash(w)) for m, w in self.terms.items()))
            )
        return self._hash

    def __bool__(self) -> bool:
        return bool(self.rational) if self.rational is not None else self.sign() != 0

    def __float__(self) -> float:
        note_rounding("a float of an exact number")
        with working_precision(128):
            return float(self.ball())

    def __floor__(self) -> int:
        note_unwrapping()
        if self.rational is not None:
            return int(self.rational.floor())
        if self.varies:
            return current().floor(self)  # type: ignore[no-any-return]
        with working_precision(64 + max(0, self.log2())):
            nearest = int((dyadic(self.ball()) + fmpq(1, 2)).floor())
        return nearest - (self < nearest)

    def __ceil__(self) -> int:
        note_unwrapping()
        return -math.floor(-self)

    def __int__(self) -> int:
        note_unwrapping()
        whole = math.floor(self) if self >= 0 else math.ceil(self)
        if not isinstance(whole, int):
            current().refuse("a number that grows as ε falls is no one int")
        return whole

    def __index__(self) -> int:
        if self.varies:
            current().refuse("a number that depends on ε cannot be a count or an index")
        if not self.is_integer:
            raise TypeError(f"{self.brief()} is not a whole number")
        note_unwrapping()
        return int(self)

    def __floordiv__(self, other: Number) -> Exact:
        note_unwrapping()
        return NotImplemented if (divisor := _operand(other)) is None else exact(math.floor(self / divisor))

    def __rfloordiv__(self, other: Number) -> Exact:
        note_unwrapping()
        return NotImplemented if (dividend := _operand(other)) is None else dividend // self

    def __mod__(self, other: Number) -> Exact:
        note_unwrapping()
        return NotImplemented if (divisor := _operand(other)) is None else self - self // divisor * divisor

    def __rmod__(self, other: Number) -> Exact:
        note_unwrapping()
        return NotImplemented if (dividend := _operand(other)) is None else dividend % self

    def __round__(self, places: int | None = None) -> Any:
        return math.floor(self + HALF) if places is None else round(self * _TEN**places) / _TEN**places

    def __str__(self) -> str:
        if self.varies:
            note_inspection("the text")
        parts = [
            rational_text(weight)
            if not monomial.text
            else {"1": "", "-1": "-"}.get(text := rational_text(weight), text + "*") + monomial.text
            for monomial, weight in sorted(self.terms.items(), key=lambda term: term[0].text)
        ]
        return " + ".join(parts).replace("+ -", "- ") or "0"

    __repr__ = __str__

    def __format__(self, spec: str) -> str:
        if self.varies:
            note_inspection("the text")
        if spec[-1:] not in tuple("eEfFgG%"):
            return format(str(self), spec)
        digits = precision_of(spec) + max(0, self.log2()) // 3 + 20
        text = format(self.enclosure(min(digits, limits.MAX_DIGITS)), spec)
        value = None if self.rational is None else Fraction(int(self.rational.p), int(self.rational.q))
        return note_printing(text, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_parts, ([(monomial, int(weight.p), int(weight.q)) for monomial, weight in self.terms.items()],)

    def _mpmath_(self, precision: int, _rounding: str) -> Any:
        """Let mpmath's functions take exact numbers, at mpmath's precision."""
        note_rounding("an mpf of an exact number")
        if self.varies:
            current().refuse("mpmath would round a number that depends on ε")
        return self.enclosure(min(precision // 3 + 2, limits.MAX_DIGITS)).mid

    def _sympy_(self) -> Any:
        if self.varies:
            current().refuse("a sympy formula cannot hold a number that depends on ε")
        from lbtools.numerics.exact.symbolic import to_sympy

        note_unwrapping()
        return to_sympy(self)


ZERO, HALF, ONE, _TEN = Exact(fmpq(0)), Exact(fmpq(1, 2)), Exact(fmpq(1)), Exact(fmpq(10))
_MINUS_ONE = -ONE


def _rational_hash(value: fmpq) -> int:
    """Python's hash of the same number as an int or a Fraction."""
    top, bottom = int(value.p), int(value.q)
    if bottom % sys.hash_info.modulus == 0:
        return hash(Fraction(top, bottom))
    return hash(top if bottom == 1 else top * pow(bottom, -1, sys.hash_info.modulus))


def _from_parts(parts: list[tuple[Monomial, int, int]]) -> Exact:
    return Exact.of_terms({monomial: fmpq(top, bottom) for monomial, top, bottom in parts})


def _rewritten(monomial: Monomial) -> Exact:
    value = ONE
    for symbol, power in monomial.factors:
        factor, rest = symbol.rewrite(power) or (ONE, power)
        value *= factor * Exact.of_symbol(symbol, rest)
    return value


def _operand(value: Any) -> Exact | None:
    """The other side of an operator, or None where its own class should have the say."""
    if type(value) is Exact:
        return value
    if type(value) is int:
        return Exact(fmpq(value))
    if getattr(value, "free_symbols", None):
        return None
    if isinstance(value, numbers.Real | Decimal | str | fmpq | fmpz) or hasattr(value, "is_number"):
        return exact(value)
    return None


def exact(value: Any, name: str = "a number") -> Exact:
    """Any number as an `Exact`. Every argument of the toolkit is read this way.

    Args:
        value: An `int`, `Fraction`, `Decimal`, `mpf`, numpy scalar, sympy number, float or string. A float means what
            was typed: `0.1` is 1/10, and `1/3` is one third. A string may use `+ - * / ^`, `pi`, `e`, `sqrt`, `exp`,
            `log`, `sin`, `cos`, `atan`, `erf` and `gamma`; it is parsed, never run as code.
        name: What to call the value in an error.

    Raises:
        InputError: The value is not a finite real number, or is past a limit on size.

    Examples:
        >>> exact(0.1), exact(1 / 3), exact("2^-20"), exact("sqrt(8)")
        (1/10, 1/3, 1/1048576, 2*2^(1/2))
    """
    if type(value) is Exact:
        return value
    if type(value) is int and value.bit_length() < 10_000:
        return Exact(fmpq(value))
    from lbtools.numerics.exact.conversion import convert

    try:
        return convert(value)
    except InputError as error:
        raise InputError(f"{name}: {error}" if name != "a number" else str(error)) from None


def positive(value: Any, name: str, or_zero: bool = False) -> Exact:
    """`value` as an exact number, refused unless it is positive."""
    number = exact(value, name)
    if number.sign() < 1 - or_zero:
        raise InputError(f"{name} must be {'0 or more' if or_zero else 'positive'}, not {number.brief()}")
    return number
