"""The square root, logarithm and exponential of exact numbers and of enclosures.

A higher layer's own kind of number, such as the argument of a divergence's generator, answers through `_applied`.
"""

from __future__ import annotations

from typing import overload

from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.enclosure import INFINITY, Enclosure, Operand
from lbtools.numerics.exact.number import HALF, Exact, Number, exact

__all__ = ["INFINITY", "Enclosure", "Operand", "exp", "log", "sqrt"]


@overload
def sqrt(x: Enclosure) -> Enclosure: ...  # type: ignore[overload-overlap]
@overload
def sqrt(x: Number) -> Exact: ...
def sqrt(x: Operand) -> Enclosure | Exact:
    """The square root, with no rounding. Use it in place of `math`'s or numpy's, which round.

    Args:
        x: A number, or an enclosure.

    Returns:
        An `Exact` for a number. For an enclosure, an enclosure that is certified if `x` is.

    Raises:
        InputError: `x` is negative.

    Examples:
        >>> sqrt("1e-41") ** 2
        1e-41
    """
    if hasattr(x, "_applied"):
        return x._applied("sqrt")  # type: ignore[no-any-return]
    return (x if isinstance(x, Enclosure) else exact(x)) ** HALF


@overload
def log(x: Enclosure) -> Enclosure: ...  # type: ignore[overload-overlap]
@overload
def log(x: Number) -> Exact: ...
def log(x: Operand) -> Enclosure | Exact:
    """The natural logarithm, with no rounding. Use it in place of `math`'s or numpy's, which round.

    Args:
        x: A number, or an enclosure.

    Returns:
        An `Exact` for a number. For an enclosure, an enclosure that is certified if `x` is.

    Raises:
        InputError: `x` is not positive.

    Examples:
        >>> log(8) / log(2)
        3
    """
    if hasattr(x, "_applied"):
        return x._applied("log")  # type: ignore[no-any-return]
    if not isinstance(x, Enclosure):
        return symbols.log(exact(x))
    return x._log()


@overload
def exp(x: Enclosure) -> Enclosure: ...  # type: ignore[overload-overlap]
@overload
def exp(x: Number) -> Exact: ...
def exp(x: Operand) -> Enclosure | Exact:
    """The exponential, with no rounding. Use it in place of `math`'s or numpy's, which round.

    Args:
        x: A number, or an enclosure.

    Returns:
        An `Exact` for a number. For an enclosure, an enclosure that is certified if `x` is.

    Raises:
        InputError: `x` is too large in size for its exponential to be written down.

    Examples:
        >>> (exp("1e-50") - 1).enclosure(5).format(5)
        '1.0000e-50'
    """
    if hasattr(x, "_applied"):
        return x._applied("exp")  # type: ignore[no-any-return]
    if not isinstance(x, Enclosure):
        return symbols.exp(exact(x))
    return x._exp()
