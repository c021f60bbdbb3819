"""lbtools table"""

from pathlib import Path
from typing import Annotated

import typer

from lbtools.cli.options import Jobs, Scheduler, Seed, Targets, TimeLimit


def command(
    targets: Targets = None,
    saved: Annotated[
        Path | None, typer.Option("--from", metavar="PATH", help="Read a run saved by `verify --json`; run nothing.")
    ] = None,
    latex: Annotated[Path | None, typer.Option(metavar="PATH", help="Also write the table as LaTeX.")] = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = None,
) -> None:
    """Print a paper's rates beside the bounds found.

    Runs the claims that fill a cell of a printed table. For each reading of the assumptions, it shows the best lower
    and upper bound that they find, and whether these close the cell.
    """
    from lbtools.claims.cells import filled_tables
    from lbtools.claims.running.discovery import select
    from lbtools.cli.running import exit_for, run_with_progress
    from lbtools.numerics.errors import InputError
    from lbtools.numerics.files import require_writable, write_atomically
    from lbtools.report.latex import cells_latex
    from lbtools.report.loading import load_run
    from lbtools.report.terminal import print_cells, print_surprises, say

    if latex:
        require_writable(latex)
    if saved and targets:
        raise InputError("give either claims to run or --from, not both")
    if saved:
        run = load_run(saved)
    else:
        selection = select(targets or ())
        selection.claims = {id: entry for id, entry in selection.claims.items() if entry[0].statement.cell}
        run = run_with_progress(selection, seed, jobs, scheduler, time_limit)
    tables = filled_tables(run.results)
    if not tables and run.as_expected:
        raise InputError("none of these claims fills a cell of a table")
    for title, cells in tables.items():
        print_cells(title, cells)
    named = {each.reading for cells in tables.values() for cell in cells for each in cell.readings}
    for name, meaning in (item for paper in run.papers for item in paper.readings.items() if item[0] in named):
        say(f"On the {name} reading, {meaning}.")
    if not run.as_expected:
        say()
        print_surprises(run)
    if latex:
        write_atomically(latex, cells_latex(tables))
    raise typer.Exit(1) if saved and run.partial else exit_for(run)
