"""Exact numbers to and from sympy. Imported only when a sympy object turns up."""

from __future__ import annotations

import math
from typing import Any

import sympy
from mpmath.libmp import dps_to_prec

from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.watching import note_long_float

# sympy has no intervals. The middle of one is a Float with so many digits, which sympy's arithmetic and functions
# hand on to their results: of two precisions, the greater.
_NARROW_DIGITS, _WIDE_DIGITS = 71, 73


def middle_as_float(middle: Any, is_narrow: bool) -> Any:
    return sympy.Float(middle, _NARROW_DIGITS if is_narrow else _WIDE_DIGITS)


def holds_enclosure(formula: Any) -> bool:
    """Whether the middle of an interval went into it. One that an estimate's error would not cover is refused."""
    precisions = {number._prec for number in formula.atoms(sympy.Float)}
    if dps_to_prec(_WIDE_DIGITS) in precisions:
        raise InputError("a formula cannot hold an enclosure of fewer than 14 digits; ask for more, or use its .mid")
    return dps_to_prec(_NARROW_DIGITS) in precisions


def from_sympy(expression: Any) -> Exact:
    if expression.is_Rational:
        return exact(expression.p) / exact(expression.q)
    if expression.is_Float:
        if expression._prec != 53:  # nobody typed it as a float, so it may come from `N`
            note_long_float(expression)
        return exact(
            float(expression) if expression._prec <= 53 and 1e-300 < abs(expression) < 1e300 else str(expression)
        )
    if expression.free_symbols:
        raise InputError(f"{shown(expression)} has a free symbol, so it is not a number")
    if expression in (sympy.pi, sympy.E):
        return symbols.PI if expression == sympy.pi else symbols.exp(ONE)
    if expression.is_Add:
        return sum(map(from_sympy, expression.args), ZERO)
    if expression.is_Mul:
        return math.prod(map(from_sympy, expression.args), start=ONE)
    if expression.is_Pow:
        return from_sympy(expression.base) ** from_sympy(expression.exp)
    if isinstance(expression, sympy.CRootOf) and expression.is_real:
        return symbols.CONSTRUCTORS["root"](
            [from_sympy(c) for c in reversed(expression.poly.all_coeffs())], exact(expression.index)
        )
    if isinstance(expression, sympy.log) and len(expression.args) == 2:
        value, base = (symbols.log(from_sympy(argument)) for argument in expression.args)
        return value / base
    if (name := type(expression).__name__) in symbols.FUNCTIONS and expression.func is getattr(sympy, name):
        return symbols.FUNCTIONS[name](from_sympy(expression.args[0]))
    if (elementary := in_elementary_terms(expression)) != expression:
        return from_sympy(elementary)
    raise InputError(f"{shown(expression)} is not a finite real number that can be kept exactly")


def in_elementary_terms(expression: Any) -> Any:
    """The same expression with tan, the hyperbolic functions and the like written through exp, sin, cos and erf."""
    hyperbolic = (sympy.sinh, sympy.cosh, sympy.tanh, sympy.sech, sympy.csch, sympy.coth)
    rewritten = (
        expression.rewrite(hyperbolic, sympy.exp).rewrite(sympy.erfc, sympy.erf).rewrite(sympy.beta, sympy.gamma)
    )
    return rewritten.replace(sympy.tan, lambda x: sympy.sin(x) / sympy.cos(x)).replace(
        sympy.sec, lambda x: 1 / sympy.cos(x)
    )


def to_sympy(number: Exact) -> Any:
    return sympy.Add(
        *(
            sympy.Rational(int(weight.p), int(weight.q))
            * sympy.Mul(*(symbol.in_sympy(sympy) ** sympy.Rational(power) for symbol, power in monomial.factors))
            for monomial, weight in number.terms.items()
        )
    )
