"""Atomic laws that match moments exactly: Gauss quadrature rules, whose nodes are kept as algebraic numbers."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq, fmpq_poly

from lbtools.laws.families import Discrete
from lbtools.laws.law import Law, require_law
from lbtools.measures.values import expectation
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots

MAX_ATOMS = 24

_X = fmpq_poly([0, 1])


def gauss_rule(law: Law, atoms: int) -> Law:
    """The one law with this many atoms that shares the first 2·atoms − 1 moments of `law`.

    >>> import lbtools as lb
    >>> gauss_rule(lb.Normal(0, 1), 3)
    Discrete([-3^(1/2), 0, 3^(1/2)], [1/6, 2/3, 1/6])
    """
    atoms = limits.whole_number(atoms, "atoms", 1, MAX_ATOMS)
    moments = _moments(law, 2 * atoms - 1)
    return _rule(moments, tuple(_orthogonal(moments, atoms)[-1].coeffs()))


def gauss_pair(law: Law, moments: int) -> tuple[Law, Law]:
    """Two atomic laws, with nodes that interlace, that share exactly `moments` moments with each other and with `law`.

    For an odd number they are the Gauss rules of two successive sizes. For an even number the first is a Gauss rule
    and the second a Gauss–Radau rule: it has a node at the support's left end, or else its right end, if there is one.

    >>> import lbtools as lb
    >>> first, second = gauss_pair(lb.Uniform(-1, 1), 3)
    >>> first
    Discrete([-1/3*3^(1/2), 1/3*3^(1/2)], [1/2, 1/2])
    >>> (first - second).moment(3), (first - second).moment(4).format(5)
    (0, '-0.088889')
    """
    moments = limits.whole_number(moments, "moments", 1, 2 * MAX_ATOMS - 2)
    atoms = moments // 2 + 1
    if moments % 2:
        return gauss_rule(law, atoms), gauss_rule(law, atoms + 1)
    known = _moments(law, 2 * atoms - 1)
    *_, lower, top = _orthogonal(known, atoms)
    # Any multiple of the polynomial below keeps the roots real and the weights positive, and costs one moment.
    end = next((end.rational for end in law.support if end is not None and end.rational is not None), None)
    multiple = -top(end) / lower(end) if end is not None and lower(end) and top(end) else _spread(known)
    return gauss_rule(law, atoms), _rule(known, tuple((top + multiple * lower).coeffs()))


def _spread(moments: tuple[fmpq, ...]) -> fmpq:
    """A power of two near the standard deviation."""
    return fmpq(2) ** (Exact(moments[2] - moments[1] ** 2).log2() // 2)


def _moments(law: Law, top: int) -> tuple[fmpq, ...]:
    measure, found = require_law(law, "law")._measure, []
    for order in range(top + 1):
        try:
            moment = expectation(measure, [0] * order + [1]).rational
        except NoProof:
            moment = None
        if moment is None:
            raise InputError(
                f"a Gauss rule needs rational moments, and moment {order} of this law is not known to be one; "
                "take the rule of a standard law, such as Uniform(-1, 1), then use .scaled() and .shifted()"
            )
        found.append(moment)
    return tuple(found)


def _mean(moments: tuple[fmpq, ...], polynomial: fmpq_poly) -> fmpq:
    return sum((c * moments[power] for power, c in enumerate(polynomial.coeffs())), fmpq(0))


def _orthogonal(moments: tuple[fmpq, ...], degree: int) -> list[fmpq_poly]:
    """The monic orthogonal polynomials up to a degree, by their three-term recurrence."""
    found, before = [fmpq_poly([0]), fmpq_poly([1])], fmpq(1)
    for count in range(degree):
        last = found[-1]
        if not (norm := _mean(moments, last * last)):
            raise InputError(f"a rule with {degree} atoms needs a law with at least as many, and this one has {count}")
        found.append((_X - _mean(moments, _X * last * last) / norm) * last - norm / before * found[-2])
        before = norm
    return found[1:]


@lru_cache(maxsize=128)
def _rule(moments: tuple[fmpq, ...], coefficients: tuple[fmpq, ...]) -> Law:
    """The atoms at the roots of p. The weight at x is E[p(X)/(X − x)]/p′(x), written as a polynomial in x."""
    nodal = fmpq_poly(list(coefficients))
    numerator = fmpq_poly([_mean(moments, nodal.right_shift(power + 1)) for power in range(nodal.degree())])
    weight = numerator * nodal.derivative().xgcd(nodal)[1]
    atoms, centre = [], moments[1]
    for factor, _ in nodal(_X + centre).factor()[1]:
        roots, local = real_roots(_exact(factor)), _exact(weight(_X + centre) % factor)
        if factor(-_X) == factor:  # name mirror images by one root, so that the symmetry is exact too
            roots = [side * root for root in roots if root > 0 for side in (-1, 1)]
        atoms += [(Exact(centre) + root, local(root)) for root in roots]
    nodes, weights = zip(*sorted(atoms), strict=True)
    # The weights do sum to 1, and to 1/2 on each side of a symmetric rule. Writing the middle ones as the rest
    # shows that without any algebra among the roots.
    is_mirrored = nodal(centre + _X) == nodal(centre - _X)
    middle = {len(nodes) // 2, (len(nodes) - is_mirrored) // 2}
    rest = (ONE - sum((weight for i, weight in enumerate(weights) if i not in middle), ZERO)) / len(middle)
    return Discrete(nodes, [rest if i in middle else weight for i, weight in enumerate(weights)])


def _exact(polynomial: fmpq_poly) -> Polynomial:
    return Polynomial.of(map(Exact, polynomial.coeffs()))
