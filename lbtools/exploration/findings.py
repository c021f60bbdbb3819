"""What an exploration found, and the warnings that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from lbtools.bounds.pair import Pair
from lbtools.claims.plots import Plot
from lbtools.estimands import Membership
from lbtools.numerics.exact.number import Exact
from lbtools.rates.fitting.trends import read_rate
from lbtools.rates.rates import Point, Rate, Trend, decimal, eps_text, power_law

COLUMNS = ("quantity", "order", "at the smallest ε", "evidence")

_LABELS = {
    "gap": "gap",
    "W2": "W₂",
    "Winf": "W∞",
    "KL": "KL without noise",
    "threshold": "noise threshold σ",
    "offline": "pulls needed offline",
    "online": "pulls needed online",
}
_LOWER_CONSTANTS = ("c1", "c5")  # the other constants of an assumption are upper bounds
_FLAT = 0.005  # an exponent this near a value is taken for it


@dataclass(frozen=True)
class Moments:
    """The moments of order 1 to `count` agree. `exactly` if that is proved; `at_least` if no later one was tried."""

    count: int
    exactly: bool
    at_least: bool = False

    def __str__(self) -> str:
        if not self.count:
            return "none match: the means differ"
        text = "the means match" if self.count == 1 else f"the first {self.count} match"
        text += " exactly" if self.exactly else " as closely as can be computed"
        return text + ("" if self.at_least else f", and moment {self.count + 1} differs")


@dataclass(frozen=True, repr=False)
class Exploration:
    """What `explore` measured on a family of pairs. `pair` is the member at the largest ε of `grid`.

    `rates` has "gap", "W2", "Winf", "KL" and "threshold" as powers of ε, and "offline" and "online" as powers of the
    gap. `memberships` has a check of each law at each ε. `problems` says what could not be built or computed.
    """

    name: str
    pair: Pair
    grid: tuple[Exact, ...]
    memberships: Mapping[str, tuple[Membership, ...]]
    moments: Moments | None
    rates: Mapping[str, Rate]
    plots: Mapping[str, Plot]
    problems: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each reason why the pair may not give the bound that its author hopes for."""
        return (*self._gap_warnings(), *self._class_warnings(), *self.problems)

    def _gap_warnings(self) -> Iterator[str]:
        gap = self.rates.get("gap")
        if gap is None:
            return
        if all(point.value.contains(0) for point in gap.points[-3:]):
            yield f"The gap is 0: both laws have the same {self.pair.functional.name}, so the pair bounds nothing."
        elif not gap.settled:
            yield f"The gap is not shown to be of order ε: its slope is {gap}."
        elif abs(gap.exponent - 1) > _FLAT or abs(gap.log_power) > 10 * _FLAT:
            consequence = (
                "so the pair does not separate" if gap.exponent > 1 - _FLAT else "more than is needed to separate"
            )
            yield (
                f"The gap is not of order ε. It is of order {order(gap, 'ε')}, {consequence} the "
                f"{self.pair.functional.name} at accuracy ε. Read the bounds as powers of the gap, not of ε."
            )

    def _class_warnings(self) -> Iterator[str]:
        for name, checks in self.memberships.items():
            if not checks[-1]:
                where = eps_text(self.grid[len(checks) - 1])
                yield f"The {name} law is not in the class at ε = {where}: {checks[-1].reason}."
                continue
            for constant in checks[-1].constants:
                found = [
                    (eps, check.constants[constant]) for eps, check in zip(self.grid, checks, strict=False) if check
                ]
                rate = read_rate([Point(*point) for point in found])
                if rate.fit and rate.fit.exponent * (1 if constant in _LOWER_CONSTANTS else -1) > _FLAT:
                    yield (
                        f"No one class holds the {name} law at every ε: "
                        f"its constant {constant} is of order {order(rate, 'ε')}."
                    )
        for checks in list(self.memberships.values())[::-1]:
            radii = [(eps, check.radius) for eps, check in zip(self.grid, checks, strict=False) if check]
            rate = read_rate([Point(eps, radius.enclosure()) for eps, radius in radii if radius is not None])
            # A radius that was sought is rounded, so its slopes wobble.
            if len(rate.points) > 1 and rate.points[-1].value * 100 < rate.points[0].value:
                size = f", of order {order(rate, 'ε')}" if rate.settled else ""
                yield f"The class is met only on a neighbourhood that shrinks with ε{size}."
                return

    @property
    def facts(self) -> list[tuple[str, str]]:
        """What is not a rate, as text."""
        span = f"{len(self.grid)} values of ε from {eps_text(self.grid[0])} to {eps_text(self.grid[-1])}"
        proved = "proved" if self.pair.first.certified and self.pair.second.certified else "checked in floating point"
        facts = [("functional", self.pair.functional.name), ("laws", f"both valid ({proved}) at {span}")]
        facts.append(
            ("class", str(self.pair.assumption or "none given; pass assumption= to lb.Pair to have it checked"))
        )
        for name, checks in self.memberships.items():
            failed = [eps for eps, check in zip(self.grid, checks, strict=False) if not check]
            early = f"; it fails at ε = {', '.join(map(eps_text, failed))}" if failed and checks[-1] else ""
            facts.append((f"  {name}", f"{checks[-1]}{early}"))
        return facts + ([("moments", str(self.moments))] if self.moments else [])

    @property
    def rows(self) -> list[tuple[str, str, str, str]]:
        """The rates as text, under `COLUMNS`."""
        return [
            (
                label(key),
                order(rate, variable(key)),
                rate.points[-1].value.format(4),
                "certified" if all(point.value.certified for point in rate.points) else "numeric",
            )
            for key, rate in self.rates.items()
        ]

    def __repr__(self) -> str:
        lines = [f"{name}: {text}" for name, text, *_ in (*self.facts, *self.rows)]
        return "\n".join([self.name, *lines, *(f"Warning: {warning}" for warning in self.warnings)])

    def _repr_html_(self) -> str:
        from lbtools.rates.notebook import html_table

        facts = [*self.facts, *(("warning", warning) for warning in self.warnings)]
        return html_table(self.name, (), facts) + html_table("", COLUMNS, self.rows)


def label(key: str) -> str:
    return _LABELS[key]


def variable(key: str) -> str:
    return "gap" if key in ("offline", "online") else "ε"


def order(rate: Rate, name: str) -> str:
    """A rate in words, as a power of the variable with this name."""
    if rate.trend in (Trend.ZERO, Trend.INFINITE):
        return str(rate.trend)
    if not (rate.settled and rate.fit):
        return str(rate)
    logs = decimal(rate.fit.log_power, 2) if abs(rate.fit.log_power) > max(_FLAT, rate.fit.log_power_error) else "0"
    text = power_law(decimal(rate.fit.exponent), logs).replace("ε", name)
    # A fraction is shown only where the decimals hide it.
    near = Fraction(rate.fit.exponent).limit_denominator(24)
    is_hidden = 1000 % near.denominator and abs(near - rate.fit.exponent) < 2e-4
    return text + (f" (about {near})" if is_hidden else "")
