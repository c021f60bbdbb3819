"""The last step of a proof: the largest round ε₀ on which the conditions hold and the band is narrow enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb

from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import Proof
from lbtools.asymptotics.sizes.size import BITS, Domain, Size
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.precision import dyadic, working_precision

_DECIMAL = 3 * 90_000  # so many candidates are 5, 2 and 1 times a power of 10; the others are exp(−2^n)
_LAST = _DECIMAL + 180


@dataclass(frozen=True)
class Band:
    lower: Exact
    upper: Exact
    up_to: Exact


def widest_band(proof: Proof, size: Size, factor: Exact) -> Band:
    """Each candidate is checked by itself, so the result is proved even where the search is misled."""
    found: dict[int, tuple[Exact, Exact]] = {}

    def works(index: int) -> bool:
        with working_precision(BITS):
            domain = Domain(_depth(index))
            try:
                if proof.holds_on(domain) and (ends := _rounded(size.band(domain), factor)):
                    found[index] = ends
            except TooWide:
                pass
        return index in found

    index = _first(works)
    if index >= _DECIMAL:
        return Band(*found[index], symbols.exp(-(exact(2) ** (index - _DECIMAL + 18))))
    return Band(*found[index], (5, 2, 1)[index % 3] / exact(10) ** (index // 3 + 1))


def _depth(index: int) -> arb:
    if index >= _DECIMAL:
        return arb(2) ** (index - _DECIMAL + 18)
    return arb(10).log() * (index // 3 + 1) - arb((5, 2, 1)[index % 3]).log()


def _first(works: Callable[[int], bool]) -> int:
    failed, index = -1, 0
    while not works(index):
        if index == _LAST:
            raise NoProof("the ratio comes within the factor only for ε too small to name; allow a larger factor")
        failed, index = index, min(3 * index + 8, _LAST)
    while index - failed > 1:
        middle = (index + failed) // 2
        failed, index = (failed, middle) if works(middle) else (middle, index)
    return index


def _rounded(band: Interval, factor: Exact) -> tuple[Exact, Exact] | None:
    """The ends rounded outward to four digits, or to as many more as keep them within the factor."""
    if band.sign <= 0 or not band.hi <= band.lo * factor.ball():
        return None
    lo, hi = Exact(dyadic(band.lo)), Exact(dyadic(band.hi))
    for digits in (4, 8, 16, 32):
        unit = exact(10) ** (math.floor(float(band.lo.log()) / math.log(10)) + 1 - digits)
        if (upper := math.ceil(hi / unit) * unit) <= (lower := math.floor(lo / unit) * unit) * factor:
            return lower, upper
    return None
