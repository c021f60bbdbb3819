"""Taking a scipy.stats law apart: its family, place and scale, and the laws that it is made from."""

from __future__ import annotations

import contextlib
import math
from typing import Any

from lbtools.laws.law import Law
from lbtools.laws.scipy_laws.families import FAMILIES, histogram, listed, make, placed
from lbtools.laws.scipy_laws.source import Source
from lbtools.laws.scipy_laws.unrecognised import _ScipyLaw
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, exact


def is_scipy_law(value: Any) -> bool:
    return (
        hasattr(value, "support") and (hasattr(value, "ppf") or hasattr(value, "icdf")) and not isinstance(value, type)
    )


def from_scipy(law: Any) -> Law:
    """A scipy.stats law as one of ours. Every function that takes a law does this by itself.

    The common families, `rv_histogram`, and `rv_discrete` with listed values are recognised, with `loc` and `scale`,
    and are then exact and certified; each float counts as the decimal that it prints as. So are laws of the newer
    kind that are made from these by shifting, scaling, truncating and mixing. Any other law is evaluated by its own
    functions. Its values are not certified: each is an interval meant to hold the truth, or raises `PrecisionError`.

    Args:
        law: A frozen law such as `stats.gamma(2)`, or one of the newer kind such as `stats.Normal(mu=1)`.

    Raises:
        InputError: If it is not one law with valid parameters, or if its density or weights do not add up to 1.

    Examples:
        >>> from scipy import stats
        >>> from_scipy(stats.norm(1, 0.5))
        Normal(1, 1/2)
        >>> mean = from_scipy(stats.gumbel_r()).mean()
        >>> mean.format(8), mean.certified
        ('0.57721566', False)
    """
    if isinstance(law, Law):
        return law
    if not is_scipy_law(law):
        raise InputError(f"{shown(law)} is not a scipy.stats law")
    if hasattr(law, "freeze"):  # a family with no parameters of its own, such as scipy.stats.norm
        try:
            law = law.freeze()
        except TypeError:
            raise InputError("the scipy.stats law needs its parameters, as in stats.gamma(2)") from None
    lo, hi = law.support()
    if getattr(lo, "shape", ()) or getattr(hi, "shape", ()) or not lo <= hi:
        raise InputError("the scipy.stats law must be a single law with valid parameters")
    return _newer(law) if hasattr(law, "icdf") else _frozen(law)


def _frozen(law: Any) -> Law:
    from scipy import stats

    dist = getattr(law, "dist", None)
    if not isinstance(dist, stats.rv_continuous | stats.rv_discrete):
        return _ScipyLaw(Source(law), ZERO, ONE)
    shapes, *place = dist._parse_args(*law.args, **law.kwds)
    loc, scale = exact(float(place[0]), "loc"), exact(float(place[1]), "scale")
    if type(dist).__name__ == "rv_sample":
        return listed(dist, loc)
    if type(dist) is stats.rv_histogram:
        return histogram(dist, loc, scale)
    own: Any = getattr(stats, dist.name, None)
    is_own = type(own) is type(dist) and (own.a, own.b) == (dist.a, dist.b)
    if is_own and dist.name in FAMILIES:
        with contextlib.suppress(InputError):  # past a limit of our family, scipy's functions still serve
            if (found := FAMILIES[dist.name](loc, scale, *map(float, shapes))) is not None:
                return found
    if isinstance(dist, stats.rv_discrete):  # with a loc that is not whole, scipy loses some of its atoms by rounding
        named = {name: value for name, value in law.kwds.items() if name != "loc"}
        return _ScipyLaw(Source(dist(*law.args[: dist.numargs], **named), is_own), loc, ONE, shown=law)
    if not is_own or "pdf" in vars(type(dist)):  # a user's class may treat loc and scale as it likes, as stable laws do
        return _ScipyLaw(Source(law), ZERO, ONE)
    # scipy repeats the von Mises density along the whole line.
    standard = (stats.vonmises_line if dist.name == "vonmises" else dist)(*shapes)
    return _ScipyLaw(Source(standard, is_standard=True), loc, scale, shown=law)


def _newer(law: Any) -> Law:
    from scipy import stats

    kind, given = type(law).__name__, getattr(law, "_original_parameters", {})
    if not type(law).__module__.startswith("scipy."):
        return _ScipyLaw(Source(law), ZERO, ONE)
    match kind:
        case "Normal" | "StandardNormal":  # a copy of the first is of the second class, but keeps its parameters
            return make("Normal", float(given.get("mu", 0)), float(given.get("sigma", 1)))
        case "Uniform":
            return make("Uniform", float(given["a"]), float(given["b"]))
        case "Binomial":
            return _frozen(stats.binom(int(given["n"]), float(given["p"])))
        case "Mixture":
            parts = zip(law.weights.tolist(), map(from_scipy, law.components), strict=True)
            return make("Mixture", list(parts), normalize=True)
        case "ShiftedScaledDistribution":
            return placed(from_scipy(law._dist), exact(float(law.loc)), exact(float(law.scale)))
        case "TruncatedDistribution":
            inner, ends = from_scipy(law._dist), (float(law.lb), float(law.ub))
            return inner.truncated(*(None if math.isinf(end) else end for end in ends))
        case "MonotonicTransformedDistribution" if getattr(law._g, "__name__", "") == "exp":
            if (inner := from_scipy(law._dist))._name == "Normal":
                return make("LogNormal", *inner._arguments)
        case "CustomDistribution":
            owners = (getattr(method, "__self__", None) for method in vars(type(law)).values())
            families = [owner for owner in owners if isinstance(owner, stats.rv_continuous | stats.rv_discrete)]
            if families:
                return _frozen(families[0](**{name: value[()] for name, value in given.items()}))
    return _ScipyLaw(Source(law), ZERO, ONE)
