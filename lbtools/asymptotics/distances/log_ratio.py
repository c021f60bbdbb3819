"""The largest log-ratio of two laws that differ by a low, narrow bump: with no noise, or with noise that hides it."""

from __future__ import annotations

import math

from flint import arb

from lbtools.asymptotics.distances import unsmoothed, vanishing
from lbtools.asymptotics.distances.divergences import Compared
from lbtools.asymptotics.distances.kinds import Infinite
from lbtools.asymptotics.distances.norms import Expansion
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.ranges import density, shrinks
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import named, require_positive, size_of
from lbtools.asymptotics.sizes.size import BITS, NOTHING, Size, between, greatest, total
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import HALF, ZERO, Exact
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.exact.symbols import log
from lbtools.numerics.precision import working_precision


def largest(laws: Compared, absolute: bool) -> Exact:
    if not laws.d:
        return ZERO
    ways = [laws, laws.swapped()] if absolute else [laws]
    return named("max_log_ratio", greatest(map(_hidden if laws.variance else _unsmoothed, ways)))


def _logarithm(excess: Size) -> Size:
    """log(1 + x) lies between x − x²/2 and x, for x ≥ 0."""
    if excess.vanishes:
        return between(excess - excess**2 / 2, excess)
    return excess.through(lambda values: values.monotone(arb.log1p))


def _unsmoothed(laws: Compared) -> Size:
    cells = list(unsmoothed.cells(laws.p, laws.q, laws.d))
    masses = [*unsmoothed.atom_masses(laws.q, laws.d), *(cell.masses for cell in cells if cell.masses)]
    if any(mine and not theirs for mine, theirs in masses):
        raise Infinite
    closed = max([ZERO, *(log(mine / theirs) for mine, theirs in masses if mine)])
    sizes = []
    for cell in (cell for cell in cells if not cell.masses):
        (scale, shape), *others = cell.difference.parts
        [(lo, hi, poly)] = fixed.plain_pieces(shape)
        rest = total(abs(size_of(own)) * fixed.norm(other, None) for own, other in others)
        peak = fixed.highest(poly * scale.sign(), lo, hi) * abs(size_of(scale)) + rest.within()
        excess = peak / size_of(cell.difference.unit) / density(laws.q, *cell.ends)
        sizes.append(_logarithm(excess.mapped(Interval.clipped)))
    return greatest([size_of(closed), *sizes])


def _hidden(laws: Compared) -> Size:
    sigma = laws.variance**HALF
    noise, bumps = size_of(sigma), vanishing.bumps_of(laws.d, sigma)
    if (
        len(bumps) > 1
        or not noise.vanishes
        or not shrinks(bumps[0].lo, bumps[0].hi)
        or not vanishing.is_far(bumps[0], noise)
    ):
        raise NoProof("under noise, it is followed only for one bump, far narrower than a noise that tends to 0")
    [bump] = bumps
    expansion = Expansion(bump, bump.centre, noise)
    k, lead = expansion.lead, dict(expansion.terms)[expansion.lead]
    require_positive(lead * (sign := lead.limit.sign), "the sign of the first moment that differs is not settled")
    others = [*(term for term in expansion.terms if term[0] != k), (expansion.length, expansion.remainder)]
    rest = total(abs(size) * _derivative_above(j) for j, size in others if size is not NOTHING).within()
    peak = (abs(lead) * _derivative_peak(k, sign) + rest) / noise
    reach = vanishing.Reach(sigma, [1 / noise, bump.absolute_mass / (noise * vanishing.about(peak))])
    require_positive(size_of(reach.t) - Size.of(2 * (ZERO + k + 1) ** HALF), "")  # the peak is in the window
    q = vanishing.densities(laws.p, laws.q, bump, reach, bump.absolute_mass / noise)[1]
    # At y past the window, |d| ≤ mass·φ_σ(y + t·σ), and q ≥ σ·φ_σ(y + σ) times its least value in the window.
    # The ratio of those two densities is at most e^((1 − t²)/2) < 2τ.
    beyond = 2 * bump.absolute_mass * reach.escape / (noise * reach.around(laws.q, bump.lo, bump.hi, 1))
    return _logarithm((peak / q + beyond.up_to()).mapped(Interval.clipped))


def _derivative_above(k: int) -> Size:
    """|φ^(k)|/k! is at most ∫ |ξ|^k·e^(−ξ²/2) dξ/(2π·k!)."""
    with working_precision(BITS):
        half = arb(k + 1) / 2
        return Size.of(2**half * half.gamma() / (2 * arb.pi() * math.factorial(k)))


def _derivative_peak(k: int, sign: int) -> Size:
    """The greatest value of sign·He_k·φ/k!. It is 0 or at a root of He_(k+1), and those are within 2√(k + 1) of 0."""
    roots = real_roots(fixed.hermite(k + 1))
    with working_precision(BITS + 8 * k):
        poly = fixed.hermite(k).balls() * (sign / ((2 * arb.pi()).sqrt() * math.factorial(k)))
        values = [arb(0), *(poly(z.ball()) * (-(z.ball() ** 2) / 2).exp() for z in roots)]
        return Size.of(Interval(max(value.lower() for value in values), max(value.upper() for value in values)))
