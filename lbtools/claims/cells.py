"""Fill the cells of a printed table with the bounds that the claims found, and say which cells they close."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction

from lbtools.claims.orders import EXPONENT_TOLERANCE
from lbtools.claims.results import Result
from lbtools.claims.tables import Side
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.notation import plain
from lbtools.rates.rates import Fit, StatedRate


class Status(StrEnum):
    """Whether the bounds of a cell meet, up to logarithms."""

    CLOSED = "closed"
    OPEN = "open"
    CONTRADICTORY = "contradictory"


@dataclass(frozen=True)
class Bound:
    """A rate that a claim found, under that claim's reading of the assumptions.

    `exact` is the exponent where it is proved, or agrees with the one stated or printed. `growing` names a parameter,
    if the exponent is the one that the claim's rows approach as that grows.
    """

    fit: Fit
    id: str
    reading: str
    exact: Exact | None = None
    proved: bool = False
    growing: str = ""

    @property
    def text(self) -> str:
        """The exponent, such as "-8/3 as k grows" or "-2 with logs"."""
        if self.exact is None:
            return str(self.fit)
        logs = abs(self.fit.log_power) > max(self.fit.log_power_error, 0.005)
        return plain(self.exact) + (f" as {self.growing} grows" if self.growing else " with logs" * logs)


@dataclass(frozen=True)
class Bracket:
    """The best bounds on a cell under one reading, or under all if `reading` is empty."""

    reading: str
    printed: StatedRate
    lower: Bound | None
    upper: Bound | None

    @property
    def status(self) -> Status:
        if self.lower is None or self.upper is None:
            return Status.OPEN
        room = self._size(self.upper) - self._size(self.lower)
        if abs(room) <= self._doubt(self.upper) + self._doubt(self.lower):
            return Status.CLOSED
        return Status.OPEN if room > 0 else Status.CONTRADICTORY

    @property
    def proved(self) -> bool:
        return all(bound is not None and bound.proved for bound in (self.lower, self.upper))

    @property
    def departure(self) -> str:
        """The side of the printed rate, "below" or "above", on which the bounds put the truth; else empty."""
        if self.status is Status.CONTRADICTORY:
            return ""
        if self.upper and self._size(self.upper) < -self._doubt(self.upper):
            return "below"
        return "above" if self.lower and self._size(self.lower) > self._doubt(self.lower) else ""

    @property
    def text(self) -> str:
        """The status with what goes with it, such as "closed, below the printed rate"."""
        remarks = [f"no {side} bound" for side, bound in zip(Side, (self.lower, self.upper), strict=True) if not bound]
        if self.departure:
            remarks.append(f"{self.departure} the printed rate")
        elif self.status is Status.CLOSED:
            remarks.append("as printed")
        return ", ".join([self.status, *remarks])

    def _size(self, bound: Bound) -> float:
        """By how much the bound's exponent makes the quantity larger than the printed one does."""
        return self.printed.variable.sign * (float(self.printed.exponent) - bound.fit.exponent)

    @staticmethod
    def _doubt(bound: Bound) -> float:
        return 1e-12 if bound.exact is not None else bound.fit.exponent_error + EXPONENT_TOLERANCE


@dataclass(frozen=True)
class FilledCell:
    """The best bounds found for a cell: one on each side for each reading under which there is one.

    `readings` sets them side by side, for each reading of the table; or once, if the reading makes no difference.
    """

    row: str
    column: str
    printed: StatedRate
    lower: tuple[Bound, ...]
    upper: tuple[Bound, ...]
    readings: tuple[Bracket, ...]


def filled_tables(results: Iterable[Result]) -> dict[str, list[FilledCell]]:
    """By title, the cells that any of these claims is meant to fill, in printed order."""
    groups: dict[tuple[str, int, str], list[Result]] = {}
    readings: dict[str, set[str]] = {}
    for result in results:
        if cell := result.claim.cell:
            groups.setdefault((cell.table, cell.place, cell.case), []).append(result)
            readings.setdefault(cell.table, set()).add(result.claim.reading)
    tables: dict[str, list[FilledCell]] = {}
    for (title, _, _), members in sorted(groups.items(), key=lambda group: group[0][:2]):
        tables.setdefault(title, []).append(_filled(members, sorted(readings[title] - {""}, reverse=True)))
    return tables


def tally(cells: Sequence[FilledCell]) -> str:
    """How many cells are closed on every reading, and which are not."""
    closed = [cell for cell in cells if all(each.status is Status.CLOSED for each in cell.readings)]
    sentences = [f"{len(closed)} of {len(cells)} cells closed, up to logarithms."]
    if fitted := sum(not all(each.proved for each in cell.readings) for cell in closed):
        sentences.append(f"{fitted} of them {'rests' if fitted == 1 else 'rest'} on a fitted rate.")
    for status in (Status.OPEN, Status.CONTRADICTORY):
        places = [
            f"{cell.row}, {cell.column}" + (f" ({each.reading} reading)" if each.reading else "")
            for cell in cells
            for each in cell.readings
            if each.status is status
        ]
        if places or status is Status.OPEN:
            sentences.append(f"{status.capitalize()}: {'; '.join(places) or 'none'}.")
    return " ".join(sentences)


def _filled(members: Sequence[Result], readings: Sequence[str]) -> FilledCell:
    cell = members[0].claim.cell
    assert cell is not None
    lower, upper = (_best(members, side, cell.printed) for side in Side)

    def serving(bounds: Sequence[Bound], reading: str) -> Bound | None:
        return next((bound for bound in bounds if bound.reading in ("", reading)), None)

    brackets = [Bracket(name, cell.printed, serving(lower, name), serving(upper, name)) for name in readings or [""]]
    if len({(each.lower, each.upper) for each in brackets}) == 1 and not any(b.reading for b in lower + upper):
        brackets = [replace(brackets[0], reading="")]
    row = f"{cell.row}, {cell.case}" if cell.case else cell.row
    return FilledCell(row, cell.column, cell.printed, lower, upper, tuple(brackets))


def _best(results: Sequence[Result], side: Side, printed: StatedRate) -> tuple[Bound, ...]:
    """The best bound of each reading, the strongest first. One that names no reading serves for all."""
    sign = 1 if side is Side.LOWER else -1
    rows = [
        (result, _bound(result, result.fit, printed))
        for result in results
        if result.fit and result.claim.cell and result.claim.cell.side is side and _conditions_hold(result)
    ]
    bounds = sorted(
        [*(bound for _, bound in rows), *_limits(rows)],
        key=lambda bound: (
            sign * printed.variable.sign * round(bound.fit.exponent, 3),
            bool(bound.reading),
            bool(bound.growing),
            not bound.proved,
            -sign * bound.fit.log_power,
        ),
    )
    best: dict[str, Bound] = {}
    for bound in bounds:
        if "" not in best:
            best.setdefault(bound.reading, bound)
    return tuple(best.values())


def _bound(result: Result, fit: Fit, printed: StatedRate) -> Bound:
    if result.proof:
        return Bound(fit, result.id, result.claim.reading, exact(result.proof.exponent), proved=True)
    for rate in filter(None, (result.stated, printed)):
        if abs(fit.exponent - float(rate.exponent)) <= fit.exponent_error + EXPONENT_TOLERANCE and (
            fit.exponent_error < 0.01
        ):
            agreed = replace(fit, exponent=float(rate.exponent))
            return Bound(agreed, result.id, result.claim.reading, rate.exponent)
    return Bound(fit, result.id, result.claim.reading)


def _limits(rows: Sequence[tuple[Result, Bound]]) -> Iterator[Bound]:
    """For each claim whose rows differ in one whole parameter k, the limit of their exponents as it grows."""
    families: dict[tuple[str, ...], dict[Fraction, Bound]] = {}
    for result, bound in rows:
        params = result.claim.params
        for name in (name for name, value in params.items() if value.isdecimal()):
            others = (value for other, value in params.items() if other != name)
            key = (result.id.partition("/")[0], name, bound.reading, *others)
            families.setdefault(key, {})[Fraction(params[name])] = bound
    for (id, name, reading, *_), bounds in families.items():
        exponents = {k: b.exact.as_fraction() for k, b in bounds.items() if b.exact is not None and b.exact.is_rational}
        if len(exponents) == len(bounds) and (limit := _limit(exponents)) is not None:
            proved = all(bound.proved for bound in bounds.values())
            yield Bound(Fit(float(limit), 0.0), id, reading, exact(limit), proved, name)


def _limit(exponents: dict[Fraction, Fraction]) -> Fraction | None:
    """L, if the exponents are exactly L + a/(k + b) with no pole ahead. Three fix that curve, and the rest test it."""
    (first, start), *later = sorted(exponents.items())
    if len(later) < 3 or any(exponent == start for _, exponent in later):
        return None
    # On such a curve (k − first)/(exponent − start) is a line in k, of slope 1/(L − start), whose root is the pole.
    (x0, y0), *others = [(k, (k - first) / (exponent - start)) for k, exponent in later]
    slopes = {(y - y0) / (x - x0) for x, y in others}
    slope = slopes.pop()
    return start + 1 / slope if not slopes and slope and x0 - y0 / slope < first else None


def _conditions_hold(result: Result) -> bool:
    return all(check for check in result.checks if check is not result.main_rate)
