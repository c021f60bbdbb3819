"""A sympy formula as terms of a measure."""

from __future__ import annotations

from itertools import pairwise

import sympy

from lbtools.measures.formulas.branches import stretches, value_or_limit
from lbtools.measures.formulas.far_out import far_out
from lbtools.measures.formulas.models import is_supported
from lbtools.measures.formulas.normal_form import in_x, refusing_depth
from lbtools.measures.formulas.oscillating.oscillations import require_few_waves
from lbtools.measures.formulas.oscillating.waves import as_waves
from lbtools.measures.formulas.probes import require_tame
from lbtools.measures.formulas.profile import FormulaProfile, on_floats
from lbtools.measures.formulas.syntax import Formula, as_formula, as_polynomial, constant, value_at, x
from lbtools.measures.formulas.zeros import singular_points, zeros
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import CallableProfile, PowerProfile, Profile
from lbtools.measures.terms.tailed_profiles import GammaProfile, LogNormalProfile, StudentProfile
from lbtools.numerics.errors import InputError, NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import point_between, real_roots
from lbtools.numerics.exact.symbolic import holds_enclosure
from lbtools.numerics.taylor.adaptive import resolution


@refusing_depth()
def formula_value(formula: Formula, point: Exact) -> Exact:
    """The exact value at a point; at a removable singularity, the limit."""
    if holds_enclosure(formula):
        raise NoProof("a formula holds the middle of an enclosure")
    return value_or_limit(in_x(formula), point)


def _closed_form(formula: Formula, lo: End, hi: End) -> Piece | CurveTerm | None:
    """The formula as a term of the kind that the named laws have, if it is one. It then cancels against theirs."""
    poly, rate, inside = Polynomial.of([1]), ZERO, point_between(lo, hi)
    powers: dict[Exact, Exact] = {}
    others: list[Formula] = []
    for factor in sympy.Mul.make_args(formula):
        base = as_polynomial(factor.base) if factor.is_Pow else None
        if (plain := as_polynomial(factor)) is not None:
            poly *= plain
        elif factor.func is sympy.exp and (line := as_polynomial(factor.args[0])) is not None and line.degree <= 1:
            poly, rate = poly * symbols.exp(line[0]), rate + line[1]
        elif base is not None and len(roots := real_roots(base)) == base.degree and base(inside) > 0:
            poly *= abs(base.coefficients[-1]) ** (power := constant(factor.exp))
            powers |= {root: powers.get(root, ZERO) + power for root in roots}
        else:
            others.append(factor)
    if not powers and not others:
        return Piece(lo, hi, poly, rate)
    if not others:
        found = _with_powers(powers, rate, lo, hi)
    elif len(others) > 1 or rate or (lo is not None and hi is not None):
        return None
    else:
        found = _log_normal(others[0], powers, lo) or (None if powers else _student(others[0]))
    return found and CurveTerm(lo, hi, poly * found[0], found[1])


def _with_powers(powers: dict[Exact, Exact], rate: Exact, lo: End, hi: End) -> tuple[Exact, Profile] | None:
    """The shapes of the beta, gamma and Pareto laws."""
    if any(point in (lo, hi) and power <= -1 for point, power in powers.items()):
        return None
    if lo is not None and hi is not None:
        is_beta = not rate and all(point in (lo, hi) for point in powers)
        return (ONE, PowerProfile(list(powers.items()))) if is_beta else None
    (point, power), *others = powers.items()
    end, side = (hi, -1) if lo is None else (lo, 1)
    if others or end is None or (point - end) * side > 0 or rate * side > 0:
        return None
    return (
        (symbols.exp(rate * point), GammaProfile(point, power, rate)) if rate else (ONE, PowerProfile([(point, power)]))
    )


def _student(factor: Formula) -> tuple[Exact, Profile] | None:
    """A negative power of a positive parabola."""
    base = as_polynomial(factor.base) if factor.is_Pow else None
    if base is None or base.degree != 2 or (power := constant(factor.exp)) > 0 or base[2] < 0:
        return None
    least = base(centre := -base[1] / (2 * base[2]))
    return (least**power, StudentProfile(centre, least / base[2], power)) if least > 0 else None


def _log_normal(factor: Formula, powers: dict[Exact, Exact], lo: End) -> tuple[Exact, Profile] | None:
    """A power of x times the exponential of a concave parabola in log x."""
    if factor.func is not sympy.exp or lo is None or lo < 0 or any(powers):
        return None
    logarithm = sympy.Dummy()
    inner = factor.args[0].xreplace({sympy.log(x): logarithm})
    parabola = None if inner.has(x) else as_polynomial(inner.xreplace({logarithm: x}))
    if parabola is None or parabola.degree != 2 or parabola[2] > 0:
        return None
    variance = -1 / (2 * parabola[2])
    mu = (parabola[1] + powers.get(ZERO, ZERO) + 1) * variance
    return symbols.exp(parabola[0] + mu * mu / (2 * variance)), LogNormalProfile(ZERO, 1, mu, variance)


def _curve(formula: Formula, lo: End, hi: End, points: list[Exact], sign: int = 0) -> CurveTerm:
    """A formula with its constant factor outside, so that multiples of it cancel exactly."""
    scale, rest = formula.as_independent(x, as_Add=False)
    weight = constant(scale)
    if sign * weight.sign() < 0:
        weight, rest = -weight, -rest
    return CurveTerm(lo, hi, Polynomial.of([weight]), FormulaProfile(rest, points, is_nonnegative=sign > 0))


def _summands(formula: Formula, lo: End, hi: End) -> list[Piece | CurveTerm]:
    """Summands cancel against those of another law. Singular ones stay together, as their poles may cancel."""
    if (closed := _closed_form(formula, lo, hi)) is not None:
        return [closed]
    parts = sympy.Add.make_args(sympy.expand_mul(formula, deep=False))
    terms = {part: _closed_form(part, lo, hi) for part in parts}
    singular = [part for part in parts if terms[part] is None and singular_points(part, lo, hi)]
    if len(singular) > 1:
        joined = formula if len(singular) == len(parts) else sympy.Add(*singular)
        terms = {part: term for part, term in terms.items() if part not in singular} | {joined: None}
    return [term or _curve(part, lo, hi, singular_points(part, lo, hi)) for part, term in terms.items()]


def _density_terms(formula: Formula, lo: End, hi: End) -> list[Piece | CurveTerm]:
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


def _has_known_tails(term: Piece | CurveTerm) -> bool:
    """Whether its mass is proved finite, or proved infinite, which the check of the mass then reports."""
    if term.infinite_tails:
        return True
    require_few_waves(term)
    for side, end in ((-1, term.lo), (1, term.hi)):
        if end is None:
            with resolution(64):
                try:
                    term.envelope((2 + abs(term.lo or term.hi or ZERO)) * side * exact(2) ** 256, side).upper.moment()
                except (TooWide, NoProof):
                    return False
    return True


def _require_no_explosion(formula: Formula, lo: End, hi: End) -> None:
    """A density such as exp(−x²/2 + x³/200) turns up again where an estimate of its mass would not look."""
    for side, end in ((-1, lo), (1, hi)):
        if end is None and formula.has(sympy.exp) and (far := far_out(formula, side)).explodes:
            what = "the mass is infinite" if far.sign == 1 else "the density is negative"
            raise InputError(f"{what}: the formula grows in size without bound as x → {'∞' if side > 0 else '−∞'}")


@refusing_depth()
def formula_terms(formula: Formula, lo: End, hi: End, is_density: bool) -> tuple[list[Piece | CurveTerm], bool]:
    """The terms of a formula on an interval, and whether they are all certified."""
    is_rounded, formula = holds_enclosure(formula), in_x(formula)

    def opaque(part: Formula, left: End, right: End) -> CurveTerm:
        on_floats(part)  # refuses a function that floats cannot evaluate
        if is_density:
            require_tame(part, (left, right), lambda _: 0, [end for end in (left, right) if end is not None])
        return CurveTerm(left, right, Polynomial.of([1]), CallableProfile(FormulaProfile(part, ()).known_floats))

    try:
        parts = [stretch for stretch in stretches(formula, lo, hi) if stretch[2] != 0]
    except NoProof:
        return [opaque(formula, lo, hi)], False
    terms: list[Piece | CurveTerm] = []
    is_certified = not is_rounded
    for left, right, part in parts:
        try:
            if is_rounded or not is_supported(part):
                raise NoProof("no bounds are known for a function in the formula")
            if is_density:
                _require_no_explosion(part, left, right)
            found = _density_terms(part, left, right) if is_density else _summands(part, left, right)
            if is_density and not all(map(_has_known_tails, found)):
                raise NoProof("no bound is known for a tail")
            terms += found
        except NoProof:
            terms, is_certified = [*terms, opaque(part, left, right)], False
    return terms, is_certified


def formula_of(term: object) -> Formula | None:
    """The density of a term as a formula, if it has one."""
    if isinstance(term, Piece) and all(c.is_elementary for c in (*term.poly.coefficients, term.rate)):
        return as_formula(term.poly) * sympy.exp(term.rate._sympy_() * x)
    if not isinstance(term, CurveTerm) or not isinstance(term.profile, FormulaProfile) or term.path.degree > 1:
        return None
    if not all(c.is_elementary for c in (*term.path.coefficients, *term.factor.coefficients)):
        return None
    weight = as_formula(term.factor * abs(term.path[1]) ** -term.jacobians) * term.profile.formula
    return weight.xreplace({x: as_formula((X - term.path[0]) * (1 / term.path[1]))})


def _normal(formula: Formula) -> Measure | None:
    """A positive multiple of a normal density, as an atom that is smoothed."""
    scale, rest = sympy.powsimp(formula).as_independent(x, as_Add=False)
    exponent = as_polynomial(rest.args[0]) if rest.func is sympy.exp else None
    if exponent is None or exponent.degree != 2 or exponent[2] > 0 or constant(scale) <= 0:
        return None
    variance = -1 / (2 * exponent[2])
    mean = exponent[1] * variance
    mass = constant(scale) * symbols.exp(exponent(mean)) * (2 * symbols.PI * variance) ** HALF
    return Measure({variance: [Atom(mean, mass)]})


def _normal_with_waves(formula: Formula) -> Measure | None:
    """A density such as φ(x)·(1 + c·sin Tx) in parts, so that φ cancels against a normal law."""
    if (waves := as_waves(formula)) is None or not waves.is_gaussian_and_oscillates:
        return None
    still = [wave for wave in waves.parts if not wave.carrier.frequency]
    if len(still) != 1 or (base := _normal(still[0].formula())) is None:
        return None
    rest = sympy.Add(*(wave.formula() for wave in waves.parts if wave.carrier.frequency))
    return base + Measure.of(_curve(rest, None, None, []))


@refusing_depth()
def formula_measure(formula: Formula, lo: End, hi: End) -> tuple[Measure, bool]:
    """A density as a measure, and whether it is proved non-negative with known bounds."""
    is_whole_line = lo is None and hi is None
    if is_whole_line and not holds_enclosure(formula) and (normal := _normal(in_x(formula))) is not None:
        return normal, True
    terms, is_certified = formula_terms(formula, lo, hi, is_density=True)
    in_parts = _normal_with_waves(in_x(formula)) if is_whole_line and is_certified else None
    return in_parts or Measure.of(*terms), is_certified


def far_formula(term: Term) -> Formula | None:
    """A formula of the same sign and order far out, if there is one."""
    if isinstance(term := term.curve if isinstance(term, Lattice) else term, CurveTerm) and term.factor:
        # Only the sign of the factor matters, whose coefficients may have no closed form.
        term = term.replaced(term.start, term.stop, X**term.factor.degree * term.factor.coefficients[-1].sign())
    return formula_of(term)
