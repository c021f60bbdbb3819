"""Pairs, not in the paper, that are regular only as far out as the literal reading asks, with atoms just beyond."""

from __future__ import annotations

import lbtools as lb
from constructions.beyond_the_best.pairs.arguments import positive, require_room


def median_atoms(eps: lb.Number, radius: lb.Number | None = None) -> lb.Pair:
    """Unit density within √ε of 0 and equal atoms at ±2√ε; and the same with a mass of 3ε moved to the upper atom.

    The gap in the median is 3ε. The laws have a likelihood ratio near 1 and a narrow support, so no policy learns more
    than order ε³ from a pull. Both laws are exact, so the gap and the distances are certified.

    Args:
        eps: The pair's parameter.
        radius: What to take in place of √ε, from 3ε to 1/4.

    Raises:
        EpsilonTooLarge: ε is above 1/16, or above a third of the radius.
        InputError: The radius is out of range.

    Examples:
        >>> import lbtools as lb
        >>> lb.online_bound(median_atoms("1e-6"), "1e-6")
        <LowerBound: at least 3.039e+15 pulls, from likelihood ratio>
    """
    eps = positive(eps, "eps")
    require_room("median_atoms", eps, {"the atoms are too light": lb.exact("1/16")})
    reach = lb.sqrt(eps) if radius is None else positive(radius, "radius")
    if reach > "1/4":
        raise lb.InputError(f"radius must be at most 1/4, not {reach.brief()}")
    require_room("median_atoms", eps, {"the median leaves the radius": reach / 3})

    def law(moved: lb.Number) -> lb.Law:
        rest, inner = 0.5 - reach, lb.Uniform(-reach, reach)
        return lb.Mixture(
            [(rest - moved, lb.Dirac(-2 * reach)), (2 * reach, inner), (rest + moved, lb.Dirac(2 * reach))]
        )

    regular = lb.RegularQuantile(c1=1, c2=0, radius=reach / 2)
    return lb.Pair(law(0), law(3 * eps), lb.Median(), eps, regular, "median_atoms")
