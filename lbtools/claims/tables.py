"""A printed table of rates, and the cells of it that claims fill with a lower or an upper bound."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from lbtools.claims.parameters import Row, for_row, named_by, row_text
from lbtools.numerics.errors import InputError
from lbtools.rates.rates import StatedRate

Printed = StatedRate | Callable[..., StatedRate]


class Side(StrEnum):
    LOWER = "lower"
    UPPER = "upper"


@dataclass(frozen=True)
class Cell:
    """A place in a table. `case` gives the parameters on which its printed rate depends, and `place` its rank."""

    table: str
    row: str
    column: str
    case: str
    place: int
    printed: StatedRate
    side: Side


@dataclass(frozen=True)
class Table:
    """The rates that a paper prints, by row and column, for `lbtools table` to set beside the bounds found.

    A claim with `fills=table.lower(row, column)` puts the rate that it finds in that cell, whatever it stated, provided
    that its other checks hold. It serves the claim's `reading`, or every reading if it names none. If four or more of
    its rows have the exponents L + a/(k + b) in one whole parameter k, the cell gets their limit L.

    Args:
        title: The table's name in the paper.
        printed: By row and column, a `StatedRate`, or a function of a claim's parameters that returns one.

    Raises:
        InputError: From `lower` and `upper`, if there is no such cell.

    Examples:
        >>> import lbtools as lb
        >>> table = lb.Table("Table 2", {"mean": {"offline": lb.StatedRate(-2)}})
        >>> @lb.rate_claim("mean.cost", exponent=-2, fills=table.upper("mean", "offline"))
        ... def cost(eps):
        ...     return 10 / eps**2
        >>> lb.verify(cost)["mean.cost"].claim.cell.row
        'mean'
    """

    title: str
    printed: Mapping[str, Mapping[str, Printed]]

    def lower(self, row: str, column: str) -> Callable[..., Cell]:
        """The claim's rate is a lower bound for this cell."""
        return self._filling(row, column, Side.LOWER)

    def upper(self, row: str, column: str) -> Callable[..., Cell]:
        """The claim's rate is an upper bound for this cell."""
        return self._filling(row, column, Side.UPPER)

    def _filling(self, row: str, column: str, side: Side) -> Callable[..., Cell]:
        places = [(name, heading) for name, line in self.printed.items() for heading in line]
        if (row, column) not in places:
            known = ", ".join(f"{name}/{heading}" for name, heading in places)
            raise InputError(f"{self.title} has no cell {row}/{column}; its cells are {known}")
        printed = self.printed[row][column]

        def cell(**params: Row) -> Cell:
            case = row_text(named_by(printed, params)) if callable(printed) else ""
            stated = for_row(printed, params)
            if not isinstance(stated, StatedRate):
                raise InputError(f"the cell {row}/{column} of {self.title} must be an lb.StatedRate")
            return Cell(self.title, row, column, case, places.index((row, column)), stated, side)

        return cell
