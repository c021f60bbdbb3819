"""Trials on the distributions of scipy.stats, judged by the closed forms that scipy has for each."""

import math
import warnings
from typing import NamedTuple

import mpmath
import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete

from oracle.trials import Outcome, Trial

WORDS = {
    "agrees": "certified",
    "uncertified": "estimated",
    "refused": "refused",
    "unjudged": "scipy's fault",
    "fails": "crash",
    "misses": "wrong",
}
SLACK = 1e-11  # the relative rounding that is allowed to scipy's value
LEVELS = (1e-9, 0.01, 0.3, 0.5, 0.9)
# Beside the parameters of scipy's own tests: heavy tails, strong poles and extreme scales.
HARD = [
    *(("betaprime", shapes) for shapes in ((0.05, 0.1), (0.5, 1.05), (3, 2.1))),
    *(("invgamma", (a,)) for a in (0.01, 1.05, 2, 500)),
    *(("weibull_min", (c,)) for c in (0.05, 0.3, 60)),
    *(("genpareto", (c,)) for c in (-20, -1, 0.49, 0.95, 3)),
    *(("fisk", (c,)) for c in (0.2, 1.1)),
    *(("f", shapes) for shapes in ((0.1, 2.1), (2000, 3000))),
    *(("chi", (df,)) for df in (0.01, 1e5)),
    *(("gennorm", (beta,)) for beta in (0.1, 40)),
    *(("dgamma", (a,)) for a in (0.02, 300)),
    *(("zipf", (a,)) for a in (1.1, 2.05, 3.1)),
    ("loggamma", (0.002,)), ("invgauss", (1e-5,)), ("invgauss", (300,)), ("nakagami", (0.02,)), ("rdist", (0.2,)),
    ("genextreme", (-0.9,)), ("genextreme", (4,)), ("loguniform", (1e-40, 1e40)), ("skewnorm", (300,)),
    ("gamma", (0.001,)), ("lognorm", (8,)), ("t", (1.05,)), ("pareto", (2.1,)), ("beta", (0.01, 0.02)),
    ("yulesimon", (1.2,)), ("logser", (0.99999,)), ("skellam", (4000, 3000)), ("planck", (1e-6,)),
    ("hypergeom", (10**6, 400_000, 5000)), ("betabinom", (3000, 0.2, 0.3)), ("randint", (0, 10**9)),
]  # fmt: skip
# The mass on one side of x, for the laws that have it where `_plain` cannot reach.
MASSES = {
    "fisk": lambda m, x, side, c: 1 / (1 + x ** (side * c)),
    "nakagami": lambda m, x, side, nu: m.gammainc(nu, *sorted((nu * x * x, m.inf if side > 0 else 0)), True),
    "invgauss": lambda m, x, side, mu: (
        m.ncdf(-side * (x / mu - 1) / m.sqrt(x)) - side * m.exp(2 / mu) * m.ncdf(-(x / mu + 1) / m.sqrt(x))
    ),
}


class Entry(NamedTuple):
    name: str
    shapes: tuple

    @property
    def trial(self):
        return Trial(self.name, f"lb.from_scipy(stats.{self.name}({', '.join(map(repr, self.shapes))}))", None)


def entries():
    """Every distribution, at least once."""
    given = [(name, shapes) for name, shapes in (*distcont, *distdiscrete, *HARD) if isinstance(name, str)]
    every = {name for name, value in vars(stats).items() if isinstance(value, stats.rv_continuous | stats.rv_discrete)}
    assert not every - {name for name, _ in given} - {"trapz"}
    return [Entry(name, tuple(np.asarray(shape).tolist() for shape in shapes)) for name, shapes in given]


def _has(law, *methods):
    return any(name in vars(kind) for kind in type(law.dist).__mro__[:-3] for name in methods)


def _holds(truth, check=None, unit=0.0):
    """The judge of an interval. Where it misses scipy's value, `check` gives a second opinion, as a range."""

    def judge(found):
        lower, upper = float(found.lower), float(found.upper)
        slack = SLACK * (abs(truth) + unit) if math.isfinite(truth) else 0
        if lower - slack <= truth <= upper + slack:
            return Outcome("agrees" if found.certified else "uncertified")
        detail = f"scipy's {truth!r} is not in [{lower!r}, {upper!r}]"
        if check is not None and math.isfinite(truth):  # no quadrature can refute an infinity
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                least, most = check(lower, upper)
            if least <= upper and lower <= most and not least <= truth <= most:
                return Outcome("unjudged", f"{detail}, nor in [{least!r}, {most!r}], which a second method gives")
        return Outcome("misses", detail)

    return judge


def _plain(law, h, lo=-math.inf, hi=math.inf):
    """A range for E h(X) on (lo, hi], by Gauss's rule on the law's density, or by summing its weights."""
    lo, hi = max(lo, law.support()[0] - isinstance(law.dist, stats.rv_discrete)), min(hi, law.support()[1])
    if isinstance(law.dist, stats.rv_discrete):
        k = np.arange(max(math.floor(max(lo, -1e6)) + 1, -1e6), math.floor(min(hi, max(lo, 0) + 2e5)) + 1)
        value = math.fsum(np.nan_to_num(h(k) * law.pmf(k)))
        return value - 1e-13 * abs(value), value + 1e-13 * abs(value)
    centres = [x for x in (0.0, *law.support()) if math.isfinite(x)]
    cuts = [x + side * 10.0**k for x in centres for k in np.arange(-40, 60.1, 0.25) for side in (-1, 1)]
    cuts += [*law.ppf(np.linspace(0.001, 0.999, 9))] if _has(law, "_ppf") else [*np.arange(-8, 8, 0.25)]
    cuts = np.unique(np.clip([*cuts, 0.0], max(lo, -1e60), min(hi, 1e60)))
    heights = np.nan_to_num(np.abs(h(cuts) * law.pdf(cuts)), posinf=0)
    sizes = np.maximum(heights[:-1], heights[1:]) * np.diff(cuts)
    starts, widths = (values[sizes > 1e-25 * sizes.max(initial=0), None] for values in (cuts[:-1], np.diff(cuts)))
    sums = []
    for nodes, weights in map(np.polynomial.legendre.leggauss, (14, 22)):
        x = starts + widths * (nodes + 1) / 2
        sums.append((np.nan_to_num(h(x) * law.pdf(x), posinf=0) * widths) @ weights / 2)
    value = sums[1].sum()
    error = np.abs(sums[1] - sums[0]).sum() + 1e-14 * abs(value) + heights[[0, -1]] @ np.spacing(abs(cuts[[0, -1]]))
    return float(value - error), float(value + error)


def _mass(law, x, side):
    """A range for the mass on one side of x."""
    if law.dist.name not in MASSES:
        return _plain(law, np.ones_like, *((x, math.inf) if side > 0 else (-math.inf, x)))
    with mpmath.workdps(50):
        value = float(MASSES[law.dist.name](mpmath, mpmath.mpf(x), side, *(mpmath.mpf(str(a)) for a in law.args)))
    return value * (1 - 1e-14), value * (1 + 1e-14)


def _crossing(law, level, side):
    """A second opinion on a quantile: the interval, if the law's density puts the level inside it."""

    def check(lower, upper):
        ends = [_mass(law, x, side) for x in (lower, upper)]
        is_inside = min(end[0] for end in ends) <= level <= max(end[1] for end in ends)
        return (lower, upper) if is_inside else (math.inf, -math.inf)

    return check


def trials(entry):
    """Each has code in terms of `law`."""
    law = getattr(stats, entry.name.replace("vonmises", "vonmises_line", entry.name == "vonmises"))(*entry.shapes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return [*_moments(law), *_quantiles(law), *_entropy(law, entry)]


def _moments(law):
    if not _has(law, "_stats", "_munp"):
        return
    mean, variance = map(float, law.stats("mv"))
    spread = math.sqrt(variance) if 0 <= variance < math.inf else 0.0
    # scipy writes inf or NaN both for a mean that is infinite and for one that does not exist.
    if math.isfinite(mean) or (math.isinf(mean) and math.isfinite(law.support()[mean < 0])):
        yield Trial("mean", "law.mean()", _holds(mean, lambda *_: _plain(law, lambda x: x), spread))
    if math.isfinite(variance) or (variance == math.inf and math.isfinite(mean)):
        check = lambda *_: _plain(law, lambda x: (x - mean) ** 2)  # noqa: E731
        yield Trial("variance", "law.variance()", _holds(variance, check, mean**2 / 1000))
    if math.isfinite(variance) and (
        _has(law, "_munp") or law.dist._stats_has_moments or len(law.dist._stats(*law.args)) > 2
    ):
        is_closed = _has(law, "_munp") or law.stats("s") is not None
        if is_closed and math.isfinite(law.stats("s")) and math.isfinite(third := float(law.moment(3))):
            yield Trial(
                "third moment", "law.moment(3)", _holds(third, lambda *_: _plain(law, lambda x: x**3), spread**3)
            )


def _quantiles(law):
    is_discrete = isinstance(law.dist, stats.rv_discrete)
    if not _has(law, "_ppf", "_cdf"):
        return
    # A level that is a step of a discrete law is a tie, which floats decide either way.
    for level in (level * 1.0001 if is_discrete else level for level in LEVELS):
        if _has(law, "_ppf") and math.isfinite(x := float(law.ppf(level))):
            unit = 1e-3 * float(abs(law.ppf(0.75) - law.ppf(0.25))) * (level >= 0.3)
            yield Trial("quantile", f"law.quantile({level!r})", _holds(x, _crossing(law, level, -1), unit))
    if _has(law, "_isf") and math.isfinite(x := float(law.isf(1e-12))):
        yield Trial("quantile", "law.quantile(1 - lb.exact('1e-12'))", _holds(x, _crossing(law, 1e-12, 1)))
    for x in (float(f"{x:.6g}") for x in _points(law) if math.isfinite(x) and abs(x) < 1e300):
        # lbtools reads x as it is typed, and scipy has its nearest float.
        step = 0.0 if is_discrete else float(np.nan_to_num(law.pdf(x), posinf=0)) * math.ulp(x)
        for name, method, side in (("cdf", "cdf", -1), ("survival", "sf", 1)):
            if _has(law, f"_{method}") and not math.isnan(value := float(getattr(law, method)(x))):
                check = lambda *_, x=x, side=side: _mass(law, x, side)  # noqa: E731
                yield Trial(name, f"law.{name}({x!r})", _holds(value, check, step / SLACK))


def _points(law):
    if _has(law, "_ppf"):
        return law.ppf([0.001, 0.6, 1 - 1e-7])
    lo, hi = law.support()
    return [x for x in (-3, 0.3, 2, 11) if lo < x < hi]


def _entropy(law, entry):
    """lbtools has no entropy. But KL(p ‖ q) = −H(p) − E log q, and for this q the last term is a second moment."""
    if not _has(law, "_entropy") or not math.isfinite(entropy := float(law.entropy())):
        return
    lo, hi = map(float, law.support())
    if isinstance(law.dist, stats.rv_discrete):
        if hi - lo < 10_000:
            flat = f"lb.Discrete(range({int(lo)}, {int(hi) + 1}))"
            code = f"lb.log({int(hi - lo) + 1}) - lb.kl(law, {flat})"
        elif math.isfinite(lo):
            code = f"(law.mean() - {int(lo) - 1}) * lb.log(2) - lb.kl(law, lb.Geometric('1/2').shifted({int(lo) - 1}))"
        else:
            return
        check = lambda *_: _plain(law, lambda k: -law.logpmf(k))  # noqa: E731
    else:
        if math.isfinite(law.var()):
            centre, sd = float(f"{law.mean():.3g}"), float(f"{law.std():.2g}")
            cross = f"law.moment(2, about={centre}) / 2 / {sd} / {sd} + lb.log(lb.sqrt('2*pi') * {sd})"
            code = f"{cross} - lb.kl(law, lb.Normal({centre}, {sd}))"
        else:
            code = "law.expect(log(pi * (1 + x**2))) - lb.kl(law, stats.cauchy())"
        check = lambda *_: _plain(law, lambda x: -law.logpdf(x))  # noqa: E731
    yield Trial("entropy", code, _holds(entropy, check, 1.0))
