"""A tail that falls like a power, as a singular end: the density of t = start/|x|, which runs over (0, 1].

Its germ has side −1, so the integral over the tail is half the germ's.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from flint import arb, arb_poly

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.decay import Decay, Envelope, Slow
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model

T_LINE = arb_poly([0.5, 0.5])  # t, in the coordinate of a model
_LIGHT_POWERS = exact(64), exact(16), exact(4)  # one of these stands for a tail that is lighter than any power


def distance_of(start: Exact, side: int) -> Exact:
    """How far out a tail starts. It must be past 0."""
    if (distance := start * side) <= 0:
        raise TooWide
    return distance


def far_density(power: Exact, model: Model, distance: Exact, sharp: bool = True) -> Germ:
    """From f = t^power·model, with the Jacobian distance/t²."""
    return Germ(power - 2, model * distance.ball(), -1, sharp)


def far_product(germs: Iterable[Germ], distance: Exact) -> Germ:
    """For a product of functions, with the Jacobian once."""
    inverse = Germ(exact(2), Model.constant(1 / distance.ball()), -1)
    return reduce(lambda left, right: left * right * inverse, germs)


def _power_of(decay: Decay | None) -> Exact | None:
    if decay is None or decay.a or decay.b or (decay.slow and (decay.slow.g or decay.slow.h)):
        return None
    return decay.slow.k if decay.slow else exact(0)


def far_between(envelope: Envelope, distance: Exact) -> Germ:
    """From the envelopes alone. With that distance as its reach, 1 + s/reach is 1/t."""
    upper, lower = envelope
    if (power := _power_of(upper)) is None:
        for light in _LIGHT_POWERS:
            if (raised := upper * Decay(arb(1), slow=Slow(distance, light))).is_falling:
                return far_density(light, Model.anywhere_in(within(raised.start())), distance, sharp=False)
        raise TooWide
    top = upper.rebased(distance, 1).start()
    if lower is None or _power_of(lower) != power:
        return far_density(-power, Model.anywhere_in(within(top)), distance, sharp=False)
    lower = lower.rebased(distance, -1)
    return far_density(-power, Model.anywhere_in(top.union(lower.scale * lower.c.ball().exp())), distance)
