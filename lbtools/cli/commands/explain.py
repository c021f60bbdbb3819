"""lbtools explain"""

from typing import Annotated

import typer

from lbtools.cli.options import Jobs, Seed, TimeLimit


def command(
    claims: Annotated[
        list[str],
        typer.Argument(metavar="ID", help="A claim, one row of it such as ID/beta=2, or FILE.py::ID."),
    ],
    every_check: Annotated[bool, typer.Option("--all", help="Show every check of a claim that makes many.")] = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    time_limit: TimeLimit = None,
) -> None:
    """Show how one claim gets its verdict.

    Runs it, and prints the statement, the pair, the values with their local slopes, the witness of a refutation,
    and each proved rate as a sentence, in text and in LaTeX.
    """
    from lbtools.claims.running.discovery import select
    from lbtools.cli.running import exit_for, run_with_progress
    from lbtools.report.terminal import print_explanation, say

    run = run_with_progress(select(claims, whole_ids=True), seed, jobs, None, time_limit, drawn=True)
    for index, result in enumerate(run.results):
        if index:
            say()
        print_explanation(result, every_check)
    raise exit_for(run)
