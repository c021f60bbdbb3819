"""The terms of a scipy.stats law that is known only by its own functions."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING

from flint import arb

from lbtools.laws.scipy_laws.source import Source
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.counts import Counts
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

if TYPE_CHECKING:
    from lbtools.measures.floating.estimates.logs import Logs


class _Profile(CallableProfile):
    doubt = 0.0  # the relative error of the density, as far as the law's own distribution function shows it

    def __init__(self, source: Source) -> None:
        super().__init__(source.pdf, source.landmarks, source.logpdf)
        self.source, self.may_vanish = source, not (source.is_standard or source.is_rough)

    @cached_property
    def text(self) -> str:
        return self.source.text


class _Counts(Counts):
    """k ↦ the law's weight at start + way·k."""

    is_known = False

    def __init__(self, source: Source, start: float, way: int) -> None:
        self.source, self.start, self.way = source, start, way
        self.mode = max(0, round((source.centre - start) * way))

    @cached_property
    def text(self) -> str:
        return f"{self.source.text} from {self.start} by {self.way}"

    def estimates(self, k: Floats) -> Logs:
        return self.source.weights(self.start + self.way * k)

    def log_floats(self, k: Floats) -> Floats:
        return self.estimates(k).log

    def ball(self, k: int) -> arb:
        raise NoProof("scipy's weights have no error bounds")

    def model(self, panel: Panel) -> Model:
        raise NoProof("scipy's weights have no error bounds")

    def weight(self, k: int) -> Exact:
        raise NoProof("scipy's weights have no error bounds")


def terms_of(source: Source) -> list[Term]:
    from lbtools.measures.floating.estimates.values import Estimates, callable_terms  # loads numpy

    if not source.is_discrete:
        profile = _Profile(source)
        terms = callable_terms(profile, *(None if math.isinf(end) else exact(end) for end in source.support))
        if source.has("cdf"):
            profile.doubt = 5 * Estimates(Measure.of(*terms)).disagreement(partial(source.call, "cdf"))
        if profile.doubt > 0.05:
            raise InputError(f"the density of {source} does not agree with its distribution function")
        return terms
    first, last = source.weights.first, source.weights.last
    start, unit = next(end for end in (first, last, source.centre) if math.isfinite(end)), Polynomial.of([1])
    if start != round(start):
        raise InputError(f"the atoms of {source} must be whole numbers, apart from loc")
    terms = []
    if last > start or first == last:
        count = None if math.isinf(last) else int(last - start)
        terms.append(Lattice(0, count, unit, _Counts(source, start, 1), exact(int(start)), ONE))
    if first < start:
        terms.append(Lattice(len(terms), None, unit, _Counts(source, start, -1), exact(int(start)), -ONE))
    return terms
