"""What an exploration found, and the warnings that follow from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from lbtools.bounds.pair import Pair
from lbtools.claims.plots import Plot
from lbtools.estimands import Membership
from lbtools.noise import Noise
from lbtools.numerics.exact.number import Exact
from lbtools.rates.fitting.trends import read_rate
from lbtools.rates.notation import Variable, decimal, eps_text, power_law
from lbtools.rates.notebook import html_table
from lbtools.rates.proof import RateProof
from lbtools.rates.rates import Fit, Point, Rate, Trend

COLUMNS = ("quantity", "order", "at the smallest ε", "evidence")
IN_GAP = ("samples", "offline", "online")
"""The rates that are given as powers of the gap."""

_LABELS = {
    "gap": "gap",
    "W2": "W₂",
    "Winf": "W∞",
    "KL": "KL without noise",
    "observed": "KL through the noise",
    "threshold": "noise threshold σ",
    "samples": "samples needed",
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
    """What `explore` found of a family of pairs. It prints as a summary, and shows as tables in a notebook.

    Attributes:
        name: That of the pairs, or of their function.
        pair: The member at the largest ε.
        grid: The values of ε at which the pair was built.
        memberships: For "first" and "second", the check of that law against the pair's assumption at each ε.
        moments: How many match, in `count`, and whether that is proved, in `exactly`.
        rates: "gap", "W2", "Winf", "KL" and "threshold" as powers of ε, with "observed" for KL through a given noise;
            and "samples", "offline" and "online" as powers of the gap. One that could not be computed is left out.
        plots: "laws", "difference" and "noise".
        problems: What could not be built or computed.
        noise: How the laws are observed, if that was given.
        proofs: For each rate that is proved, its `RateProof`, which is always in ε.

    Examples:
        >>> import constructions, lbtools as lb
        >>> found = lb.explore(lambda eps: constructions.dirac_shift(eps**2), plots=False)
        >>> found.warnings
        ('The gap is not of order ε. It is of order ε^2.000, ...',)
    """

    name: str
    pair: Pair
    grid: tuple[Exact, ...]
    memberships: Mapping[str, tuple[Membership, ...]]
    moments: Moments | None
    rates: Mapping[str, Rate]
    plots: Mapping[str, Plot]
    problems: tuple[str, ...]
    noise: Noise | None = None
    proofs: Mapping[str, RateProof] = field(default_factory=dict)

    def basis(self, key: str) -> str:
        """Whether the rate with this key is "fitted", or on which range it is proved."""
        if key not in self.proofs:
            return "fitted"
        used = (key, "gap") if key in IN_GAP else (key,)
        return f"proved for {Variable.EPS.range(min(self.proofs[name].up_to for name in used))}"

    @property
    def unproved(self) -> dict[str, list[str]]:
        """For each reason why no proof was found, the keys of the rates that it holds for."""
        reasons: dict[str, list[str]] = {}
        for key, rate in self.rates.items():
            if rate.no_proof:
                reasons.setdefault(rate.no_proof, []).append(key)
        return reasons

    @property
    def accuracy(self) -> str:
        """The rate in n that no estimator from n draws can beat, such as "n^-0.500"; empty if the pair gives none."""
        rate = self.rates.get("samples")
        if not (rate and rate.settled and rate.fit and rate.exponent < -_FLAT):
            return ""
        # n = gap^−a · log(1/gap)^b is solved by gap = n^(−1/a) · log(n)^(b/a), up to a constant.
        a, fit = -rate.exponent, rate.fit
        return _power(
            Fit(-1 / a, 0.0, fit.log_power / a, fit.log_power_error / a), Variable.N, "samples" in self.proofs
        )

    @property
    def sample_size(self) -> str:
        """What the pair says of estimation from n draws, as a sentence."""
        if (rate := self.rates.get("samples")) is None:
            return ""
        draws = "draws" if self.noise is None else f"draws seen through {self.noise!r}"
        if self.accuracy:
            return f"From n {draws}, no estimator's error is below the order {self.accuracy}; {self.basis('samples')}."
        if rate.points[-1].value.upper < 100:
            return f"A few {draws} tell the two laws apart, so the pair gives no rate in n."
        return ""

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
        facts += [("noise", repr(self.noise))] if self.noise else []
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
                order(rate, variable(key), key in self.proofs),
                rate.points[-1].value.format(4),
                "certified" if all(point.value.certified for point in rate.points) else "numeric",
            )
            for key, rate in self.rates.items()
        ]

    def __repr__(self) -> str:
        lines = [f"{name}: {text}" for name, text in self.facts]
        lines += [f"{row[0]}: {row[1]}, {self.basis(key)}" for key, row in zip(self.rates, self.rows, strict=True)]
        warnings = (f"Warning: {warning}" for warning in self.warnings)
        return "\n".join(filter(None, [self.name, *lines, self.sample_size, *warnings]))

    def _repr_html_(self) -> str:
        facts = [*self.facts, *(("warning", warning) for warning in self.warnings)]
        rows = [(*row, self.basis(key)) for key, row in zip(self.rates, self.rows, strict=True)]
        return html_table(self.name, (), facts) + html_table(self.sample_size, (*COLUMNS, "basis"), rows)


def label(key: str) -> str:
    return _LABELS[key]


def variable(key: str) -> str:
    return "gap" if key in IN_GAP else "ε"


def order(rate: Rate, name: str, proved: bool = False) -> str:
    """A rate in words, as a power of the variable with this name."""
    if rate.trend in (Trend.ZERO, Trend.INFINITE):
        return str(rate.trend)
    return _power(rate.fit, Variable.EPS, proved).replace("ε", name) if rate.settled and rate.fit else str(rate)


def _power(fit: Fit, kind: Variable, proved: bool) -> str:
    logs = decimal(fit.log_power, 2) if abs(fit.log_power) > max(_FLAT, fit.log_power_error) else "0"
    # A fraction is shown only where the decimals hide it.
    near = Fraction(fit.exponent).limit_denominator(1000 if proved else 24)
    is_hidden = 1000 % near.denominator and abs(near - fit.exponent) < (1e-12 if proved else 2e-4)
    fraction = f" ({'exactly' if proved else 'about'} {near})" if is_hidden else ""
    return power_law(decimal(fit.exponent), logs, kind) + fraction
