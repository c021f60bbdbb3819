"""Distances between random mixtures, and the weighted KL divergence."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction as F

from oracle import distances, shapes
from oracle.calculus import Arithmetic, context
from oracle.mixtures import Mixture, Part
from oracle.pairs import CANCELLING, DEAR, FAMILIES, FLAT, POINT, random_pair
from oracle.trials import SPARE_DIGITS, Outcome, Trial, arithmetics, encloses
from oracle.writing import law, number

DISTANCES = ("kl", "chi2", "hellinger2", "tv", "max_log_ratio", "wasserstein", "wasserstein_inf")
_SUPREMA = ("max_log_ratio", "wasserstein_inf")


@dataclass(frozen=True)
class Case:
    """lbtools is given both laws and sigma after x ↦ scale·x + shift; the oracle is given them as they stand."""

    family: str
    distance: str
    p: tuple
    q: tuple
    sigma: F = F(0)
    order: F | float = F(2)
    digits: int = 3
    scale: F = F(1)
    shift: F = F(0)

    def attempts(self):
        cancelling, digits = CANCELLING.get(self.family, 0), self.digits + SPARE_DIGITS
        if digits < 12 and not (self.sigma and cancelling > 20 and self.distance not in _SUPREMA):
            yield Arithmetic(None, digits)
            if self.distance in _SUPREMA:
                yield Arithmetic(None, digits, looks_far=True)
            elif self.distance == "wasserstein" and self.order > 10:
                yield Arithmetic(None, digits, samples=16)
        yield from arithmetics(self.digits, cancelling + 30 * (self.sigma > 100), floats=False)

    def truth(self, a):
        laws = distances.Laws(a, self.p, self.q, self.sigma)
        if not self.distance.startswith("wasserstein"):
            return distances.DIVERGENCES[self.distance](laws)
        value = context(60).mpf(distances.wasserstein(laws, self.order))
        return value * abs(self.scale.numerator) / self.scale.denominator

    def trial(self):
        name, arguments = self.distance, [law(parts, self.scale, self.shift) for parts in (self.p, self.q)]
        if name.startswith("wasserstein"):
            name, arguments = "wasserstein", [*arguments, "math.inf" if self.order == math.inf else number(self.order)]
        code = f"lb.{name}({', '.join(arguments)}, sigma={number(self.sigma * abs(self.scale))}, digits={self.digits})"
        return Trial(self.distance, code, encloses(self.truth, self.digits, list(self.attempts())))


def judge(case, found):
    return case.trial().judge(found)


def trial(rng, index):
    """Any 112 in a row have every distance on every family."""
    family, distance = list(FAMILIES)[index % len(FAMILIES)], DISTANCES[index % len(DISTANCES)]
    p, q = random_pair(rng, family)
    # With a tiny sigma, the other distances peak in places too narrow for the oracle to find.
    tiny = ("1/50", "1e-6") if distance in ("kl", "hellinger2", "tv") else ("1/8",)
    sigma = F(
        rng.choice((0, 0, 0, 0, 0, "1/4", "1/2", "1/3", 1, 3, 1000, *tiny)) if family != "unbounded formulas" else 0
    )
    order = math.inf if distance == "wasserstein_inf" else F(rng.choice((1, 1, 2, 2, 2, 3, "3/2", 20, 600)))
    is_dear = family in DEAR, distance in ("max_log_ratio", "wasserstein", "wasserstein_inf")
    digits = rng.choice((2, 2, 2, 2, 3, 3, 3, 3, 5, 5, 8, 15)[: 12 - 2 * sum(is_dear) if sigma else 12])
    sigma = min(sigma, F(1)) if all(is_dear) else sigma
    scale = rng.choice((1, -1)) * F(10) ** rng.choice((0, 0, 0, -30, 30, rng.randint(-30, 30)))
    return Case(family, distance, p, q, sigma, order, digits, scale, F(rng.choice((0, 0, 10**9)))).trial()


def _weighted_kl(a, p, q, sigma, weight):
    laws, w = distances.Laws(a, p, q, sigma), Mixture(a, weight, F(0))
    laws.hard, laws.points = laws.hard | w.hard, sorted({*laws.points, *w.hard, *w.soft})

    def loss(x, p, q):
        return w.density(x) * (p * a.log(p / q) - p + q if p > 0 and q > 0 else q)

    atoms = sum(loss(a.number(x), *(a.number(side.atoms.get(x, 0)) for side in (laws.p, laws.q))) for x in laws.q.atoms)
    return atoms + laws.integral(lambda x: loss(x, laws.p.density(x), laws.q.density(x)))


def _are_equal(values):
    first, second = values
    is_equal = first.lower <= second.upper and second.lower <= first.upper
    return Outcome("agrees") if is_equal else Outcome("misses", f"{first!r}, but {second!r} in a mirror")


def weighted_trial(rng, index):
    family = ("polynomials", "atoms beside densities", "normal", "atoms", "exponential", "coincident knots")[index % 6]
    p, other = random_pair(rng, family)
    q = tuple(replace(part, weight=part.weight / 2) for part in p + other)  # so that the divergence is finite
    sigma, digits = F(rng.choice((0, 0, "1/4", 1))), rng.choice((3, 3, 6))
    shape = rng.choice((FLAT, shapes.Polynomial((1, 2)), shapes.Polynomial((0, 1, -1)), POINT))
    blur = F(1, 2) if shape == POINT else F(rng.choice((0, 0, "1/3")))
    # At an atom, a weight that jumps has no one value. Whichever is taken, a mirror must not change it.
    is_mirrored = index % 12 in (3, 5)
    start = p[0].origin if is_mirrored else p[0].origin - F(rng.randint(1, 6), 7)
    weight = (Part(F(1), shape, start, F(rng.choice((4, 6, 8)), 4), blur),)

    def code(side):
        laws = ", ".join(law(parts, side) for parts in (p, q, weight))
        return f"lb.weighted_kl({laws}, sigma={number(sigma)}, digits={digits})"

    if is_mirrored:
        return Trial("in a mirror", f"{code(1)}, {code(-1)}", _are_equal)
    return Trial(family, code(1), encloses(lambda a: _weighted_kl(a, p, q, sigma, weight), digits))
