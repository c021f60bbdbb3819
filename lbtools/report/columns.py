"""Lay out a table of text in a given width, breaking lines between words only."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

_GAP = "  "


def table_lines(
    console: Console, heading: Sequence[Text], rows: Sequence[Sequence[Text]], width: int, leading: int = 1
) -> list[Text]:
    """Where that is shorter than wrapping, the `leading` columns get a line of their own above the rest.

    If the longest words of the columns do not fit side by side, each row is run together as a paragraph.
    """
    lines = _in_columns(console, heading, rows, width, leading)
    if max(line.cell_len for line in lines) <= width:
        return lines
    wrapped = (Text(_GAP).join(filter(None, row)).wrap(console, width - len(_GAP)) for row in (heading, *rows))
    return [Text(_GAP * (n > 0)) + _padded(line, 0) for row in wrapped for n, line in enumerate(row)]


def _in_columns(
    console: Console, heading: Sequence[Text], rows: Sequence[Sequence[Text]], width: int, leading: int
) -> list[Text]:
    beside = list(_lines(console, [heading, *rows], width, 0))
    if len(heading) <= leading or (len(beside) <= 2 * len(rows) and max(line.cell_len for line in beside) <= width):
        return beside
    stacked = list(_lines(console, [heading, *rows], width, leading))
    return min(beside, stacked, key=lambda lines: (max(width, *(line.cell_len for line in lines)), len(lines)))


def _lines(console: Console, rows: Sequence[Sequence[Text]], width: int, leading: int) -> Iterator[Text]:
    columns = [[cell.plain for cell in column] for column in zip(*rows, strict=True)][leading:]
    lengths = [[cell_len(line) for cell in column for line in cell.split("\n")] for column in columns]
    natural = [max(column) for column in lengths]
    least = [max((cell_len(word) for cell in column for word in cell.split()), default=0) for column in columns]
    indent = _GAP if leading else ""
    widths = _shrunk(natural, least if leading else [natural[0], *least[1:]], lengths, width - len(indent))
    for index, row in enumerate(rows):
        if leading:
            yield from Text(_GAP).join(filter(None, row[:leading])).wrap(console, width)
        wrapped = [list(cell.wrap(console, size or 1)) for cell, size in zip(row[leading:], widths, strict=True)]
        for parts in zip_longest(*wrapped):
            cells = (_padded(part or Text(), size) for part, size in zip(parts, widths, strict=True))
            line = Text(indent) + Text(_GAP).join(cells)
            line.rstrip()
            yield line
        if index == 0:
            yield Text("─" * min(len(indent) + _span(widths), width))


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
