"""Quadrature rules from moments: algebraic if these are rational, and otherwise enclosed to any precision asked for."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

from flint import acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.exact.symbols import computed
from lbtools.numerics.precision import check_effort, working_precision

Rule = tuple[list[Exact], list[Exact]]  # increasing nodes, and their weights

_SPARE_BITS = 512  # of cancellation that is worth paying for with a node or weight that has no closed form


@lru_cache(maxsize=128)
def rule_of(moments: tuple[Exact, ...], pin: Exact | None = None, tilt: Exact = ZERO) -> Rule:
    """The rule with n nodes for 2n moments, of orders 0 to 2n − 1, of a law with more than n points.

    Its nodes are the roots of pₙ + tilt·pₙ₋₁, for the monic orthogonal polynomials p. Any tilt keeps them real and the
    weights positive, and costs one moment. With `pin`, an end of the support, the tilt puts a node there.
    """
    is_mirrored = pin is None and not tilt and all(moment.is_zero for moment in moments[1::2])
    given = [*moments, tilt, pin or ZERO]
    nodes, weights = (_algebraic if all(number.is_rational for number in given) else _enclosed)(moments, pin, tilt)
    count = len(nodes)
    if is_mirrored:  # name mirror images by one number, so that the symmetry is exact too
        half = count // 2
        nodes[: count - half] = [-node for node in reversed(nodes[count - half :])] + [ZERO] * (count % 2)
        weights[:half] = reversed(weights[count - half :])
    if pin is not None:
        nodes[0 if pin < moments[1] else -1] = pin
    # The weights do sum to 1, and to 1/2 on each side of a symmetric rule. Writing the middle ones as the rest
    # shows that without any algebra among the roots.
    middle = {count // 2, (count - is_mirrored) // 2}
    rest = (ONE - sum((weight for i, weight in enumerate(weights) if i not in middle), ZERO)) / len(middle)
    return nodes, [rest if i in middle else weight for i, weight in enumerate(weights)]


def _polynomials(kind: Any, moments: Sequence[Any], pin: Any, tilt: Any) -> tuple[Any, Any]:
    """The polynomial p of the nodes, and E[(p(X) − p(x))/(X − x)], which at a node is its weight times p′.

    `kind` is FLINT's class of polynomials, over fractions or over balls.
    """

    def mean(polynomial: Any) -> Any:
        return sum(c * moments[power] for power, c in enumerate(polynomial.coeffs()))

    x, lower, top, before = kind([0, 1]), kind([0]), kind([1]), 1
    for _ in range(len(moments) // 2):
        norm = mean(top * top)
        lower, top, before = top, (x - mean(x * top * top) / norm) * top - lower * (norm / before), norm
    nodal = top + lower * (tilt if pin is None else -top(pin) / lower(pin))
    return nodal, kind([mean(nodal.right_shift(power + 1)) for power in range(nodal.degree())])


def _algebraic(moments: tuple[Exact, ...], pin: Exact | None, tilt: Exact) -> Rule:
    known: list[fmpq | None] = [moment.rational for moment in moments]
    nodal, numerator = _polynomials(fmpq_poly, known, None if pin is None else pin.rational, tilt.rational)
    weight = numerator * nodal.derivative().xgcd(nodal)[1]
    atoms = sorted(
        (root, _exact(weight % factor)(root)) for factor, _ in nodal.factor()[1] for root in real_roots(_exact(factor))
    )
    return [node for node, _ in atoms], [weight for _, weight in atoms]


def _exact(polynomial: fmpq_poly) -> Polynomial:
    return Polynomial.of(map(Exact, polynomial.coeffs()))


def _enclosed(moments: tuple[Exact, ...], pin: Exact | None, tilt: Exact) -> Rule:
    def entry(column: int, row: int) -> arb:
        return _balls(moments, pin, tilt, ctx.prec)[column][row]

    nodes, weights = (
        [
            computed(f"{what} {row} of the rule for {moments}, {pin}, {tilt}", partial(entry, column, row), _SPARE_BITS)
            for row in range(len(moments) // 2)
        ]
        for column, what in enumerate(("node", "weight"))
    )
    return nodes, weights


@lru_cache(maxsize=128)
def _balls(moments: tuple[Exact, ...], pin: Exact | None, tilt: Exact, bits: int) -> tuple[list[arb], list[arb]]:
    spare = 16 + 12 * len(moments)
    while True:
        with working_precision(bits + spare):
            check_effort()
            given = [moment.ball() for moment in moments], None if pin is None else pin.ball(), tilt.ball()
            nodal, numerator = _polynomials(arb_poly, *given)
            try:
                # FLINT gives disjoint balls with one root each, for all polynomials in the ball. Ours are real.
                finite = all(c.is_finite() for c in nodal.coeffs())
                roots = acb_poly(nodal).roots(tol=arb(2) ** -bits, maxprec=2 * ctx.prec) if finite else []
            except ValueError:
                roots = []
            nodes = sorted((root.real for root in roots), key=arb.mid)
            if nodes and all(left < right for left, right in pairwise(nodes)):
                return nodes, [numerator(node) / nodal.derivative()(node) for node in nodes]
        spare *= 2
