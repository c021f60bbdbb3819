"""Time the distances between named laws, and how the cost grows with the number of atoms that matter.

    python benchmarks/laws.py

Times are processor time on one core, for 15 digits, each on laws that are made afresh.
"""

from __future__ import annotations

import statistics
import time

import lbtools as lb

PAIRS = [
    ("Laplace(0, 1)", "Laplace(1, 2)"),
    ("Gamma(5/2)", "Gamma(7/2, 2)"),
    ("Gamma(1/1000, 1000)", "Gamma(2)"),
    ("Beta(40, 1e8)", "Beta(41, 1e8)"),
    ("StudentT(3)", "Normal()"),
    ("StudentT(3)", "Laplace()"),
    ("Cauchy()", "Cauchy(1, 2)"),
    ("Pareto(3/2)", "Pareto(2)"),
    ("LogNormal()", "LogNormal(1, 2)"),
    ("LogNormal()", "Gamma(5/2)"),
    ("Bernoulli(1/2)", "Bernoulli(2/3)"),
    ("Binomial(5000, 1/2)", "Binomial(5000, 1/10)"),
    ("Binomial(1e7, 2e-7)", "Poisson(2)"),
    ("Poisson(5)", "Poisson(3)"),
    ("Geometric(1/10)", "Geometric(1/2)"),
    ("Poisson(5)", "NegativeBinomial(5/2, 1/3)"),
]
DIVERGENCES = [lb.kl, lb.chi2, lb.hellinger2, lb.tv]


def seconds(distance, first, second, **options):
    start = time.process_time()
    value = distance(lb.parse_law(first), lb.parse_law(second), **options)
    assert value.certified
    return time.process_time() - start


def main():
    for divergence in DIVERGENCES:  # each works out its own constants on first use
        seconds(divergence, "Exponential(1)", "Exponential(3/2)")
    print(f"{'seconds':<50}" + "".join(f"{divergence.__name__:>12}" for divergence in DIVERGENCES))
    every = []
    for pair in PAIRS:
        every += (row := [seconds(divergence, *pair) for divergence in DIVERGENCES])
        print(f"{', '.join(pair):<50}" + "".join(f"{value:12.3f}" for value in row), flush=True)
    print(f"median {statistics.median(every):.3f}, most {max(every):.3f}\n")
    print(f"{'Poisson(m), Poisson(m + √m)':<30}{'kl':>12}{'tv':>12}{'W₁':>12}")
    for root in (1, 10, 100, 1000, 100_000):
        pair = f"Poisson({root**2})", f"Poisson({root**2 + root})"
        row = [seconds(lb.kl, *pair), seconds(lb.tv, *pair)]
        row += [seconds(lb.wasserstein, *pair, order=1)] if root <= 1000 else []
        print(f"m = {root**2:<26.0e}" + "".join(f"{value:12.3f}" for value in row), flush=True)


if __name__ == "__main__":
    main()
