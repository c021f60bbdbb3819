"""Checks on the arguments that describe laws."""

from __future__ import annotations

import math
import numbers
from itertools import pairwise
from typing import Any

from lbtools.measures.intervals import End
from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial


def read_level(value: Any, name: str) -> Exact:
    level = exact(value, name)
    if not 0 <= level <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {level.brief()}")
    return level


def read_shape(value: Any, name: str, or_zero: bool = False) -> Exact:
    """A positive parameter that the cost of a value grows with."""
    if (shape := positive(value, name, or_zero)) > limits.MAX_SHAPE:
        raise InputError(f"{name} is limited to 1e12, not {shape.brief()}")
    return shape


def read_flag(value: Any, name: str) -> bool:
    if not isinstance(value, bool) and type(value).__name__ != "bool":  # numpy's has the same name
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def read_end(value: Any, name: str, side: int) -> End:
    """An end of an interval; None or an infinity on the right side leaves it open."""
    if value is None or (isinstance(value, str) and value.strip() == ("-inf" if side < 0 else "inf")):
        return None
    is_plain = isinstance(value, numbers.Real) or hasattr(value, "is_number")
    return None if is_plain and value == side * math.inf else exact(value, name)


def read_interval(lo: Any, hi: Any, unbounded: bool = False) -> tuple[End, End]:
    ends = (read_end(lo, "lo", -1), read_end(hi, "hi", 1)) if unbounded else (exact(lo, "lo"), exact(hi, "hi"))
    if ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]:
        raise InputError(f"lo must be less than hi, but they are {ends[0].brief()} and {ends[1].brief()}")
    return ends


def read_list(values: Any, name: str, length: int | None = None, form: str = "") -> list[Any]:
    """A non-empty list; with `length`, of tuples of that length."""
    if isinstance(values, str | dict) or not hasattr(values, "__iter__") or not (items := list(values)):
        raise InputError(f"{name} must be a non-empty list{form and ' of ' + form}, not {shown(values)}")
    for item in items if length else ():
        if not isinstance(item, list | tuple) or len(item) != length:
            raise InputError(f"each of the {name} must be {form}, not {shown(item)}")
    return items


def read_pieces(pieces: Any, unbounded: bool = False) -> list[tuple[End, End, Polynomial]]:
    """Polynomials on intervals that do not overlap, in order."""
    read = [
        (*read_interval(lo, hi, unbounded), Polynomial.read(coefficients, "coefficients"))
        for lo, hi, coefficients in read_list(pieces, "pieces", 3, "(lo, hi, coefficients)")
    ]
    read.sort(key=lambda piece: (piece[0] is not None, piece[0] or 0))
    for (_, hi, _), (lo, _, _) in pairwise(read):
        if hi is None or lo is None or lo < hi:
            where = (
                f": one starts at {lo.brief()}, before another ends at {hi.brief()}"
                if hi is not None and lo is not None
                else ""
            )
            raise InputError(f"the pieces overlap{where}")
    return read
