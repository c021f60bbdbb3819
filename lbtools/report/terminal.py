"""Results on a terminal. Everything is printed as plain text, so that brackets in a user's words are not markup."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby

from rich.console import Console
from rich.text import Text

from lbtools.claims.baselines import Change
from lbtools.claims.cells import FilledCell
from lbtools.claims.results import RESULT_COLUMNS, Result, Run, Statement
from lbtools.rates.rates import Rate
from lbtools.report.cells import cell_notes, cell_table
from lbtools.report.columns import table_lines
from lbtools.report.wording import (
    facts,
    rate_remarks,
    result_row,
    shown_checks,
    surprise,
    unproved,
)

_STYLES = {"holds": "green", "refuted": "magenta", "inconclusive": "yellow"}
_UNLIMITED = 100_000


def say(text: str = "", style: str = "", indent: int = 0, hang: int = 0) -> None:
    """Print a paragraph, broken between words if the output has a width."""
    show(paragraph(text, style, screen_width(), indent, hang))


def print_table(
    columns: Sequence[str], rows: Iterable[Sequence[str | Text]], indent: int = 0, leading: int = 1
) -> None:
    """Print a table, whose first column is never broken. If the output has no width, no row is wrapped."""
    cells = [[cell if isinstance(cell, Text) else _plain(cell) for cell in row] for row in rows]
    heading, width = [_plain(name, "bold") for name in columns], max(screen_width() - indent, 10)
    show(Text(" " * indent) + line for line in table_lines(Console(), heading, cells, width, leading))


def screen_width() -> int:
    """The terminal's. A pipe or a file has none, unless the variable COLUMNS gives one."""
    console = Console()
    return console.width if console.is_terminal or os.environ.get("COLUMNS", "").isdigit() else _UNLIMITED


def paragraph(text: str, style: str, width: int, indent: int = 0, hang: int = 0) -> list[Text]:
    """Lines after the first are indented by `hang` more."""
    lines = _plain(text, style).wrap(Console(), max(width - indent - hang, 10))
    for line in lines:
        line.rstrip()
    return [Text(" " * (indent + hang * (n > 0)) * bool(line)) + line for n, line in enumerate(lines)]


def show(lines: Iterable[Text]) -> None:
    Console(highlight=False).print(Text("\n").join(lines), soft_wrap=True)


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
    """The table of verdicts, why rates are only fitted, the witness of each row that does not hold, and the count."""
    print_table(RESULT_COLUMNS, map(_verdict_row, run.results), leading=2)
    say()
    if reasons := unproved(run.results):
        say("Fitted, as no proof was found:")
        for reason, names in reasons.items():
            say(f"{', '.join(names)}: {reason}", indent=2, hang=2)
        say()
    _print_remarks(run, [result for result in run.results if result.witness or not result.as_expected])


def print_surprises(run: Run) -> None:
    """Each result that is not the recorded one, then the count."""
    _print_remarks(run, [result for result in run.results if not result.as_expected])


def _print_remarks(run: Run, results: Sequence[Result]) -> None:
    for result in results:
        say(remark(result), "" if result.as_expected else "red", hang=2)
    if results:
        say()
    say(f"{run}.", "bold" if run.as_expected else "bold red")


def remark(result: Result) -> str:
    """A row that does not hold or is not as recorded, with its witness."""
    # An error outside any claim is named after its place, which its message gives already.
    if result.witness.replace(", line ", ":", 1).startswith(f"{result.id}: "):
        return result.witness
    is_refuted, claim = result.verdict == "refuted", result.claim
    weight = f" [{claim.weight.words}]" if is_refuted and claim.weight and claim.paper else ""
    return f"{result.id}: {'; '.join(filter(None, (surprise(result), result.witness)))}{weight}"


def print_claims(claims: Iterable[Statement]) -> None:
    """A table, into a pipe. A terminal has no room for that, so a statement goes below the rows that share it."""
    if screen_width() == _UNLIMITED:
        rows = [(claim.id, claim.source, str(claim.stated or ""), claim.expect, claim.summary) for claim in claims]
        print_table(("claim", "source", "stated", "recorded", "statement"), rows)
        return
    for summary, sharing in groupby(claims, lambda claim: claim.summary):
        for claim in sharing:
            details = "; ".join(filter(None, (claim.source, str(claim.stated or ""), f"recorded: {claim.expect}")))
            show((_plain(claim.id, "bold") + _plain(f"  {details}")).wrap(Console(), screen_width()))
        if summary:
            say(summary, indent=4)


def print_explanation(result: Result, every_check: bool = False) -> None:
    say(f"{result.id}: {result.verdict_text}", f"bold {_style(result)}")
    if result.claim.text:
        say(result.claim.text, indent=2)
    say()
    for name, value in facts(result):
        say(f"{name + ':':10} {value}", indent=2, hang=11)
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
            _print_rate(check.rate)
    if left_out:
        say(f"and {left_out} more checks; --all shows them", indent=2)


def _print_rate(rate: Rate) -> None:
    print_table(rate.columns, rate.rows(), indent=4)
    for text in rate_remarks(rate):
        say(text, indent=4)
    if rate.proof:
        say()
        say(f"Proved: {rate.proof.sentence()}", indent=4, hang=2)
        show([Text("    LaTeX: ") + _plain(rate.proof.latex())])  # unbroken, to be copied


def print_cells(title: str, cells: Sequence[FilledCell]) -> None:
    say(title, "bold")
    print_table(*cell_table(cells))
    say()
    for note in cell_notes(cells):
        say(note)


def print_changes(changes: Sequence[Change], baseline: str, remarks: Sequence[str]) -> None:
    say()
    for change in changes:
        say(f"{change.id}: {change.what}", "red")
    count = f"{len(changes)} change{'s' * (len(changes) != 1)}" if changes else "No change"
    say(f"{count} from {baseline}{''.join(f'; {remark}' for remark in remarks)}.", "bold red" if changes else "bold")


def _verdict_row(result: Result) -> list[str | Text]:
    id, source, *before, verdict, evidence = result_row(result)
    return [
        id,
        _plain(source, "dim"),
        *before,
        _plain(verdict + ("" if result.as_expected else " !"), _style(result)),
        evidence,
    ]


def _style(result: Result) -> str:
    return _STYLES[result.verdict] if result.as_expected else "red"


def _plain(text: str, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text), style)
