"""The pairs built on the odd bump of Lemma 21."""

from __future__ import annotations

import lbtools as lb
from constructions.beyond_the_best.pairs.arguments import order, positive, require_room, trimming

LEAVES, NEGATIVE = "the bump leaves the support", "the density turns negative"


def paper_profile(k: lb.Number) -> lb.BumpProfile:
    """h₀ of Lemma 21: odd, continuous, with ∫₀¹ h₀ = 1 and no moment up to order 2k.

    Args:
        k: Half the order up to which the moments vanish, from 1 to 64.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> paper_profile(2).pieces[1]
        (0, 1, (0, 100, -480, 700, -320))
    """
    return lb.bump_profile(2 * order(k), "odd", normalise="half-mass")


def printed_lipschitz(k: lb.Number) -> lb.Exact:
    """The constant b = Σ i·|aᵢ| of Lemma 21. It bounds the true one, `paper_profile(k).lipschitz`, from far above.

    Args:
        k: Half the order up to which the moments vanish, from 1 to 64.

    Raises:
        InputError: An argument is out of range.

    Examples:
        >>> printed_lipschitz(2), paper_profile(2).lipschitz
        (4440, 100)
    """
    return sum((power * abs(a) for power, a in enumerate(paper_profile(k).pieces[1][2])), lb.exact(0))


def median_bump(eps: lb.Number, k: lb.Number = 2, c2: lb.Number = 1, lipschitz: str = "printed") -> lb.Pair:
    """Uniform on [−1, 1], and the same with a bump of width √(bε/c₂) at 0 (Lemmas 4 and 5). The gap is just under 2ε.

    With `lipschitz="true"`, b is the profile's true Lipschitz constant, and the pair exists at much larger ε. Both laws
    are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        k: Half the order up to which the moments vanish, from 1 to 64.
        c2: The bound on the density's slope.
        lipschitz: "printed" for the b of Lemma 21, or "true".

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> median_bump("1e-6").gap().format(3)
        '2.00e-6'
    """
    eps, profile, c2 = positive(eps, "eps"), paper_profile(k), positive(c2, "c2")
    slope = c2 / _constant(k, lipschitz)
    require_room("median_bump", eps, {LEAVES: slope, NEGATIVE: 1 / (4 * slope * profile.range[0] ** 2)})
    width, first = lb.sqrt(eps / slope), lb.Uniform(-1, 1)
    second = first + profile.placed(0, width, slope * width)
    return lb.Pair(first, second, lb.Median(), eps, lb.RegularQuantile(c2=c2), "median_bump")


def trimmed_bump(
    eps: lb.Number, k: lb.Number = 2, alpha: lb.Number = "1/4", c2: lb.Number = 1, lipschitz: str = "printed"
) -> lb.Pair:
    """Uniform on [1, 2], and the same with a bump at 1 + α (Lemmas 6 and 7). The gap is of order ε², not ε.

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        k: Half the order up to which the moments vanish, from 1 to 64.
        alpha: The share trimmed from each end.
        c2: The bound on the density's slope.
        lipschitz: "printed" for the b of Lemma 21, or "true".

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> trimmed_bump("1e-9").gap().format(3)
        '1.60e-17'
    """
    eps, profile, level, c2 = positive(eps, "eps"), paper_profile(k), trimming(alpha), positive(c2, "c2")
    b = max(_constant(k, lipschitz) / c2, lb.exact(4))
    require_room("trimmed_bump", eps, {LEAVES: level**2 / (4 * b), NEGATIVE: b / (4 * profile.range[0] ** 2)})
    width = lb.sqrt(4 * b * eps)
    bump = profile.placed(1 + level, width, width / b)
    return trimmed_pair("trimmed_bump", eps, bump, lb.RegularTrimming(level, c2=c2))


def trimmed_pair(name: str, eps: lb.Exact, bump: lb.Perturbation, assumption: lb.RegularTrimming) -> lb.Pair:
    first = lb.Uniform(1, 2)
    return lb.Pair(first, first + bump, lb.TrimmedMean(assumption.alpha), eps, assumption, name)


def _constant(k: lb.Number, lipschitz: str) -> lb.Exact:
    if lipschitz not in ("printed", "true"):
        raise lb.InputError(f'lipschitz must be the word "printed" or "true", not {lipschitz!r}')
    return printed_lipschitz(k) if lipschitz == "printed" else paper_profile(k).lipschitz
