"""The work that speed.py times. It uses released names only, so that it also runs on an earlier checkout.

python benchmarks/workloads.py NAME...    prints the seconds, megabytes and value of each as a line of JSON
"""

from __future__ import annotations

import gc
import json
import re
import statistics
import sys
import time
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

import constructions
import lbtools as lb

REPEATS = 5
PATIENCE = 3  # seconds, after which a workload is not repeated


def empty_caches():
    for value in gc.get_objects():
        if type(value).__name__ == "_lru_cache_wrapper" and value.__module__.startswith("lbtools."):
            value.cache_clear()


def cold(make, distance=lb.kl, **options):
    """The median processor time of a distance on fresh laws with empty caches, and its value."""
    runs = []
    while len(runs) < REPEATS and sum(runs) < PATIENCE:
        p, q, sigma = make()
        empty_caches()
        start = time.process_time()
        value = distance(p, q, sigma=sigma, **options)
        runs.append(time.process_time() - start)
    return statistics.median(runs), value


def bump(eps, k, sigma):
    pair = constructions.median_bump(eps, k=k)
    return pair.second, pair.first, lb.exact(sigma)


def shifted(shift, sigma):
    return lb.Uniform(shift, 1 + lb.exact(shift)), lb.Uniform(0, 1), lb.exact(sigma)


def cubic(eps, sigma, beta=2):
    pair = constructions.cubic_tail(eps, beta=beta)
    return pair.second, pair.first, lb.exact(sigma)


def formulas():
    import sympy as sp

    x = sp.Symbol("x", real=True)
    return lb.Density(sp.exp(-x) / (1 + sp.exp(-x)) ** 2), lb.Density(sp.exp(-abs(x)) / 2), 0


def draws(count):
    sample = np.random.default_rng(0).normal(size=count)
    return lb.Discrete(list(sample), [lb.exact(1) / count] * count), lb.Normal(), 0


def random_bins(count, kind, seed):
    heights = [int(height) for height in np.random.default_rng(seed).integers(50, 150, count)]
    weights = [lb.exact(height) / sum(heights) for height in heights]
    points = [lb.exact(k) / count for k in range(count + 1)]
    cells = [(lo, hi, [weight * count]) for (lo, hi), weight in zip(pairwise(points), weights, strict=True)]
    return lb.Piecewise(cells) if kind == "pieces" else lb.Discrete(points[1:], weights)


def histogram(count):
    return random_bins(count, "pieces", 0), lb.Uniform(0, 1), lb.exact(1) / count


CASES = {
    "plateau: k = 2, ε = 1e-6, σ = 1e-4": partial(bump, "1e-6", 2, "1e-4"),
    "threshold: k = 1, ε = 1e-6, σ = 1e-2": partial(bump, "1e-6", 1, "1e-2"),
    "threshold: k = 2, ε = 1e-12, σ = 1e-4": partial(bump, "1e-12", 2, "1e-4"),
    "beyond: k = 2, ε = 1e-12, σ = 1e-3": partial(bump, "1e-12", 2, "1e-3"),
    "beyond: k = 1, ε = 1e-5, σ = 1/2": partial(bump, "1e-5", 1, "1/2"),
    "far beyond: k = 4, ε = 1e-20, σ = 1e-6": partial(bump, "1e-20", 4, "1e-6"),
    "far beyond: k = 8, ε = 1e-32, σ = 1e-9": partial(bump, "1e-32", 8, "1e-9"),
    "uniform laws shifted by 1e-10, σ = 1/20": partial(shifted, "1e-10", "1/20"),
    "uniform laws shifted by 1/4, σ = 1/20": partial(shifted, "1/4", "1/20"),
    "`cubic_tail`: β = 2, ε = 1e-3, σ = 1e-2": partial(cubic, "1e-3", "1e-2"),
}

WORKLOADS = {
    **{name: partial(cold, make) for name, make in CASES.items()},
    "singular cubic tail": partial(cold, partial(cubic, "1e-2", "1e-4", "1/2")),
    "formulas": partial(cold, formulas, lb.wasserstein),
    "2000 draws": partial(cold, partial(draws, 2000), lb.wasserstein, order=1),
    "10000 draws": partial(cold, partial(draws, 10_000), lb.wasserstein, order=1),
    "300 pieces": partial(cold, partial(histogram, 300)),
    "3000 pieces": partial(cold, partial(histogram, 3000)),
}


def peak_megabytes():
    """From Linux. `getrusage` would start at the peak of the parent process."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def main(names):
    lb.kl(*histogram(2))  # loads the modules
    for name in names:
        before = peak_megabytes()
        seconds, value = WORKLOADS[name]()
        found = {"seconds": seconds, "megabytes": peak_megabytes() - before, "value": value.to_json()}
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
