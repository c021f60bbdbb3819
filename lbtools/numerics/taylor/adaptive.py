"""Adaptive integration and maximisation, which choose their own panels and precision.

The answer is always the sum, or the maximum, of balls over regions that cover the whole domain. Everything else
here is heuristic, and can cost time but not truth.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb

from lbtools.numerics import limits
from lbtools.numerics.errors import NoProof, PrecisionError, TooWide
from lbtools.numerics.precision import check_effort, log2_above, working_precision
from lbtools.numerics.taylor.model import Enclosed, terms_for
from lbtools.numerics.taylor.panel import Span

GUARD_BITS = 32
_MAX_UNBOUNDED_DEPTH = 2500
_MAX_REGIONS = 400_000
_INFINITE = arb("inf")


class Diverges(Exception):
    """The integral or supremum is proved to be +∞."""


def resolution(bits: int, series_bits: int | None = None) -> working_precision:
    """The precision and series length at which models are good to about `bits` bits, or only to `series_bits`."""
    return working_precision(bits + GUARD_BITS, terms_for(min(bits, series_bits or bits)))


@dataclass(frozen=True, slots=True)
class Region:
    """A span, the function that encloses its integral or supremum, and the way to split it."""

    enclose: Callable[[Any], Enclosed]
    span: Span
    split: Callable[[Any], Sequence[Span]] = lambda span: span.halves()
    terms: int | None = None  # a length of series that suits its first enclosure


class _Part:
    __slots__ = ("bits", "depth", "error", "noise", "region", "value")

    def __init__(self, region: Region, bits: int, depth: int) -> None:
        self.region, self.bits, self.depth = region, bits, depth
        check_effort()
        try:
            self.value, self.noise = region.enclose(region.span)
        except TooWide:
            self.value, self.noise = arb(0, _INFINITE), arb(0)
        self.error = self.value.rad() if self.value.is_finite() else _INFINITE
        if self.error == _INFINITE and depth > _MAX_UNBOUNDED_DEPTH:
            raise NoProof("no bound is known near a singular point or in a tail")


class _Refinement:
    """The regions with their balls, and the bits at which new ones are evaluated."""

    def __init__(self, regions: Iterable[Region], bits: int) -> None:
        self.bits, self.first_bits, self.stalls = bits, bits, 0
        self.parts = []
        for region in regions:
            with working_precision(bits + GUARD_BITS, region.terms or terms_for(bits)):
                self.parts.append(_Part(region, bits, 0))

    def improve(self, chosen: list[_Part], tolerance: arb) -> None:
        """Split each chosen part, or evaluate it with more bits. `tolerance` is the error one may keep, or 0."""
        noisy = [part.noise for part in chosen if part.bits == self.bits and 8 * part.noise > part.error]
        # More bits cost every part its caches, and splitting often cures noise too; so a few noisy parts just split.
        if 4 * len(noisy) > len(chosen):
            self.more_bits(min(max(8, max(map(log2_above, noisy)) - log2_above(tolerance) + 4), self.bits + 16))
        elif self.stalls > 24 + len(self.parts) // 4:
            self.more_bits(self.bits // 2 + 8)
        replaced = set(map(id, chosen))
        self.parts = [part for part in self.parts if id(part) not in replaced]
        for part in chosen:
            # A part that is small beside the whole needs fewer digits of its own, so shorter series.
            needed = log2_above(part.value) - log2_above(tolerance) + self.bits - self.first_bits
            with resolution(self.bits, max(needed, 6)):
                is_current = part.bits == self.bits
                self.parts += self._split(part) if is_current else [_Part(part.region, self.bits, part.depth)]
        if len(self.parts) > _MAX_REGIONS:
            raise PrecisionError(f"the digits asked for were not reached with {_MAX_REGIONS} panels; ask for fewer")

    def more_bits(self, extra: int) -> None:
        self.bits, self.stalls = self.bits + extra, 0
        if self.bits > limits.MAX_BITS:
            raise PrecisionError("the value cannot be told from 0 within the limit on working precision")

    def _split(self, part: _Part) -> list[_Part]:
        region = part.region
        children = [
            _Part(Region(region.enclose, span, region.split), self.bits, part.depth + 1)
            for span in region.split(region.span)
        ]
        # Splitting that leaves both halves as bad as the whole is a sign of hidden rounding error.
        if part.depth > 3 and all(16 * child.error >= part.error for child in children):
            self.stalls += 1
        return children


def integrate(regions: Iterable[Region], bits: int, known: Callable[[], arb] = arb, scale: arb | None = None) -> arb:
    """`known()` plus the integral of a non-negative function over all regions, to 2^−bits of itself plus `scale`."""
    return _converge(regions, bits, known, arb(0) if scale is None else scale)[0]


def integrate_signed(regions: Iterable[Region], bits: int, scale: arb) -> tuple[arb, list[Span]]:
    """An integral to within about 2^−bits·scale, and the spans that gave it."""
    total, parts = _converge(regions, bits, arb, scale)
    return total, [part.region.span for part in parts]


def _converge(regions: Iterable[Region], bits: int, known: Callable[[], arb], scale: arb) -> tuple[arb, list[_Part]]:
    with resolution(bits):
        state = _Refinement(regions, bits)
        while True:
            with resolution(state.bits):
                if not known().is_finite():
                    state.more_bits(state.bits)
                    continue
                total = sum((part.value for part in state.parts if part.error != _INFINITE), known())
                least = sum((part.value.abs_lower() for part in state.parts if part.error != _INFINITE), scale)
                allowed = ((least + known().abs_lower()) / arb(2) ** bits).mid()
                worst = max((part.error for part in state.parts), default=arb(0))
                if worst != _INFINITE and total.rad() <= allowed:
                    return total, state.parts
                tolerance = (allowed / (2 * len(state.parts) + 1)).mid()
                threshold = worst if worst == _INFINITE else min(max((worst / 256).mid(), tolerance), worst)
            if worst <= tolerance:  # the error is in `known`, or in the sum
                state.more_bits(state.bits)
            state.improve([part for part in state.parts if part.error >= threshold], tolerance)


def maximize(regions: Iterable[Region], bits: int, known: Callable[[], arb] = arb) -> arb:
    """The largest of `known()` and the suprema over all regions, to `bits` bits."""
    with resolution(bits):
        state, least = _Refinement(regions, bits), -_INFINITE
        while True:
            with resolution(state.bits):
                if not known().is_finite():
                    state.more_bits(state.bits)
                    continue
                finite = [known(), *(part.value for part in state.parts if part.error != _INFINITE)]
                least = max(least, *(value.lower() for value in finite))
                most = max(least, *(value.upper() for value in finite))
                allowed = (abs(least) / arb(2) ** bits).mid()
                chosen = [part for part in state.parts if part.error == _INFINITE]
                if not chosen and most - least <= allowed:
                    return least.union(most)
                # `least` is a proved lower bound, so a region that stays below it can be dropped.
                state.parts = [part for part in state.parts if not part.value.upper() < least]
                threshold = min(max((least + allowed).mid(), ((least + most) / 2).mid()), most)
                chosen = chosen or [part for part in state.parts if part.value.upper() >= threshold]
            if not chosen:
                state.more_bits(state.bits)
            state.improve(chosen, (allowed / 4).mid())
