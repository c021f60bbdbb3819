"""The constants of named densities, as exact numbers that stay short for parameters of any size."""

from __future__ import annotations

import math
from functools import partial

from flint import arb

from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, ONE, Exact

_MAX_WRITTEN_BITS = 40_000
_SPARE_BITS = 1 << 12


def raised(base: Exact, power: Exact) -> Exact:
    """base^power for base ≥ 0. One too long to write out is kept as a symbol, whose powers still cancel."""
    if not base or base == 1 or not power.is_rational or abs(power) * base.height_bits() < _MAX_WRITTEN_BITS:
        return base**power
    if base < 1:
        base, power = 1 / base, -power
    return Exact.of_symbol(symbols.Bracket(base), power.as_fraction())


def gamma_function(x: Exact) -> Exact:
    return symbols.gamma(x) if x < 2000 else Exact.of_symbol(symbols.Call("gamma", x, positive=True))


def beta_function(a: Exact, b: Exact) -> Exact:
    least, most = sorted((a, b))
    if least.is_integer and least <= 200 and most.is_rational:
        return math.factorial(int(least) - 1) / math.prod((most + k for k in range(int(least))), start=ONE)
    return gamma_function(a) * gamma_function(b) / gamma_function(a + b)


def normal_tail(z: Exact) -> Exact:
    """P(N(0, 1) > z), with all its digits however small it is."""
    if z.is_zero:
        return HALF
    return symbols.computed(f"normal tail at {z}", partial(_normal_tail, z), _SPARE_BITS)


def _normal_tail(z: Exact) -> arb:
    return (z.ball() / arb(2).sqrt()).erfc() / 2
