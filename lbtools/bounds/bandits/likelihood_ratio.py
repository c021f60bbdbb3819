"""What one pull can reveal, under every policy, when two laws have a bounded likelihood ratio and support.

Let dQ/dP lie in [a, b]. Arms are independent given the history, so only the pulled arm's posteriors π and π′ matter.

1. Both are the prior times the same likelihood, so dπ′/dπ = r/μ, where r = dQ/dP and μ = E_π r. A variable in [a, b]
   has variance at most (b − μ)(μ − a), so χ²(π′‖π) ≤ (b − μ)(μ − a)/μ² ≤ (b − a)²/4ab. The last is the same for 1/r.
2. With k_x the law of a pull at mean x, the next pull has the laws s = ∫k_x dπ and s′ = ∫k_x dπ′. Their difference is
   ∫(k_x − s)(dπ′/dπ − 1) dπ, so by Cauchy–Schwarz χ²(s′‖s) ≤ χ²(π′‖π)·E_π χ²(k_x‖s).
3. χ² is convex, so χ²(k_x‖s) is at most the largest χ²(k_x‖k_y) over the support, and KL ≤ χ².
"""

from __future__ import annotations

import math

from lbtools.distances import max_log_ratio
from lbtools.laws import Law
from lbtools.measures.measure import Measure
from lbtools.numerics.enclosure import Enclosure, exp
from lbtools.numerics.exact.number import ONE, Exact


def posterior_chi2(p: Law, q: Law, digits: int) -> Exact | Enclosure | None:
    """(b − a)²/4ab, which bounds χ² between an arm's two posteriors whatever was seen. None if a = 0 or b = ∞."""
    if (steps := _steps(p._measure, q._measure)) is not None:
        if not all(mine and theirs for mine, theirs in steps):
            return None
        # The ratio has mean 1, so taking in 1, its value wherever the laws agree, changes neither end.
        ratios = [ONE, *(theirs / mine for mine, theirs in steps)]
        a, b = min(ratios), max(ratios)
        return (b - a) ** 2 / (4 * a * b)
    if (up := max_log_ratio(q, p, digits=digits)) == math.inf:
        return None
    if (down := max_log_ratio(p, q, digits=digits)) == math.inf:
        return None
    half = exp((up + down) / 2)  # √(b/a)
    root = (half - 1 / half) / 2
    return root**2 if isinstance(root, Enclosure) else (1 / root) ** -2  # multiplied out, it would cancel in a proof


def _steps(p: Measure, q: Measure) -> list[tuple[Exact, Exact]] | None:
    """The two masses or heights at each place where the laws differ, if that is only in atoms and flat stretches."""
    difference = p - q
    changed = difference.sharp
    if difference.is_smoothed or changed.lattices or len(changed.spreads) > len(changed.pieces):
        return None
    if changed.pieces and not (_is_flat(p) and _is_flat(q)):
        return None
    steps = []
    for atom in changed.loose_atoms:
        mine = p.sharp.mass_at(atom.x)
        steps.append((mine, mine - atom.mass))
    for knot in (*p.knots, *q.knots) if changed.pieces else ():
        if (heights := (p.value(knot), q.value(knot)))[0] != heights[1]:
            steps.append(heights)
    return steps


def _is_flat(measure: Measure) -> bool:
    layer = measure.sharp
    flat = [piece for piece in layer.pieces if piece.poly.degree == 0 and not piece.rate]
    return not measure.is_smoothed and len(flat) == len(layer.spreads)
