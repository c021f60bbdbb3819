"""Divergences under Laplace noise and under counts, from closed forms of what is observed."""

import math
from fractions import Fraction as F
from itertools import pairwise

from oracle.calculus import Arithmetic, cells_between
from oracle.trials import Trial, encloses, invalid
from oracle.writing import number


def _prior(rng):
    """Weighted intervals within [0, 1]; one of no length is an atom."""
    weights = rng.choice(((1,), (1,), ("1/3", "2/3"), ("1/2", "1/4", "1/4")))
    starts = [F(rng.randint(1, 7), 10) for _ in weights]
    return [(F(w), lo, lo + F(rng.choice((0, 0, 1, 3)), 10)) for w, lo in zip(weights, starts, strict=True)]


def _code(prior):
    parts = [
        f"lb.Dirac({number(lo)})" if lo == hi else f"lb.Uniform({number(lo)}, {number(hi)})" for _, lo, hi in prior
    ]
    weighted = ", ".join(f"({number(w)}, {part})" for (w, _, _), part in zip(prior, parts, strict=True))
    return parts[0] if len(parts) == 1 else f"lb.Mixture([{weighted}])"


def _mixed(a, prior, at, primitive):
    """The mean of a function under the prior."""
    parts = ([a.number(value) for value in part] for part in prior)
    return sum(w * (at(lo) if lo == hi else (primitive(hi) - primitive(lo)) / (hi - lo)) for w, lo, hi in parts)


def _binomial(a, prior, n):
    def weight(k, x, n=n):
        return math.comb(n, k) * x**k * (1 - x) ** (n - k)

    def above(k, x):
        return sum(weight(j, x, n + 1) for j in range(k + 1, n + 2)) / (n + 1)

    return [_mixed(a, prior, lambda x, k=k: weight(k, x), lambda x, k=k: above(k, x)) for k in range(n + 1)]


def _poisson(a, prior, exposure):
    count, total = 260, [0] * 260
    for w, lo, hi in prior:
        rows = []
        for x in (lo, hi):
            row, mean = [a.exp(-a.number(exposure * x))], a.number(exposure * x)
            for k in range(1, count + 90):
                row.append(row[-1] * mean / k)
            rows.append(row)
        beyond = 0  # the difference of the two laws' masses above k
        for k in range(count + 89, -1, -1):
            if k < count:
                total[k] += a.number(w) * (rows[0][k] if lo == hi else beyond / a.number(exposure * (hi - lo)))
            beyond += rows[1][k] - rows[0][k]
    return total


def _laplace(a, prior, scale, y):
    def below(x):
        return a.exp((x - y) / scale) / 2 if x < y else 1 - a.exp((y - x) / scale) / 2

    return _mixed(a, prior, lambda x: a.exp(-abs(x - y) / scale) / (2 * scale), below)


def _term(a, name, order, p, q):
    """What is summed; for Rényi's divergence, the part of p^α·q^(1−α) beyond the linear."""
    match name:
        case "kl":
            return p * a.log(p / q) - p + q
        case "chi2":
            return (p - q) ** 2 / q
        case "hellinger2":
            return (a.sqrt(p) - a.sqrt(q)) ** 2 / 2
        case "tv":
            return abs(p - q) / 2
    return abs(q * (p / q) ** order - order * p + (order - 1) * q)


def _total(a, kind, size, priors, term):
    if kind != "LaplaceNoise":
        weights = [(_binomial if kind == "BinomialCounts" else _poisson)(a, prior, size) for prior in priors]
        terms = [term(p, q) for p, q in zip(*weights, strict=True)]
        if kind == "PoissonCounts" and terms[-1] > a.tolerance * sum(terms) / 1000:
            raise ArithmeticError("the sum has not died out")
        return sum(terms)
    scale, knots = a.number(size), sorted({a.number(x) for prior in priors for _, *ends in prior for x in ends})

    def at(y, slope=1):
        return term(*(_laplace(a, prior, scale, y) for prior in priors)) * slope

    # Beyond the outermost knots both densities fall at the same rate.
    cells = [cell for lo, hi in pairwise(knots) for cell in cells_between(at, lo, hi, False)]
    return scale * (at(knots[0]) + at(knots[-1])) + (a.integral(cells) if cells else 0)


def trial(rng, index):
    kind, sizes = (
        ("LaplaceNoise", (F(1), F(1, 4), F(5))),
        ("BinomialCounts", (1, 2, 5, 20)),
        ("PoissonCounts", (F(1), F(1, 3), F(6))),
    )[index % 3]
    size, p, depth, digits = rng.choice(sizes), _prior(rng), rng.choice((0, 0, 0, 12, 100)), rng.choice((3, 6, 12))
    q, tiny = _prior(rng), F(1, 10**depth)
    if depth:
        mixed = [(w * (1 - tiny), lo, hi) for w, lo, hi in p] + [(w * tiny, lo, hi) for w, lo, hi in q]
        q = rng.choice((mixed, [(w, lo - tiny, hi - tiny) for w, lo, hi in p]))
    name, order = rng.choice(("kl", "kl", "chi2", "hellinger2", "tv", "renyi")), F(rng.choice(("1/2", 2, "7/2")))
    options = f"order={number(order)}, " * (name == "renyi") + f"noise=lb.{kind}({number(size)}), digits={digits}"
    if index % 50 in (1, 2) and kind != "LaplaceNoise":
        return invalid(kind, f"lb.{name}({_code([(1, -F(1, 10**100), F(1))])}, {_code(q)}, {options})")

    def truth(a):
        power = a.number(order)
        total = _total(a, kind, size, (p, q), lambda mine, theirs: _term(a, name, power, mine, theirs))
        return total if name != "renyi" else a.ctx.log1p(total if order > 1 else -total) / (power - 1)

    attempts = [Arithmetic(40 + 2 * depth + more, digits + 3, samples) for more, samples in ((0, 8), (40, 24))]
    return Trial(kind, f"lb.{name}({_code(p)}, {_code(q)}, {options})", encloses(truth, digits, attempts))
