"""Whether a power of the ratio of two densities turns up again after one of them has underflowed.

χ² from exp(−|x|)/2 to N(0, 100²) is infinite, though its integrand falls until x = 20,000, and floats end at 745.
Nothing is proved here; a trend can only make an estimate refuse.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lbtools.measures.floating.estimates.logs import Logs
from lbtools.measures.shape import Floats
from lbtools.numerics.errors import PrecisionError

_DISTANCES = 1.3 ** np.arange(-40, 140)


def require_no_upturn(
    densities: Callable[[Floats], tuple[Logs, Logs]], power: float, marks: Floats, is_whole: bool
) -> None:
    """Refuse if log p^(1+power)/q^power is rising, or bending up for good, where p is last seen."""
    if not len(marks):
        return
    centre = marks[np.argmax(densities(marks)[0].log)]
    distances = np.unique(2 * np.round(_DISTANCES)) if is_whole else _DISTANCES  # every other weight may be 0
    for side in (-1, 1):
        p, q = densities(centre + side * distances)
        seen = np.flatnonzero(~p.lost & np.isfinite(p.log))
        if len(seen) < 4 or not p.lost[seen[-1] + 1 :].any():
            continue
        last = np.arange(seen[-1] - 3, seen[-1] + 1)
        p, q, at = p[last], q[last], distances[last]
        if (p.lost | q.lost).any() or not np.isfinite(logs := (1 + power) * p.log - power * q.log).all():
            continue
        slopes = np.diff(logs) / np.diff(at)
        rises, doubt = np.diff(slopes), 100 * (1 + power) * (p.blur + q.blur).max() / np.diff(at).min()
        # A power before an exponential also makes the slope rise, but by less at each step.
        if slopes[-1] > doubt or (rises.min() > doubt and rises[1] > 0.9 * rises[0]):
            raise PrecisionError(
                "one law underflows before its ratio to the other has settled, and the value may be infinite. Give it "
                "as a formula, a named law, or a scipy law that has its own logpdf"
            )
