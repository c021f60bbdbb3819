"""Fast waves with slow amplitudes on a panel, whose square is integrated without following each wave."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, acb_poly, arb, arb_poly, ctx

from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.precision import log2_above, within, working_precision
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_functions import sin_cos

_FEW_WAVES_POWER = 24  # a tail that falls at least like this power of 1/x is negligible after few waves


class Oscillation(NamedTuple):
    """The real part of (amplitude(u) + δ(u))·exp(i·frequency·u) on [−1, 1], where |δ| ≤ error."""

    frequency: Exact
    amplitude: acb_poly
    error: arb

    def times(self, factor: arb) -> Oscillation:
        return Oscillation(self.frequency, self.amplitude * factor, self.error * factor.abs_upper())

    def mirrored(self) -> Oscillation:
        return Oscillation(-self.frequency, self.amplitude(acb_poly([0, -1])), self.error)

    def bound(self) -> arb:
        return sum((c.abs_upper() for c in self.amplitude.coeffs()), self.error).abs_upper()

    def model(self) -> Model:
        if not (parts := self.amplitude.coeffs()):
            return Model(arb_poly(), self.error)
        sine, cosine = sin_cos(Model(arb_poly([0, self.frequency.ball()])))
        real, imaginary = Model(arb_poly([c.real for c in parts])), Model(arb_poly([c.imag for c in parts]))
        return (real * cosine - imaginary * sine).widened(self.error)


def square_integral(waves: Sequence[Oscillation], weight: Model) -> Enclosed:
    """∫ (the sum of the waves)²·weight over [−1, 1]."""
    weight, total = weight.flat(), arb(0)
    kept = [wave for wave in waves if wave.amplitude.length()]
    for index, first in enumerate(kept):
        weighted = first.amplitude * acb_poly(weight.poly)
        for second in kept[index:]:
            # Re a·Re b = (Re ab + Re a·b̄)/2, and a pair of distinct waves counts twice.
            conjugate = acb_poly([c.conjugate() for c in second.amplitude.coeffs()])
            pair = _integral(weighted * second.amplitude, first.frequency + second.frequency)
            pair += _integral(weighted * conjugate, first.frequency - second.frequency)
            total += pair.real / (2 if second is first else 1)
    # With S above the sum's size with or without its error E, the square is off by at most 2·S·E.
    size, error = sum((wave.bound() for wave in waves), arb(0)), sum((wave.error for wave in waves), arb(0))
    slack = 2 * size * error * weight.bound() + size * size * weight.error
    return Enclosed(total + within(2 * slack), total.rad())


def _integral(poly: acb_poly, frequency: Exact) -> acb:
    """∫ poly(u)·exp(i·frequency·u) over [−1, 1]."""
    if frequency.is_zero:
        primitive = poly.integral()
        return acb(primitive(1) - primitive(-1))
    # By parts, for the moment of uⁿ. Each step multiplies an error by n/frequency, which more bits make up for.
    count, size = poly.length(), frequency.log2()
    with working_precision(ctx.prec + max(size, 0) + count * max(1, count.bit_length() - size + 2)):
        turn = acb(0, frequency.ball())
        ends, moment, total = (2 * turn.sinh(), 2 * turn.cosh()), acb(0), acb(0)
        for n, coefficient in enumerate(poly.coeffs()):
            moment = (ends[n % 2] - n * moment) / turn
            total += coefficient * moment
    return total


def require_few_waves(term: Piece | CurveTerm, *factors: Piece | CurveTerm) -> None:
    """Raise NoProof if the term, or a factor of it, oscillates on a tail so heavy that quadrature would not end."""
    profiles = (part.profile for part in (term, *factors) if isinstance(part, CurveTerm))
    if not any(getattr(profile, "oscillates", False) for profile in profiles):
        return
    for side, end in ((-1, term.lo), (1, term.hi)):
        with resolution(64), contextlib.suppress(TooWide):
            start = (2 + abs(term.lo or term.hi or ZERO)) * side * 2**64
            if end is None and log2_above(term.envelope(start, side).upper.start()) > -64 * _FEW_WAVES_POWER:
                raise NoProof("an integrand oscillates on a tail that falls like a power")
