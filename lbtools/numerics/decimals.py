"""Decimal text for rationals and binary intervals, at any exponent."""

from __future__ import annotations

import re
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal, localcontext
from typing import Any

from flint import arb, fmpq, fmpz
from mpmath import libmp

from lbtools.numerics.precision import log2_above, working_precision

_SPEC = re.compile(r"(?P<start>(?P<align>.?[<>=^])?[-+ ]?z?#?0?(?P<width>\d*)[,_]?)(?:\.(?P<places>\d+))?(?P<kind>.)")


def _leading_place(x: arb) -> fmpz:
    """The power of ten of the first digit of x ≠ 0, or one less."""
    return (abs(x).log() / arb(10).log()).lower().floor().mid().fmpz()


def _text(whole: fmpz, last_place: fmpz, strip: bool) -> str:
    digits = str(abs(whole))
    first = last_place + len(digits) - 1
    digits, sign = digits.rstrip("0") if strip else digits, "-" * (whole < 0)
    if -5 < first < 0:
        return f"{sign}0.{'0' * int(-first - 1)}{digits}"
    if 0 <= first < (16 if strip else min(16, len(digits))):
        digits, point = digits.ljust(int(first) + 1, "0"), int(first) + 1
        return sign + (digits[:point] + "." + digits[point:]).rstrip(".")
    return f"{sign}{(digits[0] + '.' + digits[1:]).rstrip('.')}e{'+' * (first > 0)}{first}"


def true_digits(low: arb, high: arb, most: int) -> str | None:
    """The longest text of at most `most` digits to which every number between two exact points rounds."""
    if (low > 0) != (high > 0):
        return None
    with working_precision(low.bits() + high.bits() + 4 * most + 64 + abs(log2_above(high)).bit_length()):
        is_point = low == high
        if not is_point:
            most = min(most, (log2_above(high) - log2_above(high - low)) * 31 // 100 + 2)
        place = _leading_place(abs(low).max(abs(high)))
        for count in range(most, 0, -1):
            last = place - count + 1
            scale = arb(10) ** -last
            rounded = [(end * scale + 0.5).floor().unique_fmpz() for end in (low, high)]
            if rounded[0] and rounded[0] == rounded[1] and len(str(abs(rounded[0]))) <= most + (count == 1):
                return _text(rounded[0], last, strip=is_point and (low * scale).contains(rounded[0]))
    return None


def rounded_outward(x: arb, up: bool) -> str:
    """An exact point to three digits, rounded up or down."""
    if x.is_zero():
        return "0"
    with working_precision(x.bits() + 64 + abs(log2_above(x)).bit_length()):
        last = _leading_place(x) - 2
        scaled = x * arb(10) ** -last
        return _text((scaled.upper().ceil() if up else scaled.lower().floor()).mid().fmpz(), last, strip=True)


def rational_text(value: fmpq) -> str:
    """p/q, or the decimal form where that is exact and shorter."""
    plain = str(value)
    if len(plain) < 7:
        return plain
    places = value.q.bit_length() if value.q != 1 else 0
    scaled = value * fmpz(10) ** places
    if scaled.q != 1:
        return plain
    digits = str(abs(scaled.p))
    exponent, digits = len(digits) - 1 - places, digits.rstrip("0")
    decimal = f"{'-' * (value < 0)}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}" + f"e{exponent}" * bool(exponent)
    return min(plain, decimal, key=len)


def _read_spec(spec: str) -> re.Match[str]:
    if (parts := _SPEC.fullmatch(spec)) is None:
        raise ValueError(f"invalid format specifier {spec!r} for a number")
    return parts


def precision_of(spec: str) -> int:
    return int(_read_spec(spec)["places"] or 6)


def padding(spec: str) -> str:
    """The part of a number's format that applies to text."""
    parts = _read_spec(spec)
    return (parts["align"] or ">").replace("=", ">") + parts["width"]


def formatted(low: Any, high: Any, spec: str) -> str | None:
    """An interval in a format such as `.3e`, with fewer digits if not all are known, and None if none is.

    The ends are mpmath's raw tuples. It writes the digits to which both ends round. An interval that straddles a tie,
    and is under a thousandth of the last digit wide, rounds as its middle does.
    """
    parts, asked = _read_spec(spec), precision_of(spec)
    kind = parts["kind"].lower()
    if any(end in (libmp.finf, libmp.fninf) or abs(end[2] + end[3]) > 10**7 for end in (low, high)):
        return None
    with localcontext(Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)):
        length = asked + 30 + max(end[3] + min(max(end[2], 0), 3400) for end in (low, high)) // 3
        first, last = (Decimal(libmp.to_str(end, length)) for end in (low, high))
        middle = (first + last) * Decimal("0.5")
        for places in range(asked, -1, -1):
            place = {"f": 0, "%": -2, "e": middle.adjusted(), "g": middle.adjusted() + (places > 0)}[kind] - places
            unit = Decimal(1).scaleb(place)
            if first.quantize(unit) == last.quantize(unit) or (last - first) * 1000 < unit:
                return _in_format(middle.quantize(unit), f"{parts['start']}.{places}{parts['kind']}")
    return None


def _in_format(value: Decimal, spec: str) -> str:
    """As a float would be written, if a float had the digits and the range."""
    if not value or (len(value.as_tuple().digits) <= 15 and abs(value.adjusted()) < 300):
        return format(float(value), spec)
    text = format(value.normalize() if spec[-1] in "gG" else value, spec.replace("#", ""))
    return re.sub(r"([eE][-+])(\d)\b", r"\g<1>0\2", text)
