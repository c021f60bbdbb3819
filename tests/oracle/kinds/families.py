"""Named laws, as families, as scipy's laws and as callables: their own numbers, and the distances between two."""

import math
from dataclasses import replace
from fractions import Fraction as F

import numpy as np

from oracle import named
from oracle.calculus import Arithmetic, NotConverged
from oracle.named import Named
from oracle.trials import Trial, encloses, invalid
from oracle.writing import number

_SHAPES = {
    "gamma": [("1/4", "1/2", 1, 2, "7/2", 12)],
    "beta": [("1/2", 1, 2, "5/2"), (1, 2, "7/2")],
    "t": [("1/2", "3/2", 2, 3, 5, 30)],
    "pareto": [("1/2", 1, "5/4", 2, "5/2", 6)],
    "lognorm": [("1/4", "1/2", 1, 2)],
    "weibull_min": [("1/2", 1, "3/2", 3)],
    "fisk": [("3/4", "3/2", 2, 4)],
    "invgamma": [("3/4", "3/2", 4)],
    "bernoulli": [("1/2", "1/10", "999/1000")],
    "binom": [(3, 12, 40, 300), ("1/2", "1/10", "4/5")],
    "poisson": [("1/10", 1, "7/2", 20, 200)],
    "geom": [("1/2", "1/5", "9/10")],
    "nbinom": [(1, "5/2", 8), ("1/2", "1/4", "9/10")],
    "logser": [("1/2", "9/10")],
    "planck": [("1/4", 1, 2)],
}
_LINE, _HALF = (
    ("norm", "laplace", "t", "cauchy", "t"),
    ("expon", "gamma", "gamma", "pareto", "lognorm", "beta", "uniform"),
)
_COUNTS = ("bernoulli", "binom", "poisson", "poisson", "geom", "nbinom")
_OTHERS = ("logistic",), ("weibull_min", "fisk", "invgamma"), ("logser", "planck")
_ATTEMPTS = [Arithmetic(None, 9, count) for count in (10, 30)]


def _random(rng, names):
    name = rng.choice(names)
    law = Named(name, tuple(F(rng.choice(values)) for values in _SHAPES.get(name, ())))
    if law.is_discrete:
        return replace(law, loc=F(rng.choice((0, 0, 0, -1, 2))))
    law = replace(law, scale=F(rng.choice((1, 1, 2, "1/2", "3/2"))))
    shift = F(rng.choice((0, 0, 0, "1/2", -1) if law.ends[0] < 0 else (0, 0, 0, 0, 0, "1/10")))
    return replace(law, loc=shift - law.scale * (name == "pareto" and rng.random() < 0.7))


def _exactly(rng, law):
    """Code for a law that must be certified."""
    if (way := rng.random()) < 0.55:
        return law.own()
    if way < 0.9 or law.name not in ("norm", "uniform"):
        return f"lb.from_scipy({law.frozen()})"
    newer = f"{float(law.scale)} * stats.{'Normal()' if law.name == 'norm' else 'Uniform(a=0, b=1)'} + {float(law.loc)}"
    return f"lb.from_scipy(copy.deepcopy({newer}))"


def _roughly(rng, law):
    """Code for a law that is known only by its values."""
    if named.FAMILIES[law.name][1] is None or law.is_discrete:
        return f"lb.from_scipy({law.frozen()})"
    ends = [number(law.loc + law.scale * F(end)) if math.isfinite(end) else "None" for end in law.ends]
    return f"lb.Density({law.frozen()}.pdf, {', '.join(ends) if rng.random() < 0.7 else ''})"


def _total(a, function, laws, cuts=()):
    """The sum or integral of function(knot, offset)."""
    if all(law.is_discrete and not law.sigma for law in laws):
        k = np.unique(np.concatenate([law.atoms() + float(law.loc) for law in laws]))
        terms = np.nan_to_num(function(0.0, k), posinf=np.inf)
        if any(math.isinf(law.ends[1]) for law in laws) and not abs(terms[-1]) <= 1e-14 * abs(terms).sum() < math.inf:
            raise NotConverged("a sum does not die out")
        return math.fsum(terms)
    return named.integral(function, [*(x for law in laws for x in law.knots), *cuts], named.reach(*laws), a.samples)


def _moment(a, law, k):
    if named.diverges(lambda x: law.log_far(x) + k * math.log(abs(x) or 1), [law]):
        return math.inf
    return _total(a, lambda x, y: np.sign(x + y) ** k * np.exp(law.log_at(x, y) + k * np.log(abs(x + y))), [law], [0.0])


def _quantile(law, level):
    if law.is_discrete:  # scipy's own are off by one near a step
        k = law.atoms()
        weights = np.exp(law.log_standard(k))
        beyond = np.cumsum(weights[::-1])[::-1] - weights
        return (
            float(law.loc) + k[(np.cumsum(weights) >= level if level <= 0.5 else beyond <= float(1 - level)).argmax()]
        )
    return law.quantile(float(level)) if level <= 0.5 else law.quantile(float(1 - level), 1)


def _number(rng, law, code, digits):
    level = F(rng.choice(("0.000001", "0.013", "0.37", "0.61", "0.97", "0.9999999993")))
    x, k = F(f"{_quantile(law, F(rng.choice(('0.002', '0.3', '0.8', '0.9999')))):.3g}"), rng.choice((1, 1, 2, 3))
    if law.is_discrete:
        x += F(rng.choice((0, "1/2")))
    if (what := rng.choice(("moments", "moments", "quantiles", "masses"))) == "moments":
        code = f"{code}.moment({k}, digits={digits})"
        if k % 2 and law.ends[0] == -math.inf and _moment(_ATTEMPTS[0], law, k) == math.inf:
            return invalid(what, code)
        return Trial(what, code, _judge(lambda a: _moment(a, law, k), digits, 1e-3))
    if what == "quantiles":
        return Trial(
            what, f"{code}.quantile({number(level)}, {digits})", _judge(lambda _: _quantile(law, level), digits, 1e-5)
        )
    name, side = rng.choice((("cdf", -1), ("survival", 1)))
    z = float((x - law.loc) / law.scale)
    truth = float(replace(law, loc=F(0), scale=F(1)).below(math.floor(z) if law.is_discrete else z, side))
    return Trial(what, f"{code}.{name}({number(x)}, {digits})", _judge(lambda _: truth, digits))


def _judge(truth, digits, unit=0):
    def quietly(a):
        with np.errstate(all="ignore"):
            return truth(a)

    return encloses(quietly, digits, _ATTEMPTS, unit)


def _is_singular(p, q):
    (a, b), (c, d) = ([law.loc + law.scale * F(z) if math.isfinite(z) else z for z in law.ends] for law in (p, q))
    return not p.sigma and (a < c or b > d)


def _divergence(a, name, p, q, order):
    """`order` is that of Rényi's, or 2 for χ²."""
    is_strict = name == "kl" or (name in ("chi2", "renyi") and order > 1)
    power = named._Many.mpf(order)

    def far(x):
        mine, theirs = p.log_far(x), q.log_far(x)
        if mine == -math.inf:
            return mine
        return mine + named._FAR.log(abs(mine - theirs) + 1) if name == "kl" else power * mine + (1 - power) * theirs

    if is_strict and (_is_singular(p, q) or named.diverges(far, [p, q])):
        return math.inf

    def integrand(x, y):
        mine, theirs = p.log_at(x, y), q.log_at(x, y)
        top, gap = np.maximum(mine, theirs), np.abs(mine - theirs)
        match name:
            case "kl":
                return np.where(mine > -np.inf, np.exp(mine) * (mine - theirs - 1), 0) + np.exp(theirs)
            case "chi2":
                return np.exp(2 * top - theirs) * np.expm1(-gap) ** 2
            case "hellinger2":
                return np.exp(top) * np.expm1(-gap / 2) ** 2 / 2
            case "Triangular()":
                return np.exp(top) * np.expm1(-gap) ** 2 / (1 + np.exp(-gap))
            case "tv":
                return -np.exp(top) * np.expm1(-gap) / 2
        return np.exp(float(order) * mine + float(1 - order) * theirs)

    cuts = ()
    if name == "tv" and (p.sigma or not p.is_discrete):
        cuts = named.crossings(lambda x: p.log_at(0.0, x) - q.log_at(0.0, x), p.knots + q.knots)
    if math.isinf(total := _total(a, integrand, [p, q], cuts)):
        raise NotConverged("a finite total overflows")
    return total if name != "renyi" else math.log(total) / float(order - 1) if total else math.inf


def _area(a, p, q):
    """W₁, for laws that have means."""

    def excess(x):
        return np.where(x < p.knots[-1], p.below(x) - q.below(x), q.below(x, 1) - p.below(x, 1))

    cuts = () if p.is_discrete else named.crossings(excess, p.knots + q.knots)
    if p.is_discrete:
        return math.fsum(np.abs(excess(np.arange(-2.0, 8000))))
    return _total(a, lambda x, y: np.abs(excess(x + y)), [p, q], cuts)


def _transport(a, p, q):
    """W₂ of continuous laws, at most one of which lacks a variance."""
    if math.inf in (_moment(a, law, 2) for law in (p, q)):
        return math.inf

    def cost(knot, offset):
        level = np.where((knot + offset > 1e-100) & (knot + offset < 0.5), knot + offset, np.nan)
        return sum((p.quantile(level, side) - q.quantile(level, side)) ** 2 for side in (-1, 1))

    return math.sqrt(named.integral(cost, [0.0, 0.5], 1, a.samples))


def _to_atoms(a, law, points):
    """W₁ to the law that weighs some points equally."""

    def excess(x):
        share = np.searchsorted(points, x) / len(points)
        return np.where(share < 1, law.below(x) - share, -law.below(x, 1))

    cuts = [*points, *(law.quantile(k / len(points)) for k in range(1, len(points)))]
    return _total(a, lambda x, y: np.abs(excess(x + y)), [law], cuts)


def _distance(rng, p, q, first, second, digits):
    codes = f"{first}, {second}"
    name = rng.choice(
        ("kl", "kl", "chi2", "hellinger2", "tv", "renyi", "renyi", "Triangular()", "W₂", "W₁", "wasserstein")
    )
    if (
        name == "W₂"
        and not (p.sigma or p.is_discrete)
        and min(_moment(_ATTEMPTS[0], law, 2) for law in (p, q)) < math.inf
    ):
        return Trial(
            name, f"lb.wasserstein({codes}, digits={digits})", _judge(lambda a: _transport(a, p, q), digits, 1e-4)
        )
    if name == "W₁" and not (p.sigma or p.is_discrete) and _moment(_ATTEMPTS[0], p, 1) < math.inf:
        points = sorted(rng.randint(-200, 400) / 100 for _ in range(rng.choice((3, 8))))
        code = f"lb.wasserstein({first}, lb.Discrete({points}), order=1, digits={digits})"
        return Trial("W₁ to atoms", code, _judge(lambda a: _to_atoms(a, p, points), digits))
    order = F(rng.choice(("1/2", "1/10", "3/2", 3, 10)) if name == "renyi" else 2)
    if name == "wasserstein" and not p.sigma and math.inf not in (_moment(_ATTEMPTS[0], law, 1) for law in (p, q)):
        return Trial(
            name, f"lb.{name}({codes}, order=1, digits={digits})", _judge(lambda a: _area(a, p, q), digits, 1e-4)
        )
    name = "hellinger2" if name in ("wasserstein", "W₁", "W₂") else name
    options = f"order={number(order)}, " * (name == "renyi") + f"sigma={number(p.sigma)}, " * bool(p.sigma)
    judge = _judge(lambda a: _divergence(a, name, p, q, order), digits, 1e-4)
    return Trial(
        "smoothed" if p.sigma else name, f"{'lb.' * name.islower()}{name}({codes}, {options}digits={digits})", judge
    )


def _trial(rng, index, pools, spell):
    group, digits = index % 3, rng.choice((3, 3, 6)) if spell is _exactly else 7
    p = _random(rng, pools[group])
    with np.errstate(all="ignore"):
        if index % 2:
            return _number(rng, p, spell(rng, p), digits)
        q = _random(rng, rng.choice(([p.name], (_LINE, _HALF, _COUNTS)[group], (_LINE, _LINE + _HALF, _COUNTS)[group])))
        if all(law.name in ("t", "cauchy") and law.scale >= 1 for law in (p, q)) and rng.random() < 0.3:
            p, q = (replace(law, sigma=F(1, 4)) for law in (p, q))
        other = rng.choice((spell, _exactly)) if named.FAMILIES[q.name][1] else spell
        codes = [spell(rng, p), other(rng, q)]
        if rng.random() < 0.5:
            p, q, codes = q, p, codes[::-1]
        return _distance(rng, p, q, *codes, digits)


def trial(rng, index):
    return _trial(rng, index, (_LINE, _HALF, _COUNTS), _exactly)


def estimate_trial(rng, index):
    found = _trial(rng, index, (_LINE + _OTHERS[0], _HALF + _OTHERS[1], _OTHERS[2]), _roughly)
    return replace(found, may_refuse=True)
