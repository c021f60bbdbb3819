"""Formulas as JSON trees, read back through a fixed table of operations."""

from __future__ import annotations

from typing import Any

import sympy

from lbtools.measures.formulas.normal_form import in_x
from lbtools.measures.formulas.syntax import Formula, constant, x
from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import exact
from lbtools.numerics.exact.symbolic import holds_enclosure, to_sympy

_NAMES = (
    "Add Mul Pow exp log sin cos erf atan Abs sign Heaviside Max Min floor Piecewise And Or Not Xor ITE "
    "StrictLessThan LessThan StrictGreaterThan GreaterThan Equality Unequality"
)
_OPERATIONS = {name: getattr(sympy, name) for name in _NAMES.split()} | {
    "ExprCondPair": lambda value, test: (value, test)
}
_MAX_NODES = 5000


def formula_to_json(formula: Formula) -> Any:
    if holds_enclosure(formula):
        raise InputError("a formula that holds an enclosure cannot be saved exactly; use the enclosure's .mid")
    return _tree(in_x(formula))


def _tree(node: Formula) -> Any:
    if node == x or (node in (sympy.true, sympy.false) and node.is_Boolean):
        return "x" if node == x else bool(node)
    if isinstance(node, sympy.Expr) and not node.has(x):
        return str(constant(node))
    if (name := type(node).__name__) not in _OPERATIONS:
        raise InputError(f"a formula that uses {name} cannot be saved")
    return [name, *map(_tree, node.args)]


def formula_from_json(tree: Any, depth: int) -> Formula:
    pending, count = [tree], 0
    while pending:
        if (count := count + 1) > _MAX_NODES:
            raise InputError("a saved formula is too long")
        pending += node if isinstance(node := pending.pop(), list) else []
    formula = _built(tree, depth)
    if not isinstance(formula, sympy.Expr):
        raise InputError(f"{shown(tree)} is not a saved formula")
    return formula


def _built(tree: Any, depth: int) -> Formula:
    if isinstance(tree, bool | str):
        return sympy.sympify(tree) if isinstance(tree, bool) else x if tree == "x" else to_sympy(exact(tree))
    if depth > limits.MAX_NESTING or not (
        isinstance(tree, list) and tree and isinstance(tree[0], str) and tree[0] in _OPERATIONS
    ):
        raise InputError(f"{shown(tree)} is not a saved formula, or is nested too deeply")
    arguments = [_built(argument, depth + 1) for argument in tree[1:]]
    takes_tests = tree[0] in ("ExprCondPair", "Piecewise", "And", "Or", "Not", "Xor", "ITE")
    if not all(
        isinstance(argument, sympy.Expr)
        for argument in (arguments[:1] if tree[0] == "ExprCondPair" else [] if takes_tests else arguments)
    ):
        raise InputError(f"a saved formula has the wrong arguments for {tree[0]}")
    # Constants are saved as numbers, whose size the parser limits; sympy would work out 9^9^9.
    if tree[0] != "ExprCondPair" and not any(_has_x(argument) for argument in arguments):
        raise InputError("a saved formula has an operation on constants alone")
    if tree[0] == "Pow" and len(arguments) == 2 and _power_size(*arguments) > 1000 * limits.MAX_DEGREE:
        raise InputError("a saved formula has a power that is too large")
    if tree[0] == "exp" and any(
        _power_size(log.args[0], power) > 1000 * limits.MAX_DEGREE
        for power in arguments
        for log in power.atoms(sympy.log)
    ):
        raise InputError("a saved formula has a power that is too large")  # sympy turns exp(c·log u) into u^c
    if tree[0] in ("Max", "Min") and len(arguments) > 20:
        raise InputError(f"a saved formula has {tree[0]} of more than 20 arguments")
    try:
        built = _OPERATIONS[tree[0]](*arguments)
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"a saved formula has the wrong arguments for {tree[0]}") from None
    return built


def _has_x(argument: Any) -> bool:
    return any(map(_has_x, argument)) if isinstance(argument, tuple) else bool(argument.has(x))


def _power_size(base: Any, power: Any) -> Any:
    if not isinstance(base, sympy.Expr) or not isinstance(power, sympy.Expr):
        return 0
    sizes = [max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)]
    return max([1, *sizes]) * max([1, *(abs(n.p) // n.q for n in power.atoms(sympy.Rational))])
