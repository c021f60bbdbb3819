"""A user's formula in the few operations that the rest of this package knows."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import sympy
from sympy.assumptions import AppliedPredicate
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean, BooleanAtom, BooleanFunction

from lbtools.measures.formulas.syntax import Formula, constant, x
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.symbolic import holds_enclosure, in_elementary_terms, to_sympy

_REWRITTEN: dict[Any, Callable[..., Formula]] = {
    sympy.log: lambda u, base=sympy.E: sympy.log(u) / sympy.log(base),
    sympy.sinc: lambda u: sympy.sin(u) / u,
    sympy.cot: lambda u: sympy.cos(u) / sympy.sin(u),
    sympy.csc: lambda u: 1 / sympy.sin(u),
    sympy.ceiling: lambda u: -sympy.floor(-u),
    sympy.frac: lambda u: u - sympy.floor(u),
    sympy.Mod: lambda u, step: u - step * sympy.floor(u / step),
}
_PREDICATES: dict[str, Callable[..., Formula]] = {
    "positive": lambda u: u > 0,
    "negative": lambda u: u < 0,
    "nonnegative": lambda u: u >= 0,
    "nonpositive": lambda u: u <= 0,
    "zero": lambda u: sympy.Eq(u, 0),
    "nonzero": lambda u: sympy.Ne(u, 0),
    "integer": lambda u: sympy.Eq(sympy.floor(u), u),
    "even": lambda u: sympy.Eq(2 * sympy.floor(u / 2), u),
    "odd": lambda u: sympy.Eq(2 * sympy.floor(u / 2) + 1, u),
    "is_true": lambda test: test,
} | {name.lower(): getattr(sympy, name) for name in ("Eq", "Ne", "Lt", "Le", "Gt", "Ge")}


@contextlib.contextmanager
def refusing_depth() -> Iterator[None]:
    try:
        yield
    except RecursionError:
        raise InputError("the formula is nested too deeply to be read; expand it, or give a callable") from None


@refusing_depth()
def in_x(formula: Formula) -> Formula:
    """The formula in the real symbol x, with floats as typed, elementary functions, and relations for conditions."""
    if isinstance(formula, Boolean) and not isinstance(formula, sympy.Symbol):  # an event stands for its indicator
        formula = sympy.Piecewise((1, formula), (0, True))
    if not isinstance(formula, sympy.Expr):
        raise InputError(f"{shown(formula)} is not a formula for a number")
    if len(free := formula.free_symbols) > 1:
        raise InputError(f"the formula must have one free symbol, not {', '.join(sorted(map(str, free)))}")
    if formula.has(sympy.nan, sympy.zoo, sympy.I):
        raise InputError(f"the formula {shown(formula)} is not a real number: it holds NaN, i or a division by 0")
    formula = formula.replace(lambda node: isinstance(node, sympy.Derivative), lambda node: node.doit())
    formula = formula.replace(sympy.SingularityFunction, _as_steps)
    if formula.has(sympy.DiracDelta):
        raise InputError("a formula with DiracDelta is not a function; a point mass is lb.Dirac, or part of lb.Mixture")
    formula = formula.replace(lambda node: isinstance(node, sympy.Contains | AppliedPredicate), _as_relations)
    for node in formula.atoms(sympy.Piecewise):
        for _, test in node.args:
            _require_relations(test)
    holds_enclosure(formula)  # refuses a wide one
    exactly = {number: to_sympy(constant(number)) for number in formula.atoms(sympy.Float)}
    formula = in_elementary_terms(formula.xreplace(exactly | dict.fromkeys(free, x)))
    formula = formula.replace(lambda node: node.func in _REWRITTEN, lambda node: _REWRITTEN[node.func](*node.args))
    if any(power.base == 0 for power in formula.atoms(sympy.Pow)):
        raise InputError("a formula raises 0 to a variable power; for 0^x write the event Eq(x, 0)")
    return formula.replace(
        lambda e: e.is_Pow and e.exp.has(x), lambda e: sympy.exp(e.exp * sympy.log(e.base), evaluate=False)
    )


def _as_steps(u: Formula, start: Formula, power: Formula) -> Formula:
    return sympy.DiracDelta(u - start) if power < 0 else sympy.Piecewise(((u - start) ** power, u >= start), (0, True))


def _as_relations(test: Formula) -> Formula:
    """A set or a predicate as relations; one that has no such form stays, and is refused."""
    if isinstance(test, AppliedPredicate):
        known = _PREDICATES.get(str(test.function.name))
        return known(*test.arguments) if known else test
    member, among = test.args
    place = sympy.Dummy(real=True)
    try:
        return among.as_relational(place).xreplace({place: member})
    except (AttributeError, NotImplementedError, TypeError):
        return test


def _require_relations(test: Formula) -> None:
    if isinstance(test, BooleanFunction) and not isinstance(test, sympy.Contains):
        for part in test.args:
            _require_relations(part)
    elif not isinstance(test, Relational | BooleanAtom):
        raise InputError(f"the condition {shown(test)} cannot be decided; write it with <, <=, Eq, & and |")
