"""Two pairs, not in the paper, whose trimmed means do differ by order ε.

An even bump h at the quantile 1 + α leaves that quantile where it is, and moves the trimmed mean by
∫₀ x·h / (1 − 2α). Both pairs are scaled to make that 3ε, and match the moments up to order 2k + 1.
"""

from __future__ import annotations

import lbtools as lb
from constructions.beyond_the_best.pairs.arguments import order, positive, require_room, trimming
from constructions.beyond_the_best.pairs.bumps import LEAVES, NEGATIVE, trimmed_pair

_REACHES = "the bump reaches the other quantile"


def trimmed_even_bump(eps: lb.Number, k: lb.Number = 2, alpha: lb.Number = "1/4", c2: lb.Number = 1) -> lb.Pair:
    """Uniform on [1, 2], and the same with a bump whose slope is at most c₂, so that its width is of order ε^(1/3).

    Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        k: Half the order up to which the moments vanish, from 1 to 64.
        alpha: The share trimmed from each end.
        c2: The bound on the density's slope.

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> trimmed_even_bump("1e-9").gap().format(3)
        '3.00e-9'
    """
    eps, level, c2 = positive(eps, "eps"), trimming(alpha), positive(c2, "c2")
    profile = lb.bump_profile(2 * order(k) + 1, "even", normalise="half-moment")
    slope = c2 / profile.lipschitz
    widest = {LEAVES: level, _REACHES: 1 - 2 * level, NEGATIVE: -1 / (slope * profile.range[0])}
    scale = slope / (3 * (1 - 2 * level))  # ε = scale·width³
    require_room("trimmed_even_bump", eps, {reason: scale * width**3 for reason, width in widest.items()})
    width = (eps / scale) ** "1/3"
    bump = profile.placed(1 + level, width, slope * width)
    return trimmed_pair("trimmed_even_bump", eps, bump, lb.RegularTrimming(level, c2=c2))


def trimmed_hollow_bump(eps: lb.Number, k: lb.Number = 2, alpha: lb.Number = "1/4") -> lb.Pair:
    """Uniform on [1, 2], and the same with a bump of height at most 1/2 that is 0 within √ε of 1 + α.

    Its width is of order √ε and its slope of order 1/√ε, so it meets Assumption 4 only as literally stated. Both laws
    are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        k: Half the order up to which the moments vanish, from 1 to 64.
        alpha: The share trimmed from each end.

    Raises:
        EpsilonTooLarge: The pair does not exist at this ε. The error names the largest that works.
        InputError: An argument is out of range.

    Examples:
        >>> trimmed_hollow_bump("1e-9").gap().format(3)
        '3.00e-9'
    """
    eps, level = positive(eps, "eps"), trimming(alpha)
    profile = lb.bump_profile(2 * order(k) + 1, "even", hollow="1/2", normalise="half-moment")
    moved = 3 * (1 - 2 * level)
    height = min(1 / (2 * max(map(abs, profile.range))), moved / 4)  # the second keeps width/2 ≥ √ε
    scale = height / moved  # ε = scale·width²
    require_room("trimmed_hollow_bump", eps, {LEAVES: scale * level**2, _REACHES: scale * (1 - 2 * level) ** 2})
    bump = profile.placed(1 + level, lb.sqrt(eps / scale), height)
    return trimmed_pair("trimmed_hollow_bump", eps, bump, lb.RegularTrimming(level, c2=1, radius=lb.sqrt(eps)))
