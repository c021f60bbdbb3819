"""The atoms of several measures, as single points and as runs on which each measure has one formula."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from flint import arb

from lbtools.measures.intervals import End, distinct
from lbtools.measures.measure import Measure
from lbtools.measures.terms.lattices import Lattice
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.panel import Panel

_MAX_RUNS = 1000  # in one stretch


class Run:
    """The points start + j·step for 0 ≤ j < count, with each measure's lattices that hold them all."""

    def __init__(self, start: Exact, step: Exact, count: int | None, lattices: Sequence[Sequence[Lattice]]) -> None:
        self.start, self.step, self.count, self.side = start, step, count, step.sign()
        self._places = [
            [(term, k, int(step / term.step)) for term in own if (k := term.index(start)) is not None]
            for own in lattices
        ]
        self.members = [[term for term, _, _ in own] for own in self._places]

    @property
    def last(self) -> int | None:
        return None if self.count is None else self.count - 1

    def place(self, j: Exact | int) -> Exact:
        return self.start + self.step * j

    def panel(self, indices: Panel) -> Panel:
        return Panel(*(self.place(indices.lo), self.place(indices.hi))[:: self.side])

    def balls(self, j: int) -> list[arb]:
        """Each measure's weight at a point."""
        return [sum((term.ball(k + stride * j) for term, k, stride in own), arb(0)) for own in self._places]

    @cached_property
    def curves(self) -> tuple[Measure, Measure, Measure]:
        """For each of three measures, an analytic density that passes through its weights."""
        lo, hi = (self.start, None if self.last is None else self.place(self.last))[:: self.side]
        p, q, d = (Measure.of(*filter(None, (term.curve.restricted(lo, hi) for term in own))) for own in self.members)
        return p, q, d


def partition(measures: Sequence[Measure]) -> tuple[list[Exact], list[Run]]:
    """Every atom of the sharp layers is one of the points, or in one of the runs."""
    layers = [measure.sharp for measure in measures]
    ends = (end for layer in layers for term in layer.discrete for end in (term.lo, term.hi))
    points, runs = distinct(ends), []
    for lo, hi in list(pairwise([None, *points, None])):
        covering = [[term for term in layer.lattices if _covers(term, lo, hi)] for layer in layers]
        for run in _runs(lo, hi, covering):
            if run.count == 1:
                points.append(run.start)
            else:
                runs.append(run)
    return points, runs


def _covers(term: Lattice, lo: End, hi: End) -> bool:
    starts_before = term.lo is None or (lo is not None and term.lo <= lo)
    return starts_before and (term.hi is None or (hi is not None and hi <= term.hi))


def _runs(lo: End, hi: End, covering: list[list[Lattice]]) -> Iterator[Run]:
    """The atoms strictly between lo and hi, by their residue modulo a spacing that all the lattices share."""
    if not (terms := [term for own in covering for term in own]):
        return
    ratios = [abs(term.step / terms[0].step) for term in terms]
    if not all(ratio.is_rational for ratio in ratios):
        raise NoProof("the spacings of two laws' atoms have an irrational ratio")
    period = abs(terms[0].step) * math.lcm(*(ratio.as_fraction().numerator for ratio in ratios))
    if any(period > _MAX_RUNS * abs(term.step) for term in terms):
        raise NoProof("the spacings of two laws' atoms have no small common multiple")
    anchor, side = (hi, -1) if lo is None else (lo, 1)
    assert anchor is not None
    starts = []
    for term in terms:
        left, right = (anchor, anchor + period * side)[::side]
        first, last = term.indices(left, right, closed=True)
        starts += [x for k in range(first, (last or 0) + 1) if (x := term.place(k)) != anchor]
    for start in distinct(starts):
        count = None if lo is None or hi is None else math.ceil((hi - start) / period)
        if count is None or count > 0:
            yield Run(start, period * side, count, covering)
