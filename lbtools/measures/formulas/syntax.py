"""Small questions about sympy formulas in the symbol x."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import sympy

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.symbolic import from_sympy

Formula: TypeAlias = Any

x = sympy.Symbol("x", real=True)


@lru_cache(maxsize=4096)
def constant(formula: Formula) -> Exact:
    return from_sympy(formula)


@lru_cache(maxsize=4096)
def as_polynomial(formula: Formula) -> Polynomial | None:
    if not formula.has(x):
        try:
            return Polynomial.of([constant(formula)])
        except InputError:
            return None
    if formula == x:
        return X
    if formula.is_Pow and formula.exp.is_Integer and formula.exp > 0:
        base = as_polynomial(formula.base)
        return base ** int(formula.exp) if base is not None and base.degree * formula.exp <= limits.MAX_DEGREE else None
    if not (formula.is_Add or formula.is_Mul):
        return None
    parts = [part for argument in formula.args if (part := as_polynomial(argument)) is not None]
    if len(parts) < len(formula.args):
        return None
    if formula.is_Add:
        return sum(parts[1:], parts[0])
    return math.prod(parts[1:], start=parts[0]) if sum(part.degree for part in parts) <= limits.MAX_DEGREE else None


def value_at(formula: Formula, point: Exact) -> Exact:
    """The exact value of a formula without branches. Raises InputError where it has none."""
    if (poly := as_polynomial(formula)) is not None:
        return poly(point)
    values = [value_at(argument, point) for argument in formula.args]
    if formula.is_Add or formula.is_Mul:
        return sum(values, ZERO) if formula.is_Add else math.prod(values, start=ONE)
    if formula.is_Pow:
        return values[0] ** values[1]
    if (name := type(formula).__name__) not in symbols.FUNCTIONS:
        raise NoProof(f"no bounds are known for {name}")
    return symbols.FUNCTIONS[name](values[0])


def singular_parts(formula: Formula) -> Iterator[Formula]:
    """The subformulas at whose zeros it may fail to be analytic, innermost first."""
    for node in sympy.postorder_traversal(formula):
        if node.is_Pow and node.base.has(x) and not (node.exp.is_Integer and node.exp > 0):
            yield node.base
        elif node.func is sympy.log and node.has(x):
            yield node.args[0]


@lru_cache(maxsize=4096)
def is_analytic_at(formula: Formula, point: Exact) -> bool:
    return all(value_at(part, point).sign_at(256) for part in singular_parts(formula))
