"""Small questions about sympy formulas in the symbol x."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import sympy
from flint import arb

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.symbolic import from_sympy

Formula: TypeAlias = Any

x = sympy.Symbol("x", real=True)

_MAX_ORDER = 24
_MAX_CANCELLED_OPERATIONS = 40
_ANY_POINT = ONE * 3 / 7
_ZERO_SPARE_BITS = 4096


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


def as_formula(poly: Polynomial) -> Formula:
    """A polynomial whose coefficients are in closed form."""
    return sympy.Add(*(c._sympy_() * x**power for power, c in enumerate(poly.coefficients)))


class FoundZero(symbols.Computed):
    """A zero of a formula that has no closed form. It keeps the formula, which is then provably 0 there."""

    def __init__(self, formula: Formula, where: str, compute: Callable[[], arb]) -> None:
        self.formula = _without_factor(formula)
        super().__init__(f"zero of {self.formula} {where}", compute, _ZERO_SPARE_BITS)


@lru_cache(maxsize=1024)
def _without_factor(formula: Formula) -> Formula:
    primitive = formula.primitive()[1]
    return -primitive if primitive.could_extract_minus_sign() else primitive


def _is_found_zero(formula: Formula, point: Exact) -> bool:
    match list(point.terms.items()):
        case [(monomial, weight)] if weight == 1 and len(monomial.factors) == 1:
            [(symbol, power)] = monomial.factors
            return isinstance(symbol, FoundZero) and power == 1 and symbol.formula == _without_factor(formula)
    return False


def value_at(formula: Formula, point: Exact) -> Exact:
    """The exact value of a formula without branches. Raises InputError where it has none."""
    if (poly := as_polynomial(formula)) is not None:
        return poly(point)
    if _is_found_zero(formula, point):
        return ZERO
    return applied(formula, [value_at(argument, point) for argument in formula.args])


def applied(formula: Formula, values: list[Exact]) -> Exact:
    """The formula's outermost operation on these values of its arguments."""
    if formula.is_Add or formula.is_Mul:
        return sum(values, ZERO) if formula.is_Add else math.prod(values, start=ONE)
    if formula.is_Pow:
        return values[0] ** values[1]
    name = type(formula).__name__
    if name not in symbols.FUNCTIONS or formula.func is not getattr(sympy, name):
        raise NoProof(f"no bounds are known for {name}")
    if name == "atan":
        for parts in (3, 4, 6):
            if (values[0] ** 2 - (symbols.sin(angle := symbols.PI / parts) / symbols.cos(angle)) ** 2).is_zero:
                return angle * values[0].sign()
    return symbols.FUNCTIONS[name](values[0])


def needs_positive(formula: Formula) -> bool:
    """Whether it is a root or a logarithm, whose first argument must not be negative."""
    return formula.func is sympy.log or (formula.is_Pow and not formula.exp.is_Integer)


def singular_parts(formula: Formula) -> Iterator[Formula]:
    """The subformulas at whose zeros it may fail to be analytic, innermost first."""
    for node in sympy.postorder_traversal(formula):
        if node.is_Pow and node.base.has(x) and not (node.exp.is_Integer and node.exp > 0):
            yield node.base
        elif node.func is sympy.log and node.has(x):
            yield node.args[0]


@lru_cache(maxsize=4096)
def is_analytic_at(formula: Formula, point: Exact) -> bool:
    """Whether it is proved analytic there; False claims nothing."""
    return all(value_at(part, point).sign_at(256) in (-1, 1) for part in singular_parts(formula))


@lru_cache(maxsize=1024)
def derivative(formula: Formula) -> Formula:
    return formula.diff(x)


@lru_cache(maxsize=1024)
def vanishing_order(formula: Formula, point: Exact) -> tuple[int, Formula]:
    """How many times an analytic formula is proved to vanish at a point, and that derivative of it."""
    for order in range(_MAX_ORDER):
        if value_at(formula, point).sign_at(256) != 0:
            return order, formula
        formula = derivative(formula)
    raise NoProof(f"a formula vanishes more than {_MAX_ORDER} times at {point.brief()}")


@lru_cache(maxsize=1024)
def as_one_fraction(formula: Formula) -> Formula | None:
    """A sum over its common denominator, in which poles that cancel show as zeros; None if it stays a sum."""
    joined = sympy.together(formula)
    return joined if sum(factor.has(x) for factor in sympy.Mul.make_args(joined)) > 1 else None


@lru_cache(maxsize=256)
def is_even(formula: Formula) -> bool:
    """Whether it is proved to be; False claims nothing."""
    if (mirrored := formula.xreplace({x: -x})) == formula:
        return True
    # exp(−x)/(1 + exp(−x))² shows it only as one fraction. That costs time, so a value is compared first.
    if not formula.has(sympy.exp) or sympy.count_ops(formula) > _MAX_CANCELLED_OPERATIONS:
        return False
    try:
        if (value_at(formula, _ANY_POINT) - value_at(mirrored, _ANY_POINT)).sign_at(128):
            return False
    except (InputError, NoProof):
        return False
    return bool(sympy.expand(sympy.numer(sympy.together(formula - mirrored))) == 0)
