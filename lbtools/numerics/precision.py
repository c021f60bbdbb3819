"""Working precision and effort.

FLINT keeps its precision in one global, so a computation holds a lock while it is set and puts it back after.
"""

from __future__ import annotations

import threading
import time

from flint import arb, ctx, fmpq, fmpz

from lbtools.numerics import limits
from lbtools.numerics.errors import PrecisionError

_lock = threading.RLock()
_UNIT_BALL = arb(0, 1)
_depth = 0
_deadline: float | None = None


class working_precision:
    """Inside the block, balls have `bits` bits and Taylor series `terms` terms (unchanged if not given)."""

    __slots__ = ("_bits", "_saved", "_terms")

    def __init__(self, bits: int, terms: int | None = None) -> None:
        self._bits, self._terms = bits, terms

    def __enter__(self) -> None:
        global _depth
        if self._bits > 4 * limits.MAX_BITS:
            raise PrecisionError(f"this value needs more than {limits.MAX_BITS} bits of working precision")
        _lock.acquire()
        _depth += 1
        self._saved = ctx.prec, ctx.cap
        if self._bits != ctx.prec:  # reading it is much quicker than setting it
            ctx.prec = self._bits
        if self._terms is not None:
            ctx.cap = self._terms

    def __exit__(self, *_: object) -> None:
        global _depth, _deadline
        bits, ctx.cap = self._saved
        if bits != ctx.prec:
            ctx.prec = bits
        _depth -= 1
        if not _depth:
            _deadline = None
        _lock.release()


def check_effort() -> None:
    """Stop a computation that has used up its time. The clock runs until the outermost precision block ends."""
    global _deadline
    now = time.thread_time()
    if _deadline is None:
        _deadline = now + limits.EFFORT_SECONDS if _depth else None
    elif now > _deadline:
        raise PrecisionError(
            f"the digits asked for were not reached in {limits.EFFORT_SECONDS:g} s of processor time; ask for fewer"
        )


def log2_above(x: arb) -> int:
    """An integer n with |x| < 2^n, within two of the least."""
    size = x.abs_upper()
    if not size.is_finite():
        return 1 << 62
    mantissa, exponent = size.man_exp()
    return int(exponent) + mantissa.bit_length() if mantissa else -(1 << 62)


def dyadic(x: arb) -> fmpq:
    """The midpoint of a finite ball, exactly."""
    mantissa, exponent = x.mid().man_exp()
    if abs(exponent) > limits.MAX_HEIGHT_BITS:
        raise PrecisionError("a point is too large, or too close to 0, to be written exactly")
    return fmpq(mantissa << int(exponent)) if exponent >= 0 else fmpq(mantissa, fmpz(1) << int(-exponent))


def within(bound: arb) -> arb:
    """The ball that holds every number of size at most `bound`."""
    return _UNIT_BALL * bound if bound.is_finite() else arb(0, bound.abs_upper())
