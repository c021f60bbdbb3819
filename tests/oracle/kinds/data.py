"""Data as it comes: weights off by their rounding, counts, samples and histograms."""

from fractions import Fraction as F
from itertools import pairwise

import numpy as np

from oracle.calculus import Arithmetic
from oracle.trials import Trial, encloses, invalid


def _typed(values):
    """Each float as the decimal that it prints as."""
    return [F(str(value)) for value in values]


def _array(values):
    return f"np.array([{', '.join(map(str, values))}], np.{values.dtype})"


def _atoms(rng, numbers):
    """Code for a law, and its parts (weight, lo, hi)."""
    points = np.unique(numbers.normal(size=rng.choice((2, 3, 8, 30))).round(2))
    counts = numbers.integers(1, 50, len(points))
    weights = (
        shares := np.exp(numbers.normal(size=len(points))).astype(rng.choice(("float32", "float64")))
    ) / shares.sum()
    variety, code, given = rng.choice(
        (
            ("rounded weights", f"lb.Discrete({_array(points)}, {_array(weights)})", weights),
            ("counts", f"lb.Discrete({_array(points)}, {_array(counts)}, normalize=True)", counts),
            ("samples", f"lb.Discrete(np.repeat({_array(points)}, {_array(counts)})[::-1])", counts),
            (
                "scipy's listed laws",
                f"lb.from_scipy(stats.rv_discrete(values=({_array(points)}, {_array(counts / counts.sum())})))",
                counts / counts.sum(),
            ),
        )
    )
    return variety, code, [(w, x, x) for w, x in zip(_typed(given), _typed(points), strict=True)]


def _histogram(rng, numbers):
    sample, bins = numbers.normal(size=200) * 10.0 ** rng.choice((0, 0, -6, 5)), rng.choice((3, 7, 25))
    (heights, edges), (counts, _) = (np.histogram(sample, bins, density=is_density) for is_density in (True, False))
    cells = list(pairwise(_typed(edges)))
    if rng.random() < 0.5:
        code = f"lb.from_scipy(stats.rv_histogram(({_array(counts)}, {_array(edges)}), density=False))"
        return "scipy's histograms", code, [(F(int(n)), lo, hi) for n, (lo, hi) in zip(counts, cells, strict=True)]
    pieces = f"[(lo, hi, [h]) for h, (lo, hi) in zip({_array(heights)}, itertools.pairwise({_array(edges)}))]"
    parts = [(h * (hi - lo), lo, hi) for h, (lo, hi) in zip(_typed(heights), cells, strict=True)]
    return "histograms", f"lb.Piecewise({pieces})", parts


def trial(rng, index):
    numbers = np.random.default_rng(rng.getrandbits(32))
    if index % 12 == 11:
        weights = numbers.dirichlet([1] * 4) * (1 + rng.choice((-1, 1)) * 10.0 ** -rng.randint(1, 11))
        return invalid("sums that are off", f"lb.Discrete(range(4), {_array(weights)})")
    variety, law, parts = (_atoms if index % 3 else _histogram)(rng, numbers)
    total, cut = sum(w for w, _, _ in parts), sum(rng.choice(parts)[1:]) / 2

    def below(lo, hi):
        return F(lo <= cut) if lo == hi else min(max((cut - lo) / (hi - lo), 0), 1)

    code, share = rng.choice(
        (
            ("mean(25)", lambda lo, hi: (lo + hi) / 2),
            ("moment(2, digits=25)", lambda lo, hi: (lo * lo + lo * hi + hi * hi) / 3),
            (f"cdf(F({cut.numerator}, {cut.denominator}), 25)", below),
        )
    )
    truth = F(sum(w * share(lo, hi) for w, lo, hi in parts)) / total
    digits = 25 if variety in ("counts", "samples") else 11  # a float may stand for any number that rounds to it
    unit = float(max(abs(hi) for _, _, hi in parts)) ** (2 if "moment" in code else 1 if "mean" in code else 0)
    judge = encloses(lambda a: a.number(truth), digits, [Arithmetic(40, 28)], unit * (digits == 11))
    return Trial(variety, f"{law}.{code}", judge)
