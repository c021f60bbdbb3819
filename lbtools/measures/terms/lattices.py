"""Lattices: runs of equally spaced atoms that are too many to list, or endless."""

from __future__ import annotations

import math
from functools import cached_property
from itertools import groupby

from flint import arb, arb_poly, ctx

from lbtools.measures.intervals import End, merged
from lbtools.measures.shape import Shape
from lbtools.measures.terms.combs import Summand
from lbtools.measures.terms.constants import raised
from lbtools.measures.terms.counts import SUM_SPARE_BITS, Counts, WeightedCounts
from lbtools.measures.terms.curve_integrals import Accumulated
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.infinite import InfiniteTail, require_finite
from lbtools.measures.terms.pieces import Atom, Piece, exponential_series
from lbtools.numerics import limits
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import computed
from lbtools.numerics.precision import check_effort, within, working_precision
from lbtools.numerics.taylor.adaptive import integrate, integrate_signed
from lbtools.numerics.taylor.decay import Decay
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


def over_steps(envelope: Decay) -> arb:
    """An upper bound on the sum over s = 0, 1, 2, … of what is below the envelope."""
    return envelope.highest() + envelope.moment()  # a falling function, at s + 1, is below its mean over [s, s + 1]


class Lattice(Shape):
    """Atoms at origin + step·k with the weights factor(k)·counts(k), for k from `first` to `last`, or without end."""

    is_discrete, is_closed_form = True, False

    def __init__(
        self, first: int, last: int | None, factor: Polynomial, counts: Counts, origin: Exact = ZERO, step: Exact = ONE
    ) -> None:
        self.first, self.last, self.factor, self.counts = first, last, factor, counts
        self.origin, self.step, self.direction = origin, step, step.sign()
        self.lo, self.hi = [self.place(first), None if last is None else self.place(last)][:: self.direction]

    @cached_property
    def family(self) -> str:
        """Lattices of one family add by adding their factors."""
        return f"{self.counts.text}, {self.origin}, {self.step}"

    @cached_property
    def text(self) -> str:
        return f"lattice({self.first}, {self.last}, {self.factor}, {self.family})"

    @property
    def count(self) -> float:
        return math.inf if self.last is None else self.last - self.first + 1

    @property
    def x(self) -> Exact:
        """Code that takes every discrete term for one atom learns here that it has no proof."""
        raise NoProof("this is not known for a law with so many atoms")

    @cached_property
    def mode(self) -> int:
        return max(self.first, self.counts.mode if self.last is None else min(self.counts.mode, self.last))

    def place(self, k: int) -> Exact:
        return self.origin + self.step * k

    def index(self, x: Exact) -> int | None:
        """Of the atom at x, if there is one."""
        first, last = self.indices(x, x, closed=True)
        return first if first == last else None

    def indices(self, lo: End, hi: End, closed: bool = False) -> tuple[int, int | None]:
        """The first and last k whose atoms are in (lo, hi], or in [lo, hi]; the last is the less if there are none."""
        first, last = self.first, self.last
        for end, side, is_closed in ((lo, -self.direction, closed), (hi, self.direction, True)):
            if end is not None:
                t = (end - self.origin) / self.step * side
                k = (math.floor(t) if is_closed else math.ceil(t) - 1) * side
                first, last = (max(first, k), last) if side < 0 else (first, k if last is None else min(last, k))
        return first, last

    def atom(self, k: int) -> Atom:
        return Atom(self.place(k), self.factor(exact(k)) * self.counts.weight(k))

    def ball(self, k: int) -> arb:
        """The weight of atom k."""
        return self.at_precision("factor", self.factor.balls)(arb(k)) * self.counts.ball(k)

    def listed(self) -> list[Atom]:
        if self.last is None or self.count > limits.MAX_LISTED_ATOMS:
            many = "infinitely many" if self.last is None else f"more than {limits.MAX_LISTED_ATOMS:,}"
            raise NoProof(f"the law has {many} atoms, which cannot be listed")
        return [self.atom(k) for k in range(self.first, self.last + 1)][:: self.direction]

    def part(self, first: int, last: int | None) -> Lattice | Atom | None:
        if last is not None and (last < first or (last == first and self.counts.is_known)):
            return self.atom(first) if last == first else None
        return Lattice(first, last, self.factor, self.counts, self.origin, self.step)

    def restricted(self, lo: End, hi: End, closed: bool = False) -> Lattice | Atom | None:
        ends = self.indices(lo, hi, closed)
        return self if ends == (self.first, self.last) else self.part(*ends)

    def times(self, factor: Polynomial) -> Lattice:
        product = self.factor * factor.at(self.origin, self.step)
        return Lattice(self.first, self.last, product, self.counts, self.origin, self.step)

    def weighted(self, function: Piece | CurveTerm) -> Lattice:
        """With each weight times a function, which is analytic over the whole range of the atoms."""
        if isinstance(function, Piece) and not function.rate:
            return self.times(function.poly)
        counts = WeightedCounts(self.counts, function.moved(1 / self.step, -self.origin / self.step))
        return Lattice(self.first, self.last, self.factor * (1 / abs(self.step)), counts, self.origin, self.step)

    def moved(self, scale: Exact, shift: Exact) -> Lattice:
        origin, step = self.origin * scale + shift, self.step * scale
        if step < 0 and self.last is not None and (mirror := self.counts.mirrored()) is not None:
            n, counts = mirror
            return Lattice(
                n - self.last, n - self.first, self.factor.at(exact(n), -ONE), counts, origin + step * n, -step
            )
        return Lattice(self.first, self.last, self.factor, self.counts, origin, step)

    def slopes(self) -> list[Piece]:
        return []

    def model(self, panel: Panel) -> Model:
        raise TooWide  # atoms have no density

    @cached_property
    def curve(self) -> CurveTerm:
        """The analytic function that passes through the weights at the atoms."""
        last = None if self.last is None else exact(self.last)
        path = Polynomial.of([self.origin, self.step])
        return CurveTerm(exact(self.first), last, self.factor * abs(self.step), self.counts, path)

    @cached_property
    def _factor(self) -> Piece:
        return Piece(exact(self.first), None if self.last is None else exact(self.last), self.factor)

    @cached_property
    def is_nonnegative(self) -> bool:
        return self.counts.is_nonnegative and self._factor.is_nonnegative

    @property
    def infinite_tails(self) -> list[InfiniteTail]:
        return self.curve.infinite_tails

    def index_model(self, panel: Panel) -> Model:
        """The weights, as a function of k."""
        return self.counts.model(panel) * self._factor.model(panel)

    def index_envelope(self, k: int) -> Decay:
        """Above the size of the weights from k on."""
        return (self.counts.envelope(exact(k), 1) * self._factor.envelope(exact(k), 1)).upper

    def _absolute_mass(self) -> arb:
        def size(panel: Panel) -> Model:
            model = self.index_model(panel)
            if self.is_nonnegative or not model.core().contains(0):
                return -model if model.core() < 0 else model
            return Model.anywhere_in(arb(0).union(model.bound()))

        summand = Summand(lambda k: abs(self.ball(k)), size, lambda k: arb(0).union(over_steps(self.index_envelope(k))))
        return integrate([summand.region(self.first, self.last)], 3).abs_upper()

    def absolute_mass(self) -> arb:
        """An upper bound on the sum of the sizes of its weights."""
        with working_precision(32):
            return self.at_precision("absolute", self._absolute_mass)

    def _sum(self) -> arb:
        summand = Summand(self.ball, self.index_model, lambda k: within(over_steps(self.index_envelope(k))))
        scale = arb(0) if self.is_nonnegative else self.absolute_mass()
        return integrate_signed([summand.region(self.first, self.last)], max(ctx.prec - 12, 16), scale)[0]

    @cached_property
    def mass(self) -> Exact:
        require_finite(self.infinite_tails)
        if not self.factor:
            return ZERO
        if (closed := self.counts.exact_sum(self.factor, self.first, self.last)) is not None:
            return closed
        # The constant comes out, so that multiples of one sum cancel exactly.
        lead = self.factor.coefficients[-1]
        unit = Lattice(self.first, self.last, self.factor * (1 / lead), self.counts)
        return lead * computed(f"mass of {unit.text}", unit._sum, SUM_SPARE_BITS)

    def cumulative(self) -> list[Steps | Piece]:
        after = [] if self.hi is None else [Piece(self.hi, None, Polynomial.of([self.mass]))]
        return [Steps(self, self.lo, self.hi), *after]

    @cached_property
    def _masses_below(self) -> dict[tuple[int, int | None], Exact]:
        return {}

    def below(self, x: Exact, side: int = 1) -> Exact:
        """The mass at x and below it; for side −1, without an atom at x."""
        first, last = self.indices(None, x)
        if side < 0 and (k := self.index(x)) is not None:
            first, last = (first, k - 1) if self.direction > 0 else (k + 1, last)
        if (first, last) not in self._masses_below:
            part = self.part(first, last)
            self._masses_below[first, last] = ZERO if part is None else part.mass
        return self._masses_below[first, last]

    def split(self, share: Exact = HALF) -> tuple[Lattice | Atom, Lattice | Atom]:
        """Two parts in order of x. An endless run is cut ever further out."""
        cut = max(2 * self.first, self.first + 16) if self.last is None else (self.first + self.last) // 2
        first, second = [self.part(self.first, cut), self.part(cut + 1, self.last)][:: self.direction]
        assert first is not None and second is not None
        return first, second

    def moments(self, centre: Exact, unit: arb, count: int) -> arb_poly:
        """Σ M_n sⁿ/n! for the moments of (x − centre)/unit; for a bounded run."""
        assert self.last is not None
        total, start, step = arb_poly(), (self.place(self.first) - centre).ball() / unit, self.step.ball() / unit
        for j, k in enumerate(range(self.first, self.last + 1)):
            check_effort()
            total += exponential_series(start + step * j, count) * self.ball(k)
        return total


def merged_lattices(lattices: list[Lattice]) -> list[Lattice]:
    """A sum of lattices, as the fewest in which those of one family do not overlap."""
    found, lattices = [], [_earliest(lattice, lattices) for lattice in lattices]
    for _, group in groupby(sorted(lattices, key=lambda term: term.family), key=lambda term: term.family):
        first, *_ = family = list(group)
        runs = [
            (exact(term.first), None if term.last is None else exact(term.last + 1), term.factor) for term in family
        ]
        found += [
            first
            if len(family) == 1
            else Lattice(
                int(lo or 0), None if hi is None else int(hi) - 1, factor, first.counts, first.origin, first.step
            )
            for lo, hi, factor in merged(list(runs))
        ]
    return found


def with_ends_listed(lattices: list[Lattice], atoms: list[Atom]) -> tuple[list[Lattice], list[Atom]]:
    """The lattices without any end that a negative atom lies on, and those ends, so that the two can cancel."""
    kept, ends, negative = [], [], [atom for atom in atoms if atom.mass.sign_at(64) == -1]
    for lattice in lattices:
        first, last = lattice.first, lattice.last
        for atom in negative if lattice.counts.is_known and lattice.count > 2 else ():
            if (k := lattice.index(atom.x)) is not None and k in (lattice.first, lattice.last) and k in (first, last):
                ends.append(lattice.atom(k))
                first, last = (first + 1, last) if k == first else (first, k - 1)
        is_whole = (first, last) == (lattice.first, lattice.last)
        kept.append(
            lattice if is_whole else Lattice(first, last, lattice.factor, lattice.counts, lattice.origin, lattice.step)
        )
    return kept, ends


def _earliest(lattice: Lattice, others: list[Lattice]) -> Lattice:
    """A geometric law that is moved by whole steps is a multiple of itself; so count it from the first such origin."""
    if (ratio := lattice.counts.ratio) is None:
        return lattice
    alike = (other for other in others if other.counts.text == lattice.counts.text and other.step == lattice.step)
    lags = ((lattice.origin - other.origin) / lattice.step for other in alike)
    if not (n := max(int(lag) for lag in lags if lag.is_integer)):
        return lattice
    factor, last = (
        lattice.factor.at(exact(-n)) * raised(ratio, exact(-n)),
        None if lattice.last is None else lattice.last + n,
    )
    return Lattice(lattice.first + n, last, factor, lattice.counts, lattice.place(-n), lattice.step)


class Steps(Accumulated):
    """x ↦ the mass of a lattice at x and below it, between two of its atoms."""

    def __init__(self, lattice: Lattice, lo: End, hi: End) -> None:
        self.lattice, self.lo, self.hi = lattice, lo, hi

    @cached_property
    def text(self) -> str:
        return f"steps({self.lattice.text})"

    @cached_property
    def part(self) -> Lattice | Atom:  # type: ignore[override]
        part = self.lattice.restricted(self.lo, self.hi)
        assert part is not None
        return part

    def below(self, x: Exact) -> arb:
        return self.lattice.below(x).ball()

    def split(self, share: Exact) -> tuple[Steps | Piece, ...]:  # type: ignore[override]
        if isinstance(self.part, Atom):
            return (self._between(self.lo, self.hi),)
        cut = self.part.split()[0].hi
        return self._between(self.lo, cut), self._between(cut, self.hi)

    def _between(self, lo: End, hi: End) -> Steps | Piece:
        if lo is None or hi is None or hi - lo > abs(self.lattice.step):
            return Steps(self.lattice, lo, hi)
        return Piece(lo, hi, Polynomial.of([self.lattice.below(lo)]))

    def model(self, panel: Panel) -> Model:
        if self.lattice.indices(None, panel.lo) != self.lattice.indices(None, panel.hi):
            raise TooWide
        return Model.constant(self.below(panel.lo))

    def value(self, x: Exact, side: int = 1) -> Exact:
        return self.lattice.below(x, side)
