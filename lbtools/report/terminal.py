"""Results on a terminal. Everything is printed as plain text, so that brackets in a user's words are not markup."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from lbtools.claims.baselines import Change
from lbtools.claims.cells import FilledCell
from lbtools.claims.results import RESULT_COLUMNS, Result, Run, Statement
from lbtools.rates.rates import RATE_COLUMNS
from lbtools.report.columns import table_lines
from lbtools.report.wording import CELL_COLUMNS, EVIDENCE_NOTE, cell_row, facts, rate_remarks, shown_checks, surprise

_STYLES = {"holds": "green", "refuted": "magenta", "inconclusive": "yellow"}


def say(text: str = "", style: str = "", indent: int = 0) -> None:
    """Print a paragraph. A terminal gets it broken between words, and a pipe gets it unbroken."""
    console = _console()
    if indent and console.is_terminal:
        console.print(Padding(_plain(text, style), (0, 0, 0, indent), expand=False))
    else:
        console.print(_plain(re.sub(r"(?m)^(?=.)", " " * indent, text), style), soft_wrap=not console.is_terminal)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str | Text]], indent: int = 0) -> None:
    """Print a table, whose first column is never broken. Into a pipe or a file, no row is wrapped."""
    console = _console()
    cells = [[cell if isinstance(cell, Text) else _plain(cell) for cell in row] for row in rows]
    lines = table_lines(console, [_plain(name, "bold") for name in columns], cells, console.width - indent)
    console.print(Text("\n").join(Text(" " * indent) + line for line in lines), soft_wrap=True)


@contextmanager
def progress(total: int) -> Iterator[Callable[[str], None]]:
    """A bar on standard error, if that is a terminal, and the function that moves it on by one named step."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda name: None
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total)
        yield lambda name: bar.update(task, advance=1, description=name)


def print_run(run: Run) -> None:
    """The table of verdicts, then the witness of each claim that does not hold, then the count."""
    print_table(RESULT_COLUMNS, map(_verdict_row, run.results))
    say()
    _print_remarks(run, [result for result in run.results if result.witness or not result.as_expected])


def print_surprises(run: Run) -> None:
    """Each result that is not the recorded one, then the count."""
    _print_remarks(run, [result for result in run.results if not result.as_expected])


def _print_remarks(run: Run, results: Sequence[Result]) -> None:
    for result in results:
        remark = "; ".join(part for part in (surprise(result), result.witness) if part)
        # An error outside any claim is named after its place, which its message gives already.
        is_placed = result.witness.replace(", line ", ":", 1).startswith(f"{result.id}: ")
        say(result.witness if is_placed else f"{result.id}: {remark}", "" if result.as_expected else "red")
    if results:
        say()
    say(f"{run}.", "bold" if run.as_expected else "bold red")


def print_claims(claims: Iterable[Statement]) -> None:
    """A table, into a pipe. A terminal has no room for that, so a statement goes below the rows that share it."""
    if not _console().is_terminal:
        rows = [(claim.id, claim.source, str(claim.stated or ""), claim.expect, claim.summary) for claim in claims]
        print_table(("claim", "source", "stated", "recorded", "statement"), rows)
        return
    for summary, sharing in groupby(claims, lambda claim: claim.summary):
        for claim in sharing:
            details = "; ".join(filter(None, (claim.source, str(claim.stated or ""), f"recorded: {claim.expect}")))
            _console().print(_plain(claim.id, "bold") + _plain(f"  {details}"))
        if summary:
            say(summary, indent=4)


def print_explanation(result: Result, every_check: bool = False) -> None:
    say(f"{result.id}: {result.verdict_text}", f"bold {_style(result)}")
    if result.claim.text:
        say(result.claim.text, indent=2)
    say()
    for name, value in facts(result):
        say(f"{name + ':':10} {value}".replace("\n", "\n" + " " * 11), indent=2)
    checks, left_out = (result.checks, 0) if every_check else shown_checks(result)
    for index, check in enumerate(checks):
        if index == 0 or check.rate or checks[index - 1].rate:
            say()
        say(
            f"{'premise ' * check.premise}{check.verdict} ({check.evidence}): {check}",
            "" if check else "bold",
            indent=2,
        )
        if check.rate:
            print_table(RATE_COLUMNS, check.rate.rows(), indent=4)
            for remark in rate_remarks(check.rate):
                say(remark, indent=4)
    if left_out:
        say(f"and {left_out} more checks; --all shows them", indent=2)


def print_cells(title: str, cells: Sequence[FilledCell]) -> None:
    say(title, "bold")
    print_table(CELL_COLUMNS, map(cell_row, cells))
    say()
    say(EVIDENCE_NOTE)


def print_changes(changes: Sequence[Change], baseline: str, remarks: Sequence[str]) -> None:
    say()
    for change in changes:
        say(f"{change.id}: {change.what}", "red")
    count = f"{len(changes)} change{'s' * (len(changes) != 1)}" if changes else "No change"
    say(f"{count} from {baseline}{''.join(f'; {remark}' for remark in remarks)}.", "bold red" if changes else "bold")


def _verdict_row(result: Result) -> list[str | Text]:
    *before, verdict, evidence = result.row()
    return [*before, _plain(verdict + ("" if result.as_expected else " !"), _style(result)), evidence]


def _style(result: Result) -> str:
    return _STYLES[result.verdict] if result.as_expected else "red"


def _plain(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), style)


def _console() -> Console:
    console = Console(highlight=False)
    return console if console.is_terminal else Console(highlight=False, width=1000)
