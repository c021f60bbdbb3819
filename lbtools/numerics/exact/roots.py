"""Real roots of exact polynomials, as exact numbers."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz_poly

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.monomial import Symbol
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import CONSTRUCTORS, Computed
from lbtools.numerics.following import followed
from lbtools.numerics.precision import check_effort, working_precision
from lbtools.numerics.solving import solve_increasing

_ISOLATION_BITS = 192  # most of the cost is the same at any precision, and this one serves most later uses


class Root(Symbol):
    """The real root number `index`, counted from the left, of an irreducible integer polynomial."""

    spare_bits = 1 << 13

    def __init__(self, coefficients: tuple[int, ...], index: int) -> None:
        self.coefficients, self.index = coefficients, index
        self.text = f"root([{_listed(coefficients)}], {index})"

    def evaluate(self) -> arb:
        return _root_balls(self.coefficients, max(ctx.prec, _ISOLATION_BITS))[self.index]

    def in_sympy(self, sympy: Any) -> Any:
        return sympy.CRootOf(sympy.Poly(self.coefficients[::-1], sympy.Symbol("x")), self.index)

    def rewrite(self, power: Fraction) -> tuple[Exact, Fraction] | None:
        if power < len(self.coefficients) - 1 or power > 50 * limits.MAX_DEGREE:
            return None
        rest = fmpq_poly([1]).left_shift(int(power)) % fmpq_poly(list(self.coefficients))
        return Polynomial.of(map(Exact, rest.coeffs()))(Exact.of_symbol(self)), Fraction(0)


class _FoundRoot(Computed):
    """A root that an algorithm finds. It keeps its equation, so that the polynomial is provably 0 there."""

    def __init__(self, polynomial: Polynomial, where: str, compute: Callable[[], arb]) -> None:
        super().__init__(f"root of {polynomial} {where}", compute, Root.spare_bits)
        self.polynomial = polynomial

    def rewrite(self, power: Fraction) -> tuple[Exact, Fraction] | None:
        *lower, lead = self.polynomial.coefficients
        if not len(lower) <= power <= limits.MAX_DEGREE:
            return None
        return -Polynomial.of(lower)(Exact.of_symbol(self)) / lead, power - len(lower)


def found_root(polynomial: Polynomial, where: str, compute: Callable[[], arb]) -> Exact:
    """The only root of a polynomial in the place that `where` names, given a way to enclose it."""
    return Exact.of_symbol(_FoundRoot(polynomial, where, compute))


@lru_cache(maxsize=16)
def _listed(coefficients: tuple[int, ...]) -> str:
    return ", ".join(map(str, fmpz_poly(list(coefficients)).coeffs()))  # Python's own str refuses long numbers


@lru_cache(maxsize=256)
def _root_balls(coefficients: tuple[int, ...], bits: int) -> list[arb]:
    # FLINT isolates every root, and gives a real one an imaginary part of exactly 0. The balls are disjoint.
    with working_precision(bits):
        roots: Any = fmpz_poly(list(coefficients)).complex_roots()  # pairs of a root and its multiplicity
    return sorted((root.real for root, _ in roots if root.imag.is_zero()), key=arb.mid)


def _roots_of_irreducible(factor: fmpz_poly) -> list[Exact]:
    """In a form that is the same for translates and mirror images, so that symmetric roots cancel exactly."""
    degree = factor.degree()
    if degree <= 2:
        return _low_degree_roots(Polynomial.of(map(int, factor.coeffs())))
    centre = fmpq(-factor[degree - 1], degree * factor[degree])
    forms = []
    for sign in (1, -1):
        form = fmpq_poly(factor)(fmpq_poly([centre, sign])).numer()
        forms.append((tuple(int(c // form.content()) * (1 if form[degree] > 0 else -1) for c in form.coeffs()), sign))
    coefficients, sign = max(forms)
    count, is_even = len(_root_balls(coefficients, _ISOLATION_BITS)), forms[0][0] == forms[1][0]
    roots = [Exact.of_symbol(Root(coefficients, index)) for index in range(count)]
    if is_even:
        roots = [-root for root in roots[count // 2 :]] + roots[count // 2 :]
    return [Exact(centre) + root * sign for root in roots]


def _low_degree_roots(polynomial: Polynomial) -> list[Exact]:
    c, b, a = polynomial[0], polynomial[1], polynomial[2]
    if not a:
        return [-c / b] if b else []
    discriminant = b * b - 4 * a * c
    if discriminant.sign() <= 0:
        return [] if discriminant else [-b / (2 * a)]
    return [(-b + sign * discriminant**HALF) / (2 * a) for sign in (-1, 1)]


def numbered_root(coefficients: list[Exact], index: Exact) -> Exact:
    """The number written `root([c0, c1, ...], index)`."""
    polynomial = Polynomial.read(coefficients, "root")
    if not all(c.is_rational for c in polynomial.coefficients) or not polynomial:
        raise InputError("root needs a polynomial with rational coefficients")
    if polynomial.degree**2 * sum(c.height_bits() for c in polynomial.coefficients) > 50_000_000:
        raise InputError("root: the polynomial is too large")
    roots, index = real_roots(polynomial), exact(index)
    if not index.is_integer or not 0 <= index < len(roots):
        raise InputError(f"root: the polynomial has {len(roots)} real roots, numbered from 0")
    return roots[int(index)]


CONSTRUCTORS["root"] = numbered_root


@followed
def real_roots(polynomial: Polynomial, lo: Exact | None = None, hi: Exact | None = None) -> list[Exact]:
    """The distinct roots strictly between lo and hi (None is no bound), in order.

    >>> real_roots(Polynomial.of([0, -2, 0, 1]), lo=ZERO)
    [2^(1/2)]
    """
    if polynomial.degree < 1:
        return []
    if polynomial.degree == 1:
        roots = _low_degree_roots(polynomial)
    elif (rational := polynomial.rational_multiple()) is not None:
        if lo is not None and hi is not None and _has_no_root(polynomial.at(lo, hi - lo)):
            return []
        roots = [root for factor, _ in rational.numer().factor()[1] for root in _roots_of_irreducible(factor)]
    elif polynomial.degree == 2:
        roots = _low_degree_roots(polynomial)
    else:
        reach = 2 + sum((abs(c / polynomial.coefficients[-1]) for c in polynomial.coefficients), ZERO)
        lo, hi = -reach if lo is None else lo, reach if hi is None else hi
        return [lo + (hi - lo) * root for root in _unit_roots(polynomial.at(lo, hi - lo))]
    return sorted(root for root in roots if (lo is None or lo < root) and (hi is None or root < hi))


def _has_no_root(local: Polynomial) -> bool:
    """A quick proof that there is no root in (0, 1): no sign change in the Bernstein basis (Descartes' rule)."""
    with working_precision(128):
        signs = arb_poly(local.balls().coeffs()[::-1])(arb_poly([1, 1])).coeffs()
        return all(c >= 0 for c in signs) or all(c <= 0 for c in signs)


def _unit_roots(local: Polynomial) -> list[Exact]:
    """The roots in (0, 1) of a polynomial that may have irrational coefficients."""
    if local.degree <= 2 or local.rational_multiple() is not None:
        return real_roots(local, ZERO, ONE)
    for origin, direction in ((ONE, -1), (ONE, -1)):  # strip the roots at 1, then those at 0
        local = local.at(origin, direction)
        local = local.lowered(local.order())
    if local.degree <= 2 or local.rational_multiple() is not None:
        return real_roots(local, ZERO, ONE)
    if _has_no_root(local):
        return []
    roots = []
    for lo, hi, rising in _monotone_cells(local):
        compute = partial(_refine, local * (1 if rising else -1), lo, hi)
        roots.append(found_root(local, f"between {lo} and {hi}", compute))
    return roots


def _monotone_cells(local: Polynomial) -> list[tuple[fmpq, fmpq, bool]]:
    """Cells of (0, 1) that hold one simple root each, and all the roots together."""
    cells, pending = [], [(fmpq(0), fmpq(1))]
    while pending:
        lo, hi = pending.pop()
        depth = (hi - lo).q.bit_length()
        if depth > 400:
            raise NoProof("a polynomial with irrational coefficients has a multiple root that cannot be isolated")
        with working_precision(128 + 4 * local.degree + 3 * depth):
            check_effort()
            centred = local.balls()(arb_poly([(lo + hi) / 2, (hi - lo) / 2]))
            slope, left, right = centred.derivative()(arb(0, 1)), centred(arb(-1)), centred(arb(1))
            if not centred(arb(0, 1)).contains(0) or (not slope.contains(0) and left * right > 0):
                continue
            if not slope.contains(0) and left * right < 0:
                cells.append((lo, hi, bool(slope > 0)))
                continue
        # An odd split, so that a simple rational root does not fall on the end of a cell.
        cut = lo + (hi - lo) * fmpq(509, 1024)
        pending += [(cut, hi), (lo, cut)]
    return cells


def _refine(local: Polynomial, lo: fmpq, hi: fmpq) -> arb:
    slope = local.derivative()
    return solve_increasing(lambda x: (local.balls()(arb(x)), slope.balls()(arb(x))), lo, hi)


def point_between(lo: Exact | None, hi: Exact | None) -> Exact:
    """A short rational strictly between lo < hi."""
    if lo is None or hi is None:
        end, direction = (hi, -1) if lo is None else (lo, 1)
        return ZERO if end is None else point_between(*sorted(end + direction * k * (1 + abs(end)) for k in (1, 2)))
    middle = (lo + hi) / 2
    if middle.is_rational or lo.varies or hi.varies:
        return middle
    return middle.rounded(16 + max(0, middle.log2() - (hi - lo).log2()))


@followed
def negative_point(polynomial: Polynomial, lo: Exact | None, hi: Exact | None) -> Exact | None:
    """A point between lo and hi where the polynomial is negative, or None if there is none."""
    if polynomial.degree < 1:
        return point_between(lo, hi) if polynomial[0] < 0 else None
    for left, right in pairwise([lo, *real_roots(polynomial, lo, hi), hi]):
        if polynomial(point := point_between(left, right)) < 0:
            return point
    return None
