"""How far from 1 a sum or a mass may be, when it was computed in floating point."""

from __future__ import annotations

import math
import numbers
import struct
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from lbtools.numerics.exact.number import ZERO, Exact, exact

_EPSILONS = {2: 2.0**-10, 4: 2.0**-23}  # by the size of a float in bytes
_DOUBLE = 2.0**-52
_MOST = 0.01  # nothing further off is taken for rounding


def _is_float(value: Any) -> bool:
    return isinstance(value, float) or getattr(getattr(value, "dtype", None), "kind", "") == "f"


def _was_single(value: float) -> bool:
    return abs(value) < 1e38 and struct.unpack("f", struct.pack("f", value))[0] == value


def _epsilon(values: Iterable[Any]) -> float:
    """The relative rounding of some numbers. It is 0 unless they are floats, or floats and short fractions."""
    values = list(values)
    floats = [value for value in values if _is_float(value)]
    others = (exact(value) for value in values if not _is_float(value))
    if not floats or not all(number.is_rational and number.height_bits() <= 32 for number in others):
        return 0.0  # an exact number, such as 1/2 + ε, is meant as it stands
    # `tolist` widens a float32. It shows in having the 24 bits of one, and the long decimals of a double.
    is_widened = all(map(_was_single, map(float, floats))) and sum(len(repr(float(x))) > 14 for x in floats) > 1
    own = max(_EPSILONS.get(getattr(value, "itemsize", 8), _DOUBLE) for value in floats)
    return max(own, _EPSILONS[4]) if is_widened else own


def _tolerance(error: float) -> Exact:
    return exact(Fraction(min(error, _MOST))) if error > 0 else ZERO


def sum_tolerance(weights: Sequence[Any]) -> Exact:
    """For weights that were each rounded a few times, and divided by a sum that was rounded at each step."""
    return _tolerance(_epsilon(weights) * (4 + 2 * math.sqrt(len(weights))))


def mass_tolerance(pieces: Sequence[tuple[Any, Any, Any]]) -> Exact:
    """The same for polynomials on intervals, whose ends are rounded too."""
    if not (epsilon := _epsilon(value for lo, hi, poly in pieces for value in (lo, hi, *poly))):
        return ZERO
    total = 0.0
    for lo, hi, poly in pieces:
        far, width = float(max(abs(exact(lo)), abs(exact(hi)))), float(exact(hi) - exact(lo))
        height = float(sum((abs(exact(c)) * exact(Fraction(far)) ** k for k, c in enumerate(poly)), ZERO))
        total += height * (width * (4 + 2 * math.sqrt(len(pieces))) + far * (_is_float(lo) + _is_float(hi)))
    return _tolerance(epsilon * total)


def with_meeting_ends(pieces: Sequence[tuple[Any, Any, Any]]) -> list[tuple[Any, Any, Any]]:
    """The pieces, with a float end that is within rounding of the next piece's start moved onto it."""
    ends = [end for lo, hi, _ in pieces for end in (lo, hi)]
    if not all(isinstance(end, numbers.Integral) or (_is_float(end) and math.isfinite(end)) for end in ends):
        return list(pieces)
    ordered, epsilon = sorted(pieces, key=lambda piece: piece[0]), _epsilon(ends)
    joined = []
    for (lo, hi, poly), (start, stop, _) in pairwise(ordered):
        slack = min(4 * epsilon * max(abs(lo), abs(stop)), _MOST * min(hi - lo, stop - start))
        joined.append((lo, start if abs(start - hi) <= slack else hi, poly))
    return [*joined, ordered[-1]]
