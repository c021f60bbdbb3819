"""The three pairs of Lemma 3, for the maximum. In each, S has P(S ≤ s) = s^β on [0, 1], and the gap is ε."""

from __future__ import annotations

import lbtools as lb
from constructions.beyond_the_best.pairs.arguments import positive, require_room


def cubic_tail(eps: lb.Number, beta: lb.Number = 2) -> lb.Pair:
    """With S of the law Beta(β, 1): 1 − S and 1 − g(S), where the cubic g moves 0 to ε and joins the identity at 2ε.

    It makes W₂ small, of order ε^(1+β/2). Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        beta: The power of the tail.

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> cubic_tail("1e-9").gap().format(3)
        '1.00e-9'
    """
    eps, source = positive(eps, "eps"), _power_law(beta)
    require_room("cubic_tail", eps, {"the cubic needs 2ε ≤ 1": lb.exact("1/2")})
    # g(s) = s + ε(1 − 3t² + 2t³), with t = s/2ε
    bent = [1 - eps, -1, 3 / (4 * eps), -1 / (4 * eps**2)]
    second = source.image([(0, 2 * eps, bent), (2 * eps, None, [1, -1])])
    return _pair("cubic_tail", source.image([1, -1]), second, eps, beta)


def shifted_tail(eps: lb.Number, beta: lb.Number = 2) -> lb.Pair:
    """With S of the law Beta(β, 1): 1 − S and 1 − S + ε. It makes W∞ small.

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        beta: The power of the tail.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> shifted_tail("1e-9").gap().format(3)
        '1.00e-9'
    """
    eps, source = positive(eps, "eps"), _power_law(beta)
    return _pair("shifted_tail", source.image([1, -1]), source.image([1 + eps, -1]), eps, beta)


def truncated_tail(eps: lb.Number, beta: lb.Number = 2) -> lb.Pair:
    """With S of the law Beta(β, 1): 1 − S given S ≥ ε, and 1 − S. It makes KL(first ‖ second) small.

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        beta: The power of the tail.

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> truncated_tail("1e-9").gap().format(3)
        '1.00e-9'
    """
    eps, whole = positive(eps, "eps"), _power_law(beta).image([1, -1])
    if eps >= 1:
        raise lb.EpsilonTooLarge(
            f"truncated_tail does not exist at ε = {eps.brief()}: no mass is left; every ε below 1 works",
            lb.exact("0.999999"),
        )
    return _pair("truncated_tail", whole.truncated(hi=1 - eps), whole, eps, beta)


def _power_law(beta: lb.Number) -> lb.Law:
    return lb.Beta(positive(beta, "beta"), 1)


def _pair(name: str, first: lb.Law, second: lb.Law, eps: lb.Exact, beta: lb.Number) -> lb.Pair:
    return lb.Pair(first, second, lb.Maximum(), eps, lb.RegularTail(beta), name)
