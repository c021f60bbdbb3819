"""Fill the cells of a printed table with the bounds that the claims found."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lbtools.claims.orders import EXPONENT_TOLERANCE
from lbtools.claims.results import Result
from lbtools.claims.tables import Side
from lbtools.rates.rates import Fit, StatedRate, decimal


@dataclass(frozen=True)
class Bound:
    """A rate that a claim measured, under that claim's reading of the assumptions."""

    fit: Fit
    id: str
    reading: str


@dataclass(frozen=True)
class FilledCell:
    """The best lower and upper bounds found for a cell: one for each reading under which there is one."""

    row: str
    column: str
    printed: StatedRate
    lower: tuple[Bound, ...]
    upper: tuple[Bound, ...]

    @property
    def comment(self) -> str:
        """How the bounds stand to the printed exponent. A bound that names no reading serves for every one."""
        readings = sorted({bound.reading for bound in self.lower + self.upper} - {""}) or [""]
        said = {reading: self._comment(reading) for reading in readings}
        return "; ".join(f"{reading}: {text}" if reading else text for reading, text in said.items())

    def _comment(self, reading: str) -> str:
        # A smaller exponent is a larger quantity, so a lower bound is short of the printed rate when above it.
        lower = min(self._offsets(self.lower, reading), default=None)
        upper = max(self._offsets(self.upper, reading), default=None)
        if lower is not None and upper is not None and lower < upper - 2 * EXPONENT_TOLERANCE:
            return "the bounds contradict each other"
        if upper is not None and upper > 0:
            return f"upper bound beats the printed rate by {decimal(upper)}"
        if lower is not None and lower < 0:
            return f"lower bound exceeds the printed rate by {decimal(-lower)}"
        gaps = [
            f"no {side} bound" if offset is None else f"{side} bound short by {decimal(abs(offset))}"
            for side, offset in (("lower", lower), ("upper", upper))
            if offset != 0
        ]
        return ", ".join(gaps) or "both match"

    def _offsets(self, bounds: Iterable[Bound], reading: str) -> list[float]:
        fits = [bound.fit for bound in bounds if bound.reading in ("", reading)]
        offsets = [(fit.exponent - float(self.printed.exponent), fit.exponent_error) for fit in fits]
        return [offset if abs(offset) > error + EXPONENT_TOLERANCE else 0.0 for offset, error in offsets]


def filled_tables(results: Iterable[Result]) -> dict[str, list[FilledCell]]:
    """By title, the cells that any of these claims is meant to fill, in printed order."""
    groups: dict[tuple[str, int, str], list[Result]] = {}
    for result in results:
        if cell := result.claim.cell:
            groups.setdefault((cell.table, cell.place, cell.case), []).append(result)
    tables: dict[str, list[FilledCell]] = {}
    for (title, _, case), members in sorted(groups.items(), key=lambda group: group[0][:2]):
        cell = members[0].claim.cell
        assert cell is not None
        row = f"{cell.row}, {case}" if case else cell.row
        filled = FilledCell(row, cell.column, cell.printed, _best(members, Side.LOWER), _best(members, Side.UPPER))
        tables.setdefault(title, []).append(filled)
    return tables


def _best(results: Sequence[Result], side: Side) -> tuple[Bound, ...]:
    sign = 1 if side is Side.LOWER else -1
    bounds = [
        Bound(result.fit, result.id, result.claim.reading)
        for result in results
        if result.fit and result.claim.cell and result.claim.cell.side is side and _conditions_hold(result)
    ]
    bounds.sort(
        key=lambda bound: (sign * round(bound.fit.exponent, 3), bool(bound.reading), -sign * bound.fit.log_power)
    )
    best: dict[str, Bound] = {}
    for bound in bounds:
        if "" not in best:
            best.setdefault(bound.reading, bound)
    return tuple(best.values())


def _conditions_hold(result: Result) -> bool:
    return all(check for check in result.checks if check is not result.main_rate)
