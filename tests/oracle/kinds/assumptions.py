"""The constants that the assumptions find, and their verdicts where a constant is imposed."""

import math
from fractions import Fraction as F
from itertools import pairwise

from oracle.calculus import Arithmetic, cells_between
from oracle.kinds.functionals import mean_between, quantile, variance
from oracle.mixtures import Mixture
from oracle.pairs import random_pair
from oracle.trials import Trial, decides, encloses, worst
from oracle.writing import law, number

_DIGITS = 4
_BOUNDED = ("polynomials", "touching zero", "beta", "images", "formulas", "atoms beside densities")
_ATTEMPTS = [Arithmetic(None, 7), Arithmetic(100, 7), Arithmetic(140, 9, samples=32)]


def _supremum(a, f, lo, hi, knots):
    """Of f between the knots, with its limits at them; infinite if it still grows very near one."""
    near, nearer = (1e-9, 1e-11) if a.places is None else (a.one / 10**30, a.one / 10**40)
    spans = list(pairwise([lo, *sorted(x for x in knots if lo < x < hi), hi]))
    ends = [(f(x + side * near), f(x + side * nearer)) for span in spans for x, side in zip(span, (1, -1), strict=True)]
    if any(last > 2 * first > 2e-3 for first, last in ends):
        return math.inf
    cells = [cells_between(lambda x, _: f(x), *span, False)[0] for span in spans]
    return max(a.maximum(cells), *(last for _, last in ends))


def _near_quantile(a, parts, level, radius, name):
    """The least density (c1), the greatest slope (c2) or the greatest density (c3) within `radius` of a quantile."""
    mixture, centre = Mixture(a, parts, F(0)), quantile(a, parts, level)
    lo, hi, density = centre - a.number(radius), centre + a.number(radius), mixture.density
    knots = [x for x in map(a.number, mixture.hard) if lo < x < hi]
    if name == "c1":
        return -_supremum(a, lambda x: -density(x), lo, hi, knots)
    if any(lo < a.number(x) < hi for x in mixture.atoms):
        return math.inf
    if name == "c3":
        return _supremum(a, density, lo, hi, knots)
    step = 1e-6 if a.places is None else a.one / 10**55
    if any(abs(density(x + step) - density(x - step)) > step**0.2 / 10 for x in knots):
        return math.inf
    return _supremum(a, lambda x: abs(density(x + step) - density(x - step)) / (2 * step), lo, hi, knots)


def _tail_ratio(a, parts, beta, radius, side):
    """The infimum (side −1) or supremum of P(X > max − t)/t^β."""
    mirror = Mixture(a, parts, F(0)).reflected()
    start, power = a.number(min(mirror.hard)), a.number(beta)

    def ratio(t):
        return mirror.below(start + t, strictly=True) / t**power

    knots = [a.number(x) - start for x in mirror.hard]
    found = side * _supremum(a, lambda t: side * ratio(t), 0 * a.one, a.number(radius), knots)
    return 0 if side < 0 and a.places and found < 1e-6 else found


def _constants(variety, assumption, parts, truths, attempts=_ATTEMPTS):
    def judge(found):
        return worst(encloses(truth, _DIGITS, attempts, 1e-3)(found.constants[name]) for name, truth in truths.items())

    return Trial(variety, f"lb.{assumption}.check({law(parts)}, {_DIGITS})", judge)


def _regular_quantile(rng):
    parts = random_pair(rng, rng.choice((*_BOUNDED, "normal", "exponential", "gaps")))[0]
    level, radius = F(rng.choice((13, 37, 50, 81)), 101), F(rng.choice((1, 3, 10)), 43)
    truths = {name: lambda a, name=name: _near_quantile(a, parts, level, radius, name) for name in ("c1", "c2", "c3")}
    return _constants("RegularQuantile", f"RegularQuantile({number(level)}, radius={number(radius)})", parts, truths)


def _regular_trimming(rng):
    parts = random_pair(rng, rng.choice((*_BOUNDED, "normal")))[0]
    levels, radius = (level := F(rng.choice((13, 37)), 101), 1 - level), F(rng.choice((1, 3)), 43)
    truths = {
        "c0": lambda a: mean_between(a, parts, F(0), F(1), 2),
        "c1": lambda a: min(_near_quantile(a, parts, level, radius, "c1") for level in levels),
        "c3": lambda a: max(_near_quantile(a, parts, level, radius, "c3") for level in levels),
        "c4": lambda a: max(abs(quantile(a, parts, level)) for level in levels),
        "c5": lambda a: min(abs(quantile(a, parts, level)) for level in levels),
    }
    return _constants("RegularTrimming", f"RegularTrimming({number(level)}, radius={number(radius)})", parts, truths)


def _regular_tail(rng):
    parts = random_pair(rng, rng.choice(_BOUNDED))[0]
    beta, radius = F(rng.choice((1, 1, 1, 2, "1/2", "3/2"))), F(rng.choice((3, 10, 25)), 43)
    truths = {name: lambda a, s=side: _tail_ratio(a, parts, beta, radius, s) for name, side in (("c1", -1), ("c2", 1))}
    attempts = [_ATTEMPTS[0], Arithmetic(250, 7), Arithmetic(290, 9, samples=32)]
    return _constants("RegularTail", f"RegularTail({number(beta)}, radius={number(radius)})", parts, truths, attempts)


def _bounded_variance(rng):
    parts = random_pair(rng, rng.choice((*_BOUNDED, "mixtures", "unbounded formulas")))[0]
    return _constants("BoundedVariance", "BoundedVariance()", parts, {"c": lambda a: variance(a, parts)})


def _close_call(rng):
    """A constant at, or a hair to one side of, the best one; or a law with a very small step in its density."""
    side, hair = rng.choice((-1, 0, 1)), f"lb.exact('1e-{rng.choice((5, 30, 80, 200))}')"
    off = f" + ({side}) * {hair}"
    step = f"lb.Perturbation([('1/2', '5/8', [1]), ('5/8', '3/4', [-1])], height={abs(side)} * {hair})"
    base = rng.choice(("lb.Beta('3/2', 1)", "lb.Uniform(0, 1)", "lb.Normal('1/2', 1)"))
    subject, assumption, is_true = rng.choice(
        (
            ("lb.Beta(2, 1)", f"RegularQuantile('1/4', c1=F(1, 2){off}, radius='1/4')", side <= 0),
            ("lb.Beta(3, 1)", f"RegularQuantile('1/8', c2=F(9, 2){off}, radius='1/4')", side >= 0),
            ("lb.Beta(1, '3/2')", f"RegularTail('3/2', c2=1{off}, radius='1/2')", side >= 0),
            ("lb.Exponential(2)", f"BoundedVariance(F(1, 4){off})", side >= 0),
            (f"{base} + {step}" if side else base, "RegularQuantile(c2=2, radius='1/4')", not side),
        )
    )
    return Trial("close calls", f"lb.belongs({subject}, lb.{assumption})", decides(is_true))


def trial(rng, index):
    makers = (_regular_quantile, _regular_tail, _close_call, _regular_trimming, _regular_quantile, _bounded_variance)
    return makers[index % len(makers)](rng)
