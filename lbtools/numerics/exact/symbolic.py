"""Exact numbers to and from sympy. Imported only when a sympy object turns up."""

from __future__ import annotations

import math
from typing import Any

import sympy

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.monomial import Radicand, Symbol
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.roots import Root, numbered_root


def from_sympy(expression: Any) -> Exact:
    if expression.is_Rational:
        return exact(expression.p) / exact(expression.q)
    if expression.is_Float:
        return exact(
            float(expression) if expression._prec <= 53 and 1e-300 < abs(expression) < 1e300 else str(expression)
        )
    if expression.free_symbols:
        raise InputError(f"{limits.shown(expression)} has a free symbol, so it is not a number")
    if expression in (sympy.pi, sympy.E):
        return symbols.PI if expression == sympy.pi else symbols.exp(ONE)
    if expression.is_Add:
        return sum(map(from_sympy, expression.args), ZERO)
    if expression.is_Mul:
        return math.prod(map(from_sympy, expression.args), start=ONE)
    if expression.is_Pow:
        return from_sympy(expression.base) ** from_sympy(expression.exp)
    if isinstance(expression, sympy.CRootOf) and expression.is_real:
        return numbered_root([from_sympy(c) for c in reversed(expression.poly.all_coeffs())], exact(expression.index))
    if (name := type(expression).__name__) in symbols.FUNCTIONS:
        return symbols.FUNCTIONS[name](from_sympy(expression.args[0]))
    if (elementary := in_elementary_terms(expression)) != expression:
        return from_sympy(elementary)
    raise InputError(f"{limits.shown(expression)} is not a finite real number that can be kept exactly")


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
            * sympy.Mul(*(_symbol(symbol) ** sympy.Rational(power) for symbol, power in monomial.factors))
            for monomial, weight in number.terms.items()
        )
    )


def _symbol(symbol: Symbol) -> Any:
    match symbol:
        case Radicand():
            return sympy.Integer(symbol.value)
        case symbols.Pi():
            return sympy.pi
        case symbols.Bracket():
            return to_sympy(symbol.inside)
        case symbols.Call():
            return getattr(sympy, symbol.function)(to_sympy(symbol.argument))
        case Root():
            return sympy.CRootOf(sympy.Poly(symbol.coefficients[::-1], sympy.Symbol("x")), symbol.index)
    raise InputError("this number comes from a numerical method and has no closed form")
