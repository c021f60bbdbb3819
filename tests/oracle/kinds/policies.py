"""The two-stage policy, from the joint law of its two batches. lbtools reduces that to integrals in one variable."""

from fractions import Fraction as F

import numpy as np

from oracle.calculus import Arithmetic
from oracle.mixtures import Part
from oracle.pairs import FLAT, POINT
from oracle.trials import Trial, encloses
from oracle.writing import law, number


def _rule(lo, hi, step, order):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    cuts = np.linspace(lo, hi, int((hi - lo) / step) + 2)
    half = np.diff(cuts)[:, None] / 2
    return (cuts[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def _means(parts, order):
    """The law of an arm's mean, as weighted nodes."""
    rules = [([0], [1]) if part.shape == POINT else _rule(0, 1, 0.5, order) for part in parts]
    nodes = [float(part.origin) + float(part.width) * np.array(t) for part, (t, _) in zip(parts, rules, strict=True)]
    weights = [float(part.weight) * np.array(w) for part, (_, w) in zip(parts, rules, strict=True)]
    return np.concatenate(nodes), np.concatenate(weights)


def _likelihood(y, means, pulls):
    return np.exp(-pulls * (y[:, None] - means) ** 2 / 2) * np.sqrt(pulls / (2 * np.pi))


def _record(parts, m1, m, lo, hi, order):
    """The probabilities of the cells of what is seen: one mean outside the window, or two with the first inside."""
    means, weights = _means(parts, order)
    reach = 3 + 10 / np.sqrt([m1, m - m1])
    rules = [_rule(*ends, m1**-0.5, order) for ends in ((-reach[0], lo), (hi, reach[0]), (lo, hi))]
    first = [_likelihood(y, means, m1) * w[:, None] * weights for y, w in rules]
    y, w = _rule(-reach[1], reach[1], (m - m1) ** -0.5, order)
    second = _likelihood(y, means, m - m1) * w[:, None]
    return np.concatenate([part.sum(axis=1) for part in first[:2]]), (first[2] @ second.T).ravel()


def _arms(rng):
    def part(weight):
        return Part(weight, rng.choice((POINT, POINT, FLAT)), F(rng.randint(-6, 3), 6), F(rng.choice((1, 2)), 2))

    return (part(F(1)),) if rng.random() < 0.5 else (part(F(1, 3)), part(F(2, 3)))


def trial(rng, index):
    m1 = F(rng.choice((1, 2, "5/2", 4)))
    m, centre, window = m1 * rng.choice((2, 3, 6)), F(rng.randint(-2, 2), 3), F(rng.choice((1, 4, 10)), 10)
    p, q, digits = _arms(rng), _arms(rng), rng.choice((3, 3, 6))
    name = ("kl_per_arm", "expected_pulls", "kl_per_pull")[index % 3]

    def truth(a):
        sizes = [float(size) for size in (m1, m, centre - window, centre + window)]
        records = [_record(parts, *sizes, a.samples) for parts in (p, q)]
        pulls = float(m1) + float(m - m1) * records[0][1].sum()
        mine, theirs = (np.maximum(np.concatenate(record), 1e-300) for record in records)
        divergence = (mine * np.log(mine / theirs) - mine + theirs).sum()
        return float({"kl_per_arm": divergence, "expected_pulls": pulls, "kl_per_pull": divergence / pulls}[name])

    laws = law(p) if name == "expected_pulls" else f"{law(p)}, {law(q)}"
    code = f"lb.TwoStagePolicy({', '.join(map(number, (m1, m, centre, window)))}).{name}({laws}, {digits})"
    return Trial(name, code, encloses(truth, digits, [Arithmetic(None, 9, order) for order in (8, 20)]))
