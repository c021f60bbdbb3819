"""Formulas with branches. Every branch is chosen by a proved sign; sympy is never asked whether a condition holds."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import sympy
from sympy.core.relational import Relational

from lbtools.measures.formulas.leading import leading
from lbtools.measures.formulas.models import is_supported
from lbtools.measures.formulas.syntax import Formula, applied, as_polynomial, value_at, x
from lbtools.measures.formulas.zeros import zeros
from lbtools.measures.intervals import End, distinct
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.roots import point_between

_BRANCHING = (sympy.Abs, sympy.sign, sympy.Heaviside, sympy.Max, sympy.Min, sympy.Piecewise, sympy.floor)
_SIGNS_THAT_HOLD = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (0, 1), ">": (1,)}
_MAX_STRETCHES = 2000


class _Place(NamedTuple):
    """A point, or one side of it: the values and signs of formulas there. A sign is proved, or raises."""

    value: Callable[[Formula], Exact]
    sign: Callable[[Formula], int]


def _at(value: Callable[[Formula], Exact]) -> _Place:
    return _Place(value, lambda formula: value(formula).sign())


def _switch(relation: Formula) -> Formula:
    """A formula with the sign of lhs − rhs."""
    infinite = {sympy.oo: 1, -sympy.oo: -1}
    left, right = (infinite.get(part, 0) for part in relation.args)
    return sympy.Integer(left - right) if left or right else relation.lhs - relation.rhs


def _relations(test: Formula) -> Iterator[Formula]:
    if isinstance(test, Relational):
        yield test
    else:
        for part in test.args:
            yield from _relations(part)


def _switches(node: Formula) -> list[Formula]:
    """The formulas that decide a branch."""
    if node.func is sympy.Piecewise:
        return [_switch(relation) for _, test in node.args for relation in _relations(test)]
    return [a - b for a, b in combinations(node.args, 2)] if node.func in (sympy.Max, sympy.Min) else [node.args[0]]


def _holds(test: Formula, place: _Place) -> bool:
    """`And` and `Or` stop early, as one condition may guard another that has no value here."""
    if isinstance(test, Relational):
        return place.sign(_switch(test)) in _SIGNS_THAT_HOLD[test.rel_op]
    if test.func in (sympy.And, sympy.Or):
        simplest_first = sorted(test.args, key=sympy.count_ops)
        return (all if test.func is sympy.And else any)(_holds(part, place) for part in simplest_first)
    return bool(test.func(*(_holds(part, place) for part in test.args)) if test.args else test)


def _branch(node: Formula, place: _Place) -> Formula:
    if node.func is sympy.Piecewise:
        return next((value for value, test in node.args if _holds(test, place)), sympy.Integer(0))
    first, *others = node.args
    if node.func in (sympy.Max, sympy.Min):
        for other in others:
            first = other if place.sign(other - first) == (1 if node.func is sympy.Max else -1) else first
        return first
    if node.func is sympy.floor:
        whole = math.floor(place.value(first))
        return sympy.Integer(whole - (place.sign(first - whole) < 0))
    sign = place.sign(first)
    if node.func is sympy.Heaviside:
        return sympy.Integer(int(sign > 0)) if sign else others[0]
    return first * sign if node.func is sympy.Abs else sympy.Integer(sign)


def _next_branching(formula: Formula) -> Formula | None:
    """A branch whose switches have no branch inside; outermost first, as an outer one may shield an inner one."""
    nodes = (node for node in sympy.preorder_traversal(formula) if isinstance(node, _BRANCHING))
    return next((node for node in nodes if not any(s.has(*_BRANCHING) for s in _switches(node))), None)


def _cuts(node: Formula, lo: End, hi: End) -> list[Exact]:
    """Points inside at which the branch may change. If there are none, it does not."""
    switches = [switch for switch in _switches(node) if switch.has(x)]
    if not all(map(is_supported, switches)):
        raise NoProof("a branch depends on a function for which no bounds are known")
    if node.func is sympy.floor and switches:
        if lo is None or hi is None:
            raise NoProof("a floor on an unbounded interval may have infinitely many steps")
        if inside := [point for point in zeros(switches[0], lo, hi) if point not in (lo, hi)]:
            return inside  # its poles are among them, so from here on it has a value at any point inside
        whole = math.floor(value_at(switches[0], point_between(lo, hi)))
        switches = [switches[0] - whole, switches[0] - whole - 1]
    for switch in sorted(switches, key=sympy.count_ops):
        if inside := [point for point in zeros(switch, lo, hi) if point not in (lo, hi)]:
            return distinct(inside)
    return []


def stretches(formula: Formula, lo: End, hi: End, merge: bool = True) -> list[tuple[End, End, Formula]]:
    """Intervals in order, inside which the formula has no branch. If merged, single points may be exceptions."""
    found: list[tuple[End, End, Formula]] = []
    pending = [(lo, hi, formula)]
    while pending:
        if len(found) + len(pending) > _MAX_STRETCHES:
            raise NoProof(f"a formula has more than {_MAX_STRETCHES} branches")
        left, right, part = pending.pop()
        if (node := _next_branching(part)) is None:
            if merge and found and found[-1][2] == part:
                left = found.pop()[0]
            found.append((left, right, part))
        elif cuts := _cuts(_first_open_test(node), left, right):
            pending += reversed([(start, stop, part) for start, stop in pairwise([left, *cuts, right])])
        else:
            point = point_between(left, right)
            place = _at(lambda switch, point=point: value_at(switch, point))  # type: ignore[misc]
            pending.append((left, right, part.xreplace({node: _next_step(node, place)})))
    return found


def _first_open_test(node: Formula) -> Formula:
    """Of a `Piecewise`, the first branch alone: later conditions need have no value where it is taken."""
    return sympy.Piecewise(node.args[0], evaluate=False) if node.func is sympy.Piecewise else node


def _next_step(node: Formula, place: _Place) -> Formula:
    if node.func is not sympy.Piecewise:
        return _branch(node, place)
    (value, test), *rest = node.args
    return value if _holds(test, place) else sympy.Piecewise(*rest, evaluate=False) if rest else sympy.Integer(0)


def value_or_limit(formula: Formula, point: Exact) -> Exact:
    """The value at a point; for a part that has none, as x·log x at 0, its limit from each side where it is real."""
    if (poly := as_polynomial(formula)) is not None:
        return poly(point)
    try:
        if isinstance(formula, _BRANCHING):
            return value_or_limit(_branch(formula, _at(lambda part: value_or_limit(part, point))), point)
        return applied(formula, [value_or_limit(argument, point) for argument in formula.args])
    except (InputError, _NoLimit):
        return _limit(formula, point)


class _NoLimit(NoProof):
    """This part has no known limit; a larger one may, as x·sin(1/x) has."""


def _limit(formula: Formula, point: Exact) -> Exact:
    found = []
    for side in (-1, 1):
        try:
            found.append(_one_sided_limit(formula, point, side))
        except InputError:
            continue  # it is not real on this side
        except NoProof as error:
            raise _NoLimit(f"{error}: x = {point.brief()}") from None
    if not found or found[0] is None or found[-1] is None or found[0] != found[-1]:
        raise InputError(f"{shown(formula)} has neither a value nor a finite limit at x = {point.brief()}")
    return found[0]


def _one_sided_limit(formula: Formula, point: Exact, side: int) -> Exact | None:
    def value(part: Formula) -> Exact:
        if (limit := leading(part, point, side).limit) is None:
            raise NoProof("a floor has infinitely many steps")
        return limit

    place = _Place(value, lambda part: 0 if part == 0 else leading(part, point, side).sign)
    while (node := _next_branching(formula)) is not None:
        formula = formula.xreplace({node: _branch(node, place)})
    return leading(formula, point, side).limit
