"""All zeros and singular points of a formula on an interval, as exact numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

import sympy
from flint import arb, fmpq

from lbtools.measures.formulas.asymptotes import asymptote
from lbtools.measures.formulas.models import NotReal, germ_of, model_of
from lbtools.measures.formulas.syntax import (
    Formula,
    FoundZero,
    as_polynomial,
    constant,
    derivative,
    is_analytic_at,
    singular_parts,
    value_at,
    x,
)
from lbtools.measures.intervals import End, distinct, spans, special_side
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, Exact, exact
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.precision import working_precision
from lbtools.numerics.solving import solve_increasing
from lbtools.numerics.taylor.panel import Panel, Span, Tail
from lbtools.numerics.taylor.signs import first_failure, one_sign

_MAX_ZEROS = 1000
_SIGN_BITS = 4096
_MAX_MULTIPLICITY = 6


def singular_points(formula: Formula, lo: End, hi: End) -> list[Exact]:
    """The points of [lo, hi] where it may fail to be analytic."""
    return distinct(point for part in dict.fromkeys(singular_parts(formula)) for point in zeros(part, lo, hi))


def zeros(formula: Formula, lo: End, hi: End) -> list[Exact]:
    """Points of [lo, hi] between which the formula is proved analytic and of one sign, or else not real."""
    ends = [end for end in (lo, hi) if end is not None]
    if (poly := as_polynomial(formula)) is not None:
        # For u³ − c³ with an irrational c, this finds c itself, and not a root that only equals it.
        if poly.degree > 2 and poly.rational_multiple() is None and (simpler := _inverted(formula, lo, hi)) is not None:
            return distinct(point for part in simpler for point in zeros(part, lo, hi))
        return distinct([*real_roots(poly, lo, hi), *(end for end in ends if not poly(end))])
    if formula.is_Mul:
        return distinct(point for factor in formula.args for point in zeros(factor, lo, hi))
    if formula.is_Pow:
        return zeros(formula.base, lo, hi)
    points = singular_points(formula, lo, hi)
    if _has_one_sign(formula):
        return points
    if (simpler := _inverted(formula, lo, hi)) is not None:
        return distinct([*points, *(point for part in simpler for point in zeros(part, lo, hi))])
    points += [end for end in ends if is_analytic_at(formula, end) and value_at(formula, end).is_zero]
    return _isolated(formula, lo, hi, distinct(points))


def _has_one_sign(formula: Formula) -> bool:
    """Whether it is a sum of constants and multiples of exponentials, all of the same sign."""
    terms = [term.as_independent(x, as_Add=False) for term in sympy.Add.make_args(formula)]
    if not all(rest == 1 or all(part.func is sympy.exp for part in sympy.Mul.make_args(rest)) for _, rest in terms):
        return False
    return {constant(scale).sign() for scale, _ in terms} in ({1}, {-1})


def _inverted(formula: Formula, lo: End, hi: End) -> list[Formula] | None:
    """For a + b·g(u), the formulas u − c whose zeros are its zeros."""
    offset, rest = formula.as_independent(x, as_Add=True)
    scale, outer = rest.as_independent(x, as_Add=False)
    if outer.is_Add or outer.is_Mul or not outer.args or not constant(scale):
        return None
    level, inner = -constant(offset) / constant(scale), outer.args[0]
    if outer.func is sympy.exp:
        values = [symbols.log(level)] if level > 0 else []
    elif outer.func is sympy.log:
        values = [symbols.exp(level)]
    elif outer.is_Pow and level:
        power, size = constant(outer.exp), (-offset / scale * level.sign()) ** (1 / outer.exp)
        signs = (1, -1) if power.is_integer else (1,)
        return [
            inner - size * sign for sign in signs if (sign if power.is_integer and int(power) % 2 else 1) * level > 0
        ]
    elif outer.func in (sympy.erf, sympy.atan):
        if level and abs(level) < (1 if outer.func is sympy.erf else symbols.PI / 2):
            return None
        values = [] if level else [level]
    elif outer.func in (sympy.sin, sympy.cos) and abs(level) > 1:
        values = []
    elif outer.func in (sympy.sin, sympy.cos) and (not level or abs(level) == 1):
        return _at_quarter_turns(outer, int(level), lo, hi)
    else:
        return None
    return [inner - value._sympy_() for value in values]


def _at_quarter_turns(wave: Formula, level: int, lo: End, hi: End) -> list[Formula] | None:
    """Where the sine or cosine of a line is −1, 0 or 1."""
    if (line := as_polynomial(wave.args[0])) is None or line.degree != 1:
        return None
    if lo is None or hi is None:
        raise NoProof(f"{wave} takes a value infinitely often")
    with working_precision(128):
        turns = (line(lo) * 2 / symbols.PI).ball().union((line(hi) * 2 / symbols.PI).ball())
        first, last = int(turns.lower().floor().unique_fmpz() or 0), int(turns.upper().ceil().unique_fmpz() or 0)
    if not turns.rad() < _MAX_ZEROS:
        raise NoProof(f"{wave} has more than {_MAX_ZEROS} zeros")
    values = (0, 1, 0, -1) if wave.func is sympy.sin else (1, 0, -1, 0)
    return [wave.args[0] - sympy.pi * k / 2 for k in range(first, last + 1) if values[k % 4] == level]


def _isolated(formula: Formula, lo: End, hi: End, special: list[Exact]) -> list[Exact]:
    """On ever smaller panels, prove the sign of the formula, or else of a derivative, which isolates its zeros."""
    found = list(special)

    def prove(span: Span) -> None:
        if isinstance(span, Tail):
            if asymptote(formula, span.start * span.side, span.side).factor.contains(0):
                raise TooWide
            return
        try:
            side = special_side(span, special)
            one_sign(germ_of(formula, span, side).model if side else model_of(formula, span))
        except NotReal:
            return
        except TooWide:
            found.extend(_by_rolle(formula, span, _MAX_MULTIPLICITY))
            if len(found) > _MAX_ZEROS:
                raise NoProof(f"{formula} has more than {_MAX_ZEROS} zeros") from None

    if first_failure(prove, spans(lo, hi, special), lambda span: span.halves(), depth=44) is not None:
        raise NoProof(f"the zeros of {formula} cannot be found")
    return distinct(found)


def _by_rolle(formula: Formula, panel: Panel, derivatives: int) -> list[Exact]:
    """The zeros on a closed panel. Between two zeros of its derivative a formula is strictly monotone."""
    model = model_of(formula, panel)
    if not model.core().contains(0):
        return []
    # Derivatives are tried only where the model is accurate, and so the panel narrow.
    if not derivatives or not 2**20 * model.error < model.core().abs_upper():
        raise TooWide
    points = distinct([panel.lo, *_by_rolle(derivative(formula), panel, derivatives - 1), panel.hi])
    signs = [_sign_at(formula, point) for point in points]
    found = [point for point, sign in zip(points, signs, strict=True) if not sign]
    for (left, before), (right, after) in pairwise(zip(points, signs, strict=True)):
        if before * after < 0:
            found.append(_only_zero(formula * after, left, right))
    return found


def _sign_at(formula: Formula, point: Exact) -> int:
    if (sign := value_at(formula, point).sign_at(_SIGN_BITS)) is None:
        raise NoProof(f"{formula} cannot be told from 0 at x = {point.brief()}")
    return sign


def _only_zero(formula: Formula, lo: Exact, hi: Exact) -> Exact:
    """The zero of a formula that rises through 0 between lo and hi; in closed form, if a guess is proved right."""
    zero = Exact.of_symbol(FoundZero(formula, f"between {lo} and {hi}", partial(_zero_ball, formula, lo, hi)))
    with working_precision(64):
        near = zero.plain_ball()
        guesses = [guess for guess in _guesses(float(near)) if guess.ball().overlaps(near)]
    return next((guess for guess in guesses if value_at(formula, guess).is_zero and lo < guess < hi), zero)


def _zero_ball(formula: Formula, lo: Exact, hi: Exact) -> arb:
    def sloped(share: fmpq) -> tuple[arb, arb]:
        point = Panel(at := lo + (hi - lo) * Exact(share), at)
        value, slope = (model_of(part, point).at(arb(0)) for part in (formula, derivative(formula)))
        return value, slope * (hi - lo).ball()

    return lo.ball() + (hi - lo).ball() * solve_increasing(sloped, fmpq(0), fmpq(1))


def _guesses(near: float) -> Iterator[Exact]:
    def simple(value: float) -> Exact:
        return exact(Fraction(value).limit_denominator(10_000))

    if abs(near) < 1e100:
        yield simple(near)
        yield simple(near / math.pi) * symbols.PI
        yield simple(near * near) ** HALF * (1 if near > 0 else -1)
