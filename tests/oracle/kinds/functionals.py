"""Functionals of random mixtures, and their gaps."""

import math
from fractions import Fraction as F

from oracle.calculus import as_fraction
from oracle.distances import Laws
from oracle.mixtures import Mixture
from oracle.pairs import CANCELLING, FAMILIES, random_pair
from oracle.trials import Trial, arithmetics, encloses
from oracle.writing import law, number

_LEVELS = tuple(map(F, ("1/2", "1/4", "3/4", "1/3", "2/5", "1/10", "5/6", "1/1000")))


def quantile(a, parts, level):
    """The least x with F(x) ≥ level. The level is lowered by its rounding, so that a tie falls to the left."""
    mixture, side = Mixture(a, parts, F(0)), 1 if level else -1
    if level in (0, 1):
        return side * math.inf if side in mixture.tails else a.number(side * max(side * x for x in mixture.hard))
    return mixture.quantile(a.number(level) * (1 - a.noise / 10))


def mean_between(a, parts, lo, hi, power=1):
    """The mean of x^power over the quantiles from lo to hi."""
    if lo == hi:
        return quantile(a, parts, lo) ** power
    laws, (start, stop) = Laws(a, parts, parts, F(0)), (quantile(a, parts, level) for level in (lo, hi))
    laws.points = sorted({*laws.points, F(0), *(as_fraction(x) for x in (start, stop) if abs(x) < math.inf)})
    total = 0
    for x in map(a.number, laws.p.atoms):
        share = min(laws.p.below(x), a.number(hi)) - max(laws.p.below(x, strictly=True), a.number(lo))
        total += x**power * max(share, 0)
    for side in (-1, 1):

        def part(x, side=side):
            return abs(x) ** power * laws.p.density(x) if start < x < stop and side * x > 0 else 0

        total += side**power * laws.integral(part)
    return total / a.number(hi - lo)


def variance(a, parts):
    return mean_between(a, parts, F(0), F(1), 2) - mean_between(a, parts, F(0), F(1)) ** 2


def _functional(rng):
    """Its name, its code, and its value on a mixture."""
    level, (lo, hi), trim = rng.choice(_LEVELS), sorted(rng.sample(_LEVELS, 2)), F(1, rng.choice((3, 4, 10)))

    def between(lo, hi, power=1):
        return lambda a, parts: mean_between(a, parts, F(lo), F(hi), power)

    def outer(a, parts):
        return (between(0, lo)(a, parts) * a.number(lo) + between(hi, 1)(a, parts) * a.number(1 - hi)) / a.number(
            1 + lo - hi
        )

    name, arguments, value = rng.choice(
        (
            ("Mean", "", between(0, 1)),
            ("Median", "", between("1/2", "1/2")),
            ("Maximum", "", between(1, 1)),
            ("Minimum", "", between(0, 0)),
            ("Quantile", number(level), between(level, level)),
            ("TrimmedMean", number(trim), between(trim, 1 - trim)),
            ("QuantileMean", f"{number(lo)}, {number(hi)}", between(lo, hi)),
            ("QuantileUnionMean", f"[(0, {number(lo)}), ({number(hi)}, 1)]", outer),
            ("ConditionalMean", f"[0, 0, 0, 1], [({number(lo)}, 1)]", between(lo, 1, 3)),
        )
    )
    return name, f"lb.{name}({arguments})", value


def trial(rng, index):
    family, digits = list(FAMILIES)[index % len(FAMILIES)], rng.choice((3, 3, 6, 6, 12))
    (p, q), (name, code, value) = random_pair(rng, family), _functional(rng)
    scale = F(10) ** rng.choice((0, 0, -30, 30)) if name != "ConditionalMean" else F(1)
    # A density that vanishes to order k at a quantile costs all but one part in k + 1 of the digits.
    attempts = list(arithmetics(digits, 3 * digits + 10 + CANCELLING.get(family, 0)))
    if rng.random() < 0.3 and name not in ("Maximum", "Minimum"):
        name, code = "gaps", f"{code}.gap({law(p, scale)}, {law(q, scale)}, {digits})"
        value = lambda a, parts, of=value: abs(of(a, parts) - of(a, q))  # noqa: E731
    else:
        code = f"{code}({law(p, scale)}, {digits})"
    return Trial(name, code, encloses(lambda a: value(a, p) * a.number(scale), digits, attempts, float(scale)))
