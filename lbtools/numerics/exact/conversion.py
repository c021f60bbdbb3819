"""Exact numbers from the number types that users have."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.parsing import check_size, parse_number
from lbtools.numerics.watching import note_long_float, note_reading, note_return


def convert(value: Any) -> Exact:
    if isinstance(value, str | float):
        note_reading(value)
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, fmpq | fmpz):
        return Exact(fmpq(value))
    if hasattr(value, "is_number") and hasattr(value, "free_symbols"):
        from lbtools.numerics.exact.symbolic import from_sympy

        return check_size(from_sympy(value))
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        hint = "; an enclosure is not exact, but its .mid is" if hasattr(value, "certified") else ""
        raise InputError(f"{shown(value)} is not an exact real number{hint}")
    if isinstance(value, numbers.Rational):
        return check_size(Exact(fmpq(int(value.numerator), int(value.denominator))))
    if hasattr(value, "_mpf_"):
        note_return("an mpf")
        return _from_binary(value._mpf_)
    if isinstance(value, float) and math.isfinite(value):
        if value in (0, 1, -1):  # what is left when everything cancels
            note_return()
        return Exact(fmpq(*_as_typed(float(value)).as_integer_ratio()))
    return parse_number(str(value))  # a Decimal or a narrow numpy float prints as it was typed


def _from_binary(parts: tuple[int, int, int, int]) -> Exact:
    negative, mantissa, exponent, length = parts
    if not mantissa and exponent:
        raise InputError("NaN and infinity are not allowed here")
    if abs(exponent + length) > 4 * limits.MAX_EXPONENT:
        raise InputError(f"a number is past the limit of 1e±{limits.MAX_EXPONENT} in size")
    return check_size(Exact(fmpq(int(mantissa) * (-1) ** negative) * fmpq(2) ** int(exponent)))


def _as_typed(value: float) -> Fraction:
    """The simplest reading of a float: a short decimal, a short binary fraction, or a ratio of small numbers."""
    decimal, binary = Decimal(repr(value)), Fraction(value)
    if len(decimal.normalize().as_tuple().digits) <= 12:
        return Fraction(decimal)
    if (math.frexp(value)[0] * 2**24).is_integer():
        return binary
    # Continued-fraction convergents; the size limit makes an accidental match about a 1 in 10,000 event.
    rest, top, bottom = binary, (0, 1), (1, 0)
    while True:
        whole, rest = divmod(rest, 1)
        top, bottom = (top[1], whole * top[1] + top[0]), (bottom[1], whole * bottom[1] + bottom[0])
        if abs(top[1]) * bottom[1] > 10**11:
            note_long_float(value)
            return Fraction(decimal)
        if top[1] / bottom[1] == value:
            return Fraction(top[1], bottom[1])
        rest = 1 / rest
