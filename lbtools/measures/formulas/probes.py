"""A look at a formula without error bounds far beyond the range of floats, where an estimate does not go.

Γ(1 + x/100) overtakes exp(x) only near 1e46, and asin(x/100) stops being real where a normal density has underflowed.
Nothing is proved here; a probe can only make an estimate refuse.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import mpmath
import sympy

from lbtools.measures.formulas.syntax import Formula, x
from lbtools.measures.intervals import End
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import ONE, Exact

_OCTAVES = (*range(2, 34, 2), 256, 512)
# mpmath takes too long beyond these sizes, in bits, of a function's last argument and of the others, such as an order.
_ARGUMENT_BITS, _PARAMETER_BITS = 4096, 8
_QUICK = (sympy.binomial, sympy.RisingFactorial, sympy.FallingFactorial, sympy.Max, sympy.Min)
_FAILURES = (ArithmeticError, ValueError, TypeError, NameError, NotImplementedError, mpmath.libmp.NoConvergence)

_context = mpmath.MPContext()  # a private one, since mpmath's own precision belongs to the user


def _gamma(z: Any) -> Any:
    return _context.inf if _context.isnpint(z) else _context.gamma(z)


@lru_cache(maxsize=1024)
def _compiled(formula: Formula) -> Any:
    names = {name: getattr(_context, name) for name in dir(mpmath) if hasattr(_context, name)}
    return sympy.lambdify(x, formula, [names | {"gamma": _gamma, "factorial": lambda z: _gamma(z + 1)}, "mpmath"])


@lru_cache(maxsize=256)
def _arguments(formula: Formula) -> list[tuple[Formula, int]]:
    """The arguments of its functions, innermost first, each with the bits that it may have."""
    return [
        (argument, _ARGUMENT_BITS if argument is node.args[-1] or node.func in _QUICK else _PARAMETER_BITS)
        for node in sympy.postorder_traversal(formula)
        if isinstance(node, sympy.Function) and node.func not in (sympy.log, sympy.Abs, sympy.Piecewise)
        for argument in node.args
        if isinstance(argument, sympy.Expr) and argument.has(x)
    ]


def unbounded_value(formula: Formula, point: Any) -> Any:
    """The value as mpmath has it, which does not overflow and may be complex; NaN if it has none."""
    with _context.workprec(64 + 3 * max(_context.mag(point), 0)):  # so that x² + 1 is not x²
        try:
            point = _context.mpf(point)
            if all(_context.mag(_compiled(argument)(point)) <= bits for argument, bits in _arguments(formula)):
                return _context.convert(_compiled(formula)(point))
        except _FAILURES:
            pass
    return _context.nan


def without_overflow(formula: Formula, point: float) -> float:
    """As floats would give it if no step overflowed. No argument's size is checked, so its functions must be quick."""
    return float(_compiled(formula)(_context.mpf(point)).real)


def as_mpf(number: Exact) -> Any:
    return _context.mpf(number.enclosure(30).lower)


def log_size(value: Any) -> Any:
    return _context.log(abs(value))


def require_tame(
    formula: Formula, ends: tuple[End, End], log_weight: Callable[[Any], Any], scales: Sequence[Exact] = ()
) -> None:
    """Refuse a formula that is seen not to be real between the ends, or to outgrow a weight toward an open end.

    `log_weight` is NaN where it is not known. The probes start at the largest of the `scales`.
    """
    lo, hi = (side * _context.inf if end is None else as_mpf(end) for end, side in zip(ends, (-1, 1), strict=True))
    start = max(0, *(number.log2() for number in (ONE, *scales) if number.terms))
    for side, end in zip((-1, 1), ends, strict=True):
        seen = []  # log |formula|, and the most that it may be for the integral to converge
        for point in (side * _context.ldexp(1, octave + start) for octave in _OCTAVES):
            if not lo < point < hi or _context.isnan(value := unbounded_value(formula, point)):
                continue
            if abs(value.imag) > abs(value) * 1e-9 and not formula.has(sympy.I):  # (−1)^x is real on whole numbers
                raise InputError(f"{formula} is not real at x = {_context.nstr(point, 6)}")
            if end is None and (room := -log_weight(point) - log_size(point)) == room:
                seen.append((log_size(value), room))
        if len(seen) > 1 and _overtakes(*seen[-2], *seen[-1]):
            raise PrecisionError(f"far out, {formula} outgrows the tail: the integral may be infinite, or not exist")


def _overtakes(before: Any, room_before: Any, size: Any, room: Any) -> bool:
    """Whether it is ahead and not falling back; or past every power, and gaining as x·log x does on x."""
    is_ahead = size - room > 0 and size - room >= before - room_before
    return bool(is_ahead or (before > 1e6 and min(room, room_before) > 0 and size / room > 1.5 * before / room_before))
