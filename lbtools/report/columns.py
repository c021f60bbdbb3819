"""Lay out a table of text in a given width, breaking lines between words only."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

_GAP = "  "


def table_lines(console: Console, heading: Sequence[Text], rows: Sequence[Sequence[Text]], width: int) -> list[Text]:
    """Where that takes fewer lines than wrapping would, the first column gets a line of its own above the others."""
    columns = [[cell.plain for cell in column] for column in zip(heading, *rows, strict=True)]
    natural = [max(cell_len(line) for cell in column for line in cell.split("\n")) for column in columns]
    least = [max((cell_len(word) for cell in column for word in cell.split()), default=0) for column in columns]
    beside = list(_lines(console, [heading, *rows], natural, [natural[0], *least[1:]], width))
    if len(columns) == 1 or _span(natural) <= width:
        return beside
    stacked = list(_lines(console, [heading, *rows], [0, *natural[1:]], [0, *least[1:]], width, stacked=True))
    return min(beside, stacked, key=lambda lines: (max(width, *(line.cell_len for line in lines)), len(lines)))


def _lines(
    console: Console,
    rows: Sequence[Sequence[Text]],
    natural: list[int],
    least: list[int],
    width: int,
    stacked: bool = False,
) -> Iterator[Text]:
    widths = _shrunk(natural, least, [[cell.cell_len for cell in column] for column in zip(*rows, strict=True)], width)
    for index, row in enumerate(rows):
        if stacked:
            yield from row[0].wrap(console, width)
        wrapped = [list(cell.wrap(console, size)) if size else [] for cell, size in zip(row, widths, strict=True)]
        for parts in zip_longest(*wrapped):
            line = Text(_GAP).join(_padded(part or Text(), size) for part, size in zip(parts, widths, strict=True))
            line.rstrip()
            yield line
        if index == 0:
            yield Text("─" * min(_span(widths), width))


def _shrunk(natural: list[int], least: list[int], lengths: list[list[int]], width: int) -> list[int]:
    """Narrow, step by step, the column in which the least text has to move to another line."""
    widths = list(natural)
    while _span(widths) > width and (free := [i for i, size in enumerate(widths) if size > least[i]]):
        widths[min(free, key=lambda i: sum(length / widths[i] for length in lengths[i] if length >= widths[i]))] -= 1
    return widths


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _padded(text: Text, width: int) -> Text:
    text.rstrip()
    return text + " " * (width - text.cell_len)
