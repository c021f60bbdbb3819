"""A layer: terms that are all smoothed by the same Gaussian, in a canonical form."""

from __future__ import annotations

import bisect
from collections.abc import Iterable
from functools import cached_property, partial
from typing import TypeAlias

from flint import arb

from lbtools.measures.gaussian.smoothing import Smoother, Source
from lbtools.measures.intervals import End, distinct, grouped, merged
from lbtools.measures.shape import Shape, ball_at
from lbtools.measures.shape import near_germ as near_germ
from lbtools.measures.terms.curve_integrals import QUADRATURE_SPARE_BITS, Accumulated
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import Profile
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.symbols import computed, exp
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

Term: TypeAlias = Atom | Piece | CurveTerm
Spread: TypeAlias = Piece | CurveTerm | Accumulated

CLOSED_FORM_SPARE_BITS = 1 << 12


def _shared_profile(curves: list[CurveTerm]) -> Profile:
    return curves[0].profile.joined([curve.profile for curve in curves[1:]])


class Layer(Shape):
    """A sum of terms, all convolved with N(0, variance)."""

    def __init__(self, terms: Iterable[Term | Accumulated], variance: Exact) -> None:
        terms, self.variance = list(terms), variance
        weights = grouped([(term.x, term.mass) for term in terms if isinstance(term, Atom)])
        self.atoms = [Atom(x, mass) for x, masses in weights if (mass := sum(masses, ZERO))]
        rates = grouped([(term.rate, (term.lo, term.hi, term.poly)) for term in terms if isinstance(term, Piece)])
        self.pieces = [Piece(*stretch, rate) for rate, stretches in rates for stretch in merged(stretches)]
        families: dict[str, list[CurveTerm]] = {}
        for term in terms:
            if isinstance(term, CurveTerm):
                families.setdefault(term.family, []).append(term)
        self.curves = [
            curves[0]
            if len(curves) == 1
            else CurveTerm(*stretch, _shared_profile(curves), curves[0].path, curves[0].jacobians)
            for _, curves in sorted(families.items())
            for stretch in merged([(curve.start, curve.stop, curve.factor) for curve in curves])
        ]
        self.accumulated = [term for term in terms if isinstance(term, Accumulated)]

    def smoothed(self, variance: Exact) -> Layer:
        layer = Layer([], self.variance + variance)  # the terms are in canonical form already
        layer.atoms, layer.pieces, layer.curves, layer.accumulated = (
            self.atoms,
            self.pieces,
            self.curves,
            self.accumulated,
        )
        return layer

    @property
    def terms(self) -> list[Term]:
        if self.accumulated:
            raise NoProof("a curve's distribution function cannot be transformed further")
        return [*self.atoms, *self.pieces, *self.curves]

    @property
    def spreads(self) -> list[Spread]:
        return [*self.pieces, *self.curves, *self.accumulated]

    @cached_property
    def text(self) -> str:
        texts = [atom.text for atom in self.atoms] + [term.text for term in self.spreads]
        return f"layer({self.variance}: {', '.join(texts)})"

    @cached_property
    def knots(self) -> list[Exact]:
        return distinct(
            [*(atom.x for atom in self.atoms), *(end for term in self.spreads for end in (term.lo, term.hi))]
        )

    def edge(self, side: int) -> End:
        """Where the terms end on one side, before smoothing."""
        if any((term.lo if side < 0 else term.hi) is None for term in self.spreads):
            return None
        return self.knots[0 if side < 0 else -1]

    @cached_property
    def _cells(self) -> list[list[Spread]]:
        cells: list[list[Spread]] = [[] for _ in range(len(self.knots) + 1)]
        for term in self.spreads:
            first = 0 if term.lo is None else bisect.bisect_right(self.knots, term.lo)
            last = len(self.knots) if term.hi is None else bisect.bisect_left(self.knots, term.hi)
            for cell in cells[first : last + 1]:
                cell.append(term)
        return cells

    def covering(self, x: Exact, side: int = 1) -> list[Spread]:
        """The terms whose range holds the points just to one side of x."""
        return self._cells[(bisect.bisect_right if side > 0 else bisect.bisect_left)(self.knots, x)]

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return () if self.variance else tuple(point for term in self.spreads for point in term.special_points)

    @cached_property
    def _smoothers(self) -> list[tuple[Exact, Smoother]]:
        """For each rate, its pieces without the factor exp(rate·(x − origin)), where the origin is the first knot."""
        plain: list[Source] = [*self.atoms, *(curve.integrals for curve in self.curves), *self.accumulated]
        groups = dict(grouped([(piece.rate, piece) for piece in self.pieces]))
        plain += groups.pop(ZERO, [])
        smoothers = [(ZERO, Smoother(plain, self.variance))] if plain else []
        for rate, pieces in groups.items():
            tilted = [Piece(piece.lo, piece.hi, piece.poly * exp(rate * self.knots[0])) for piece in pieces]
            smoothers.append((rate, Smoother(tilted, self.variance)))
        return smoothers

    def model(self, panel: Panel) -> Model:
        """Without smoothing, atoms are left out and the panel must not straddle a knot."""
        if not self.variance:
            return total_of(term.model(panel) for term in self.covering(panel.centre))
        total = Model.zero()
        for rate, smoother in self._smoothers:
            if not rate:
                total += smoother.model(panel)
                continue
            # Completing the square: (P·e^(λ·))∗φ at x is exp(λx + λ²σ²/2) times P∗φ at x + λσ².
            shift = rate * self.variance
            tilt = Model.exponential([rate * (panel.centre - self.knots[0] + shift / 2), rate * panel.radius])
            total += smoother.model(Panel(panel.lo + shift, panel.hi + shift)) * tilt
        return total

    def germ(self, panel: Panel, side: int) -> Germ:
        if self.variance:
            return Germ.regular(self.model(panel), side)
        return sum((term.germ(panel, side) for term in self.covering(panel.centre)), Germ.regular(Model.zero(), side))

    def value(self, x: Exact, side: int = 1) -> Exact:
        """The density just to one side of x."""
        if self.variance:
            spare = QUADRATURE_SPARE_BITS if self.curves or self.accumulated else CLOSED_FORM_SPARE_BITS
            return computed(f"{self.text} at {x}", partial(ball_at, self, x), spare)
        return sum((term.value(x, side) for term in self.covering(x, side)), ZERO)


def total_of(models: Iterable[Model]) -> Model:
    total = None
    for model in models:
        total = model if total is None else total + model
    return total or Model.zero()


def mass_of(term: Term) -> Exact:
    return term.mass


def absolute_mass_of(term: Term) -> arb:
    return term.absolute_mass()
