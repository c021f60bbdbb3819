"""A sympy formula as terms of a measure."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise

import sympy

from lbtools.measures.formulas.profile import FormulaProfile, is_supported
from lbtools.measures.formulas.syntax import Formula, as_polynomial, constant, value_at, x
from lbtools.measures.formulas.zeros import singular_points, zeros
from lbtools.measures.measure import Measure
from lbtools.measures.shape import End, distinct
from lbtools.measures.terms.curves import Curve
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import CallableProfile, PowerProfile
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import point_between, real_roots
from lbtools.numerics.exact.symbolic import in_elementary_terms, to_sympy
from lbtools.numerics.taylor.adaptive import resolution

_BRANCHING = (sympy.Abs, sympy.sign, sympy.Heaviside, sympy.Max, sympy.Min, sympy.Piecewise)


def in_x(formula: Formula) -> Formula:
    """The formula in the real symbol x, with floats as they were typed and only elementary functions."""
    if len(free := formula.free_symbols) > 1:
        raise InputError(f"the formula must have one free symbol, not {', '.join(sorted(map(str, free)))}")
    if formula.has(sympy.nan, sympy.zoo, sympy.I):
        raise InputError(
            f"the formula {limits.shown(formula)} is not a real number: it holds NaN, i or a division by 0"
        )
    exactly = {number: to_sympy(constant(number)) for number in formula.atoms(sympy.Float)}
    formula = in_elementary_terms(formula.xreplace(exactly | dict.fromkeys(free, x)))
    return formula.replace(
        lambda e: e.is_Pow and e.exp.has(x), lambda e: sympy.exp(e.exp * sympy.log(e.base), evaluate=False)
    )


def _switches(node: Formula) -> list[Formula]:
    """The formulas whose signs decide a branch."""
    if node.func is sympy.Piecewise:
        return [
            r.lhs - r.rhs
            for _, test in node.args
            for r in test.atoms(sympy.core.relational.Relational)
            if (r.lhs - r.rhs).has(x) and not r.has(sympy.oo, -sympy.oo)
        ]
    return [a - b for a, b in combinations(node.args, 2)] if node.func in (sympy.Max, sympy.Min) else [node.args[0]]


def _branch(node: Formula, point: Exact) -> Formula:
    if node.func is sympy.Piecewise:
        chosen = (value for value, test in node.args if test.subs(x, to_sympy(point)) == sympy.true)
        return next(chosen, sympy.Integer(0))
    if node.func in (sympy.Max, sympy.Min):
        return (max if node.func is sympy.Max else min)(node.args, key=lambda argument: value_at(argument, point))
    sign = value_at(node.args[0], point).sign()
    if node.func is sympy.Heaviside and not sign:
        return node.args[1]
    return {
        sympy.Abs: node.args[0] * sign,
        sympy.sign: sympy.Integer(sign),
        sympy.Heaviside: sympy.Rational(sign + 1, 2),
    }[node.func]


def _next_branching(formula: Formula) -> Formula | None:
    """A branch whose switches have no branch inside; outermost first, as an outer one may shield an inner one."""
    nodes = (node for node in sympy.preorder_traversal(formula) if isinstance(node, _BRANCHING) and node.has(x))
    return next((node for node in nodes if not any(s.has(*_BRANCHING) for s in _switches(node))), None)


def _stretches(formula: Formula, lo: End, hi: End) -> Iterator[tuple[End, End, Formula]]:
    """Intervals on each of which the formula has no branch."""
    if (node := _next_branching(formula)) is None:
        yield lo, hi, formula
        return
    if not all(map(is_supported, _switches(node))):
        raise NoProof("a branch depends on a function for which no bounds are known")
    cuts = distinct(point for switch in _switches(node) for point in zeros(switch, lo, hi) if point not in (lo, hi))
    for left, right in pairwise([lo, *cuts, hi]):
        yield from _stretches(formula.xreplace({node: _branch(node, point_between(left, right))}), left, right)


def formula_value(formula: Formula, point: Exact) -> Exact:
    formula = in_x(formula)
    try:
        while (node := _next_branching(formula)) is not None:
            formula = formula.xreplace({node: _branch(node, point)})
    except InputError as error:
        raise NoProof(str(error)) from None
    return value_at(formula, point)


def _closed_form(formula: Formula, lo: End, hi: End) -> Piece | Curve | None:
    """A polynomial times an exponential, or times powers of the distances from the ends, if it is one."""
    poly, rate, inside = Polynomial.of([1]), ZERO, point_between(lo, hi)
    powers: dict[Exact, Exact] = {}
    for factor in sympy.Mul.make_args(formula):
        if (plain := as_polynomial(factor)) is not None:
            poly *= plain
        elif factor.func is sympy.exp and (line := as_polynomial(factor.args[0])) is not None and line.degree <= 1:
            poly, rate = poly * symbols.exp(line[0]), rate + line[1]
        elif factor.is_Pow and (base := as_polynomial(factor.base)) is not None and not factor.exp.has(x):
            roots, power = real_roots(base), constant(factor.exp)
            if len(roots) != base.degree or not all(root in (lo, hi) for root in roots) or base(inside) <= 0:
                return None
            poly *= abs(base.coefficients[-1]) ** power
            powers |= {root: powers.get(root, ZERO) + power for root in roots}
        else:
            return None
    if not powers:
        return Piece(lo, hi, poly, rate)
    if rate or lo is None or hi is None or any(power <= -1 for power in powers.values()):
        return None
    return Curve(lo, hi, poly, PowerProfile(list(powers.items())))


def _curve(formula: Formula, lo: End, hi: End, points: list[Exact], sign: int = 0) -> Curve:
    """A formula with its constant factor outside, so that multiples of it cancel exactly."""
    scale, rest = formula.as_independent(x, as_Add=False)
    weight = constant(scale)
    if sign * weight.sign() < 0:
        weight, rest = -weight, -rest
    return Curve(lo, hi, Polynomial.of([weight]), FormulaProfile(rest, points, is_nonnegative=sign > 0))


def _summands(formula: Formula, lo: End, hi: End) -> list[Piece | Curve]:
    terms = sympy.Add.make_args(sympy.expand_mul(formula, deep=False))
    return [_closed_form(term, lo, hi) or _curve(term, lo, hi, singular_points(term, lo, hi)) for term in terms]


def _density_terms(formula: Formula, lo: End, hi: End) -> list[Piece | Curve]:
    points = zeros(formula, lo, hi)
    for left, right in pairwise([lo, *(point for point in points if point not in (lo, hi)), hi]):
        if value_at(formula, inside := point_between(left, right)) < 0:
            raise InputError(f"the density is negative at x = {inside.brief()}")
    if (closed := _closed_form(formula, lo, hi)) is not None:
        return [closed]
    # Summands cancel against those of another law, but hide a zero of their sum; so split only where there is none.
    if not points and lo is not None and hi is not None and len(parts := _summands(formula, lo, hi)) > 1:
        return parts
    return [_curve(formula, lo, hi, points, sign=1)]


def _has_light_tails(term: Piece | Curve) -> bool:
    for side, end in ((-1, term.lo), (1, term.hi)):
        if end is None:
            with resolution(64):
                try:
                    term.envelope((2 + abs(term.lo or term.hi or ZERO)) * side * exact(2) ** 256, side).upper.moment()
                except (TooWide, NoProof):
                    return False
    return True


def formula_terms(formula: Formula, lo: End, hi: End, is_density: bool) -> tuple[list[Piece | Curve], bool]:
    """The terms of a formula on an interval, and whether they are all certified."""
    formula = in_x(formula)

    def opaque(part: Formula, left: End, right: End) -> Curve:
        return Curve(left, right, Polynomial.of([1]), CallableProfile(FormulaProfile(part, ()).floats))

    try:
        stretches = [stretch for stretch in _stretches(formula, lo, hi) if stretch[2] != 0]
    except NoProof:
        return [opaque(formula, lo, hi)], False
    terms: list[Piece | Curve] = []
    is_certified = True
    for left, right, part in stretches:
        try:
            if not is_supported(part):
                raise NoProof("no bounds are known for a function in the formula")
            found = _density_terms(part, left, right) if is_density else _summands(part, left, right)
            if is_density and not all(map(_has_light_tails, found)):
                raise NoProof("a tail is too heavy")
            terms += found
        except NoProof:
            terms, is_certified = [*terms, opaque(part, left, right)], False
    return terms, is_certified


def formula_measure(formula: Formula, lo: End, hi: End) -> tuple[Measure, bool]:
    """A density as a measure, and whether it is proved non-negative with known bounds."""
    scale, rest = sympy.powsimp(in_x(formula)).as_independent(x, as_Add=False)
    if lo is None and hi is None and rest.func is sympy.exp:
        exponent = as_polynomial(rest.args[0])
        if exponent is not None and exponent.degree == 2 and exponent[2] < 0 and constant(scale) > 0:
            variance = -1 / (2 * exponent[2])
            mean = exponent[1] * variance
            mass = constant(scale) * symbols.exp(exponent(mean)) * (2 * symbols.PI * variance) ** HALF
            return Measure({variance: [Atom(mean, mass)]}), True
    terms, is_certified = formula_terms(formula, lo, hi, is_density=True)
    return Measure.of(*terms), is_certified
