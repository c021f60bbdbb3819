"""A layer: terms that are all smoothed by the same Gaussian, in a canonical form."""

from __future__ import annotations

import bisect
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from typing import TypeAlias

from lbtools.measures.gaussian.smoothing import Smoother, Source
from lbtools.measures.intervals import End, distinct, grouped, merged
from lbtools.measures.shape import Shape, ball_at
from lbtools.measures.smoothed_lattice import SmoothedLattice
from lbtools.measures.terms.curve_integrals import QUADRATURE_SPARE_BITS, Accumulated
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice, merged_lattices, with_ends_listed
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import Profile
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.symbols import computed, exp
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

Term: TypeAlias = Atom | Piece | CurveTerm | Lattice
Spread: TypeAlias = Piece | CurveTerm | Accumulated

CLOSED_FORM_SPARE_BITS = 1 << 12
_FEW_ATOMS = 16  # a lattice with no more is listed
_MAX_ATOM_KNOTS = 1000


def _merged_atoms(atoms: list[Atom]) -> list[Atom]:
    weights = grouped([(atom.x, atom.mass) for atom in atoms])
    return [Atom(x, mass) for x, masses in weights if (mass := sum(masses, ZERO))]


def _shared_profile(curves: list[CurveTerm]) -> Profile:
    return curves[0].profile.joined([curve.profile for curve in curves[1:]])


class Layer(Shape):
    """A sum of terms, all convolved with N(0, variance)."""

    def __init__(self, terms: Iterable[Term | Accumulated], variance: Exact) -> None:
        terms, self.variance = list(terms), variance
        lattices = merged_lattices([term for term in terms if isinstance(term, Lattice)])
        loose = [term for term in terms if isinstance(term, Atom)] if lattices else []
        lattices, ends = with_ends_listed(lattices, loose)
        terms += ends
        self.lattices = [lattice for lattice in lattices if lattice.count > _FEW_ATOMS or not lattice.counts.is_known]
        terms += [atom for lattice in lattices if lattice not in self.lattices for atom in lattice.listed()]
        self.loose_atoms = _merged_atoms([term for term in terms if isinstance(term, Atom)])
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
        for name in ("loose_atoms", "lattices", "pieces", "curves", "accumulated"):
            setattr(layer, name, getattr(self, name))
        return layer

    @property
    def terms(self) -> list[Term]:
        if self.accumulated:
            raise NoProof("a curve's distribution function cannot be transformed further")
        return [*self.loose_atoms, *self.lattices, *self.pieces, *self.curves]

    @cached_property
    def atoms(self) -> list[Atom]:
        """All of them, in order. Raises NoProof if they cannot be listed, so that no part is taken for the whole."""
        if not self.lattices:
            return self.loose_atoms
        return _merged_atoms(self.loose_atoms + [atom for lattice in self.lattices for atom in lattice.listed()])

    @property
    def discrete(self) -> list[Atom | Lattice]:
        return [*self.loose_atoms, *self.lattices]

    @property
    def has_atoms(self) -> bool:
        return bool(self.loose_atoms or self.lattices)

    def some_atoms(self, lo: End, hi: End) -> list[Exact]:
        """Points of [lo, hi] that have mass, in order; they include the first, if there is one."""
        parts = [term.restricted(lo, hi, closed=True) for term in self.discrete]
        return [x for x in distinct(end for part in parts if part for end in (part.lo, part.hi)) if self.mass_at(x)]

    def mass_at(self, x: Exact) -> Exact:
        """The weight of the atom at x, before smoothing; 0 if there is none."""
        index = bisect.bisect_left(self.loose_atoms, x, key=lambda atom: atom.x)
        atoms = [atom for atom in self.loose_atoms[index : index + 1] if atom.x == x]
        atoms += [lattice.atom(k) for lattice in self.lattices if (k := lattice.index(x)) is not None]
        return sum((atom.mass for atom in atoms), ZERO)

    @property
    def spreads(self) -> list[Spread]:
        return [*self.pieces, *self.curves, *self.accumulated]

    @cached_property
    def text(self) -> str:
        texts = [term.text for term in (*self.loose_atoms, *self.lattices, *self.spreads)]
        return f"layer({self.variance}: {', '.join(texts)})"

    @cached_property
    def knots(self) -> list[Exact]:
        whole = [curve for curve in self.curves if curve.lo is None and curve.hi is None]
        centres = [curve.path(curve.profile.centre) for curve in whole if curve.profile.centre is not None]
        ends = [end for term in (*self.lattices, *self.spreads) for end in (term.lo, term.hi)]
        return distinct([*(atom.x for atom in self.loose_atoms), *ends, *centres, *self._separate_peaks()])

    def _separate_peaks(self) -> Iterator[Exact]:
        """The heavier atoms of a lattice, where the smoothing is so slight that each makes a peak of its own."""
        for lattice in self.lattices if self.variance else ():
            if (
                400 * self.variance < lattice.step**2
                and (reach := 12 * int(lattice.counts.spread) + 24) < _MAX_ATOM_KNOTS
            ):
                last = lattice.mode + reach if lattice.last is None else min(lattice.mode + reach, lattice.last)
                yield from map(lattice.place, range(max(lattice.first, lattice.mode - reach), last + 1))

    def edge(self, side: int) -> End:
        """Where the terms end on one side, before smoothing."""
        if any((term.lo if side < 0 else term.hi) is None for term in (*self.lattices, *self.spreads)):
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
        plain: list[Source] = [*self.loose_atoms, *(curve.integrals for curve in self.curves), *self.accumulated]
        groups = dict(grouped([(piece.rate, piece) for piece in self.pieces]))
        plain += groups.pop(ZERO, [])
        smoothers = [(ZERO, Smoother(plain, self.variance))] if plain else []
        for rate, pieces in groups.items():
            tilted = [Piece(piece.lo, piece.hi, piece.poly * exp(rate * self.knots[0])) for piece in pieces]
            smoothers.append((rate, Smoother(tilted, self.variance)))
        return smoothers

    @cached_property
    def _smoothed_lattices(self) -> list[SmoothedLattice]:
        return [SmoothedLattice(lattice, self.variance) for lattice in self.lattices]

    def model(self, panel: Panel) -> Model:
        """Without smoothing, atoms are left out and the panel must not straddle a knot."""
        if not self.variance:
            return total_of(term.model(panel) for term in self.covering(panel.centre))
        total = total_of(lattice.model(panel) for lattice in self._smoothed_lattices)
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
            spare = (
                QUADRATURE_SPARE_BITS if self.curves or self.lattices or self.accumulated else CLOSED_FORM_SPARE_BITS
            )
            return computed(f"{self.text} at {x}", partial(ball_at, self, x), spare)
        return sum((term.value(x, side) for term in self.covering(x, side)), ZERO)


def total_of(models: Iterable[Model]) -> Model:
    total = None
    for model in models:
        total = model if total is None else total + model
    return total or Model.zero()
