"""A printed table of rates beside the bounds found, in the words that the terminal, the page and the LaTeX share."""

from collections.abc import Callable, Sequence

from lbtools.claims.cells import Bound, Bracket, FilledCell, tally
from lbtools.rates.notation import plain


def bound_text(bound: Bound) -> str:
    return bound.text + "*" * (not bound.proved)


def cell_table(
    cells: Sequence[FilledCell],
    bound: Callable[[Bound], str] = bound_text,
    status: Callable[[Bracket], str] = lambda bracket: bracket.text,
    repeat: bool = False,
) -> tuple[list[str], list[list[str]]]:
    """The headings, and a line for each reading of each cell. Only its first line names a cell, unless `repeat`."""
    has_readings = any(bracket.reading for cell in cells for bracket in cell.readings)
    lines = []
    for cell in cells:
        for n, bracket in enumerate(cell.readings):
            names = [name * (repeat or n == 0) for name in (cell.row, cell.column, plain(cell.printed.exponent))]
            sides = [bound(side) if side else "none" for side in (bracket.lower, bracket.upper)]
            lines.append([*names, *[bracket.reading or "both"] * has_readings, *sides, status(bracket)])
    return ["", "", "printed", *["reading"] * has_readings, "lower bound", "upper bound", "cell"], lines


def cell_notes(cells: Sequence[FilledCell]) -> list[str]:
    bounds = [side for cell in cells for each in cell.readings for side in (each.lower, each.upper) if side]
    symbols = " or ".join(sorted({cell.printed.variable.symbol for cell in cells}))
    legend = f"Entries are exponents of {symbols}."
    if not all(bound.proved for bound in bounds):
        legend += " * marks one that is fitted: evidence for a rate, not a proof of it."
    if any(bound.proved for bound in bounds):
        legend += " The others are proved." if "*" in legend else " Each bound is proved."
    if growing := " or ".join(sorted({bound.growing for bound in bounds} - {""})):
        legend += f" A limit in {growing} is that of the curve on which the exponents lie for each {growing} tried."
    if any(each.departure for cell in cells for each in cell.readings):
        legend += " Below and above compare the sizes of the rates, not their exponents."
    return [tally(cells), legend]
