"""Order statistics of noisy means."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lbtools.estimators.arms import Bandit, Floats
from lbtools.estimators.planning.sizes import chunks


def observe(bandit: Bandit, n: int, m: int) -> Floats:
    """The observed means of n new arms after m pulls each."""
    means = np.empty(n)
    start = 0
    for size in chunks(n):
        means[start : start + size] = bandit.draw(size)(np.arange(size), m)
        start += size
    return means


def order_statistics(values: Floats, ranks: Sequence[int]) -> list[float]:
    """The values of the given ranks, counted from 1."""
    places = [rank - 1 for rank in ranks]
    return [float(value) for value in np.partition(values, sorted(set(places)))[places]]
