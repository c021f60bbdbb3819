"""The step from an exact value, or failing that an estimate, to an enclosure."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from flint import fmpq

from lbtools.measures.shape import Floats, Shape, ball_at
from lbtools.numerics import limits
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import NoProof, PrecisionError
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.adaptive import Diverges

FLOAT_RANGE_BITS = 500  # past 2 to this power, a constant factor is not safely kept apart in floats


def estimated(value: float, error: float | None = None) -> Enclosure:
    """A floating-point result, with its estimated error, marked as not certified."""
    if math.isnan(value):
        raise PrecisionError("this value can be neither proved nor estimated in floating point; it may not exist")
    error = 0.0 if math.isinf(value) else max(error or 0.0, 1e-12 * abs(value))
    return Enclosure.of(float(value)) + Enclosure(-error, error)


def certain_or_estimated(
    value: Callable[[], Exact | Enclosure], estimate: Callable[[], Any], digits: int, certified: bool
) -> Enclosure:
    """The proved value, or where no proof is known the estimate: a float, one with its error, or an enclosure."""
    limits.bits_for(digits)
    try:
        with working_precision(64):
            found = value()
            found = found if isinstance(found, Enclosure) else found.enclosure(digits)
    except Diverges as infinite:
        found = -INFINITY if infinite.args == (-1,) else INFINITY
    except NoProof:
        if isinstance(guess := estimate(), Enclosure):
            return guess
        return estimated(*guess) if isinstance(guess, tuple) else estimated(float(guess), 1e-13)
    return found if certified else Enclosure(found.lower, found.upper, certified=False)


def floats_by_balls(shape: Shape, x: Floats, scale: Exact = ONE) -> Floats:
    """A shape's values times a constant, one by one, for where floats overflow on the way. NaN where it has none."""
    import numpy as np

    def value(point: float) -> float:
        try:
            return float(ball_at(shape, Exact(fmpq(*point.as_integer_ratio()))) * scale.ball())
        except (ArithmeticError, ValueError):
            return math.nan

    with working_precision(128):
        return np.reshape([value(float(point)) for point in np.ravel(x)], np.shape(x))
