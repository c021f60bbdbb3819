"""Every distance between the two laws of one pair."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

from lbtools.bounds.pair import Pair
from lbtools.distances import max_log_ratio, wasserstein
from lbtools.distances.divergences import listed
from lbtools.numerics.enclosure import Enclosure

_FAMILIAR = ("kl", "chi2", "hellinger2", "tv")


def distances(pair: Pair) -> Iterator[tuple[str, Callable[..., Enclosure]]]:
    """Each distance by name, as a function of `noise` and `digits`."""
    first, second = pair.first, pair.second
    # The familiar ones lead, and any that has been added follows.
    kinds = sorted(listed(), key=lambda kind: _FAMILIAR.index(kind.name) if kind.name in _FAMILIAR else len(_FAMILIAR))
    directed: list[tuple[str, Callable[..., Enclosure]]]
    directed = [(f"{kind.label}({{}} ‖ {{}})", kind) for kind in kinds if not kind.symmetric]
    directed.append(("max log({}/{})", max_log_ratio))
    for form, divergence in directed:
        yield form.format("first", "second"), partial(divergence, first, second)
        yield form.format("second", "first"), partial(divergence, second, first)
    for kind in kinds:
        if kind.symmetric:
            yield kind.label, partial(kind, first, second)
    for name, order in (("W₁", 1), ("W₂", 2), ("W∞", math.inf)):
        yield name, partial(wasserstein, first, second, order)
