"""Seeded random pairs of laws. Each family aims at one way in which an error bound could be wrong."""

from dataclasses import replace
from fractions import Fraction as F

from oracle import shapes
from oracle.mixtures import Part

FLAT, POINT = shapes.Polynomial((1,)), shapes.Point()
_VANISHING = ((0, 1), (1, -1), (0, 0, 1), (0, 1, -1), (1, -4, 4), (0, 0, 1, -2, 1), (0, 0, 0, 1))
# 1 plus a Legendre polynomial on [0, 1], of degree 1 to 4: the first moments are those of the flat law.
_MATCHED = ((0, 1), (2, -6, 6), (0, 12, -30, 20), (2, -20, 90, -140, 70))
_BETAS = (("1/2", 1), ("3/2", 1), ("1/2", "1/2"), ("5/2", 2), (2, "3/2"), (1, "2/3"), ("4/3", 3), (3, 2), (30, 2))


def _placed(rng, shape):
    """On a coarse lattice, so that knots often coincide."""
    return Part(F(1), shape, F(rng.randint(-4, 4), 4), F(rng.choice((-4, -2, 1, 2, 3, 4, 6)), 4))


def _mixed(rng, parts):
    weights = [rng.randint(1, 5) for _ in parts]
    return tuple(replace(part, weight=F(w, sum(weights))) for part, w in zip(parts, weights, strict=True))


def _scaled(parts, share):
    return tuple(replace(part, weight=part.weight * share) for part in parts)


def _positive(rng):
    return shapes.Polynomial((rng.randint(4, 6), *(rng.randint(-1, 5) for _ in range(rng.randint(0, 3)))))


def _vanishing(rng):
    return shapes.Polynomial(rng.choice(_VANISHING))


def _beta(rng):
    return shapes.Beta(*map(F, rng.choice(_BETAS)))


def _image(rng):
    return shapes.PowerImage(F(rng.choice((1, 2, "1/2", "3/2"))), F(rng.choice((1, "1/2", "1/10"))), rng.choice((2, 3)))


def _formula(rng):
    return rng.choice((shapes.Cosine(F(1)), shapes.Cosine(F(1, 2)), shapes.Reciprocal(), shapes.CutNormal()))


def _normal(rng):
    return replace(_placed(rng, POINT), blur=F(rng.choice((2, 3, 4, 4)), 4))


def _exponential(rng):
    return replace(_placed(rng, shapes.Exponential()), width=F(rng.choice((-2, 1, 2, 2, 3)), 2))


def _on_one_support(*kinds):
    """Both laws on the same intervals, so that likelihood ratios are often finite."""

    def family(rng):
        places = [_placed(rng, FLAT) for _ in range(rng.choice((1, 1, 2)))]
        laws = [
            _mixed(rng, [replace(place, shape=kind(rng)) for place in places]) for kind in (kinds[0], rng.choice(kinds))
        ]
        return rng.sample(laws, 2)

    return family


def _of_parts(*makers, most=2):
    """Independent mixtures; half the time q also gets the parts of p, so that it has mass wherever p has."""

    def family(rng):
        p, q = ([rng.choice(makers)(rng) for _ in range(rng.randint(1, most))] for _ in range(2))
        return _mixed(rng, p), _mixed(rng, q + p if rng.random() < 0.5 else q)

    return family


def _any_place(kind):
    return lambda rng: _placed(rng, kind(rng))


def _gaps(rng):
    starts = (F(-1), F(rng.randint(0, 3), 4))
    return [_mixed(rng, [Part(F(1), _positive(rng), start, F(1, 2)) for start in starts]) for _ in range(2)]


def _coincident(rng):
    knot = F(rng.randint(-2, 2), 3)
    kinds = (_positive, _vanishing, lambda _: POINT)
    return [_mixed(rng, [Part(F(1), rng.choice(kinds)(rng), knot, F(side)) for side in (-1, 1, 1)]) for _ in range(2)]


def _spike(rng):
    spike, base = Part(F(1), FLAT, F(rng.choice((0, 0, 1)), 3), F(1, 10**12)), Part(F(1), FLAT, F(-1), F(2))
    spiked = _mixed(rng, [base, replace(spike, shape=rng.choice((_positive, _vanishing))(rng))])
    return rng.sample([spiked, _mixed(rng, [replace(base, shape=_positive(rng)), spike][: rng.randint(1, 2)])], 2)


def _unbounded_formula(rng):
    own = (_placed(rng, rng.choice((shapes.Logistic(), shapes.HalfNormal()))),)
    return rng.sample([own, _mixed(rng, [rng.choice((_normal, _exponential))(rng), *own][: rng.randint(1, 2)])], 2)


def _blurred(rng):
    return replace(_placed(rng, _positive(rng)), blur=F(rng.choice((1, 2)), 4))


def _nearly_equal(rng):
    p, other = _on_one_support(_positive)(rng)
    tiny = F(1, 10 ** rng.choice((6, 20)))
    if rng.random() < 0.5:
        return p, tuple(replace(part, origin=part.origin + tiny) for part in p)
    return p, _scaled(p, 1 - tiny) + _scaled(other, tiny)


def _matched_moments(rng):
    width = F(1, rng.choice((4, 100)))
    base, bump = Part(1 - width / 4, FLAT, F(-1), F(2)), Part(width / 4, FLAT, F(rng.randint(-2, 2), 4), width)
    return rng.sample([(base, bump), (base, replace(bump, shape=shapes.Polynomial(rng.choice(_MATCHED))))], 2)


_POLYNOMIALS = _any_place(_positive), _any_place(_vanishing)
FAMILIES = {
    "polynomials": _of_parts(*_POLYNOMIALS),
    "touching zero": _on_one_support(_vanishing, _positive),
    "gaps": _gaps,
    "atoms": _of_parts(_any_place(lambda _: POINT), most=4),
    "atoms beside densities": _of_parts(_any_place(lambda _: POINT), *_POLYNOMIALS),
    "coincident knots": _coincident,
    "spike": _spike,
    "beta": _on_one_support(_beta, _positive, _vanishing),
    "exponential": _of_parts(_exponential, _exponential, _POLYNOMIALS[0]),
    "normal": _of_parts(_normal),
    "mixtures": _of_parts(
        _normal, _exponential, _blurred, _any_place(_beta), _any_place(lambda _: POINT), *_POLYNOMIALS
    ),
    "images": _on_one_support(_image, _beta, _positive),
    "formulas": _on_one_support(_formula, _positive, _vanishing),
    "unbounded formulas": _unbounded_formula,
    "nearly equal": _nearly_equal,
    "matched moments": _matched_moments,
}
# Smoothing these costs the oracle a quadrature at every point, or many digits.
DEAR = ("beta", "mixtures", "images", "formulas", "nearly equal", "matched moments")
CANCELLING = {"spike": 12, "nearly equal": 40, "matched moments": 30}


def _measure(parts):
    weights = {}
    for part in parts:
        shape = part.shape
        if isinstance(shape, shapes.Polynomial):
            shape = frozenset((power, c) for power, c in enumerate(shape.density) if c)
        key = shape, part.origin, 1 if shape == POINT else part.width, part.blur
        weights[key] = weights.get(key, 0) + part.weight
    return weights


def random_pair(rng, family):
    """Two laws of a family that are not written alike."""
    while True:
        p, q = FAMILIES[family](rng)
        if _measure(p) != _measure(q):
            return p, q
