"""lbtools verify"""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lbtools.cli.options import Jobs, Scheduler, Seed, Targets, TimeLimit

if TYPE_CHECKING:
    from lbtools.claims.results import Run
    from lbtools.claims.running.discovery import Selection


def command(
    targets: Targets = None,
    every_row: Annotated[bool, typer.Option("--all", help="Print every row, as a target does.")] = False,
    json: Annotated[Path | None, typer.Option(metavar="PATH", help="Save the run, with every enclosure.")] = None,
    baseline: Annotated[Path | None, typer.Option(metavar="PATH", help="Compare with a run saved by --json.")] = None,
    report: Annotated[Path | None, typer.Option(metavar="PATH", help="Write a self-contained HTML page.")] = None,
    latex: Annotated[Path | None, typer.Option(metavar="PATH", help="Write the table of verdicts as LaTeX.")] = None,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save the page's figures here.")] = None,
    figure_format: Annotated[str, typer.Option(metavar="pdf|svg", help="The format of --figures.")] = "pdf",
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    time_limit: TimeLimit = None,
) -> None:
    """Check claims and print their verdicts.

    With no target it prints one screen: what stands, what falls, and how sure that is.

    Exits with 0 if each verdict is the recorded one and nothing departs from the baseline, and with 1 otherwise.
    After Ctrl-C the claims that finished are still printed and saved, marked as a partial run.
    """
    from lbtools.claims.running.discovery import select
    from lbtools.cli.outputs import each_in_turn, prepare_folder, require_outputs
    from lbtools.cli.running import exit_for, run_with_progress, uninterrupted
    from lbtools.numerics.files import write_atomically
    from lbtools.report.first_screen import print_first_screen
    from lbtools.report.latex import verdicts_latex
    from lbtools.report.loading import load_run
    from lbtools.report.saving import save_run
    from lbtools.report.terminal import print_run

    require_outputs({"--json": json, "--report": report, "--latex": latex}, baseline)
    old = load_run(baseline) if baseline else None
    selection = select(targets or ())
    if figures:
        prepare_folder(figures, figure_format)
    run = run_with_progress(selection, seed, jobs, scheduler, time_limit, bool(report or figures), baseline=old)
    with each_in_turn() as attempt:
        if json:
            with uninterrupted():
                attempt(lambda: save_run(run, json))
        (print_run if targets or every_row else print_first_screen)(run)
        unchanged = old is None or _compare(old, run, selection, str(baseline))
        if latex:
            attempt(lambda: write_atomically(latex, verdicts_latex(run)))
        if report:
            from lbtools.report.run_page import run_page

            attempt(lambda: write_atomically(report, run_page(run)))
        if figures:
            attempt(lambda: _save_figures(run, figures, figure_format))
    raise exit_for(run, unchanged)


def _save_figures(run: "Run", folder: Path, format: str) -> None:
    from lbtools.report.drawing import rate_plot, save_figure

    plots = list(run.figures.items())
    for result in run.results:
        plots += [(result.id, plot) for check in result.checks if (plot := rate_plot(check, result.id))]
    names: set[str] = set()
    for id, plot in plots:
        name = re.sub(r"[^\w.=,-]", "_", id).lstrip(".")[:150]
        while name.lower() in names:
            name += "+"
        names.add(name.lower())
        save_figure(plot, folder / f"{name}.{format}")


def _compare(old: "Run", run: "Run", selection: "Selection", name: str) -> bool:
    """Print how the run departs from the baseline, and return whether it does not."""
    from lbtools.claims.baselines import Change, changes
    from lbtools.claims.running.discovery import installed_ids
    from lbtools.report.terminal import print_changes

    before, now = ({result.id for result in some.results} for some in (old, run))
    absent = before - now - set(run.unfinished)
    not_run = absent & selection.passed_over
    if absent - not_run:
        not_run |= absent & installed_ids()
    found = changes(old, run, not_run)
    if not (before & now or found or run.partial):
        found = [Change(name, "it has no claim in common with this run, so nothing was compared")]
    remarks = [f"{len(before & now)} compared"]
    remarks += [f"{len(ids)} {what}" for ids, what in ((now - before, "new"), (not_run, "not asked for")) if ids]
    print_changes(found, name, remarks + ["the baseline is a partial run"] * old.partial)
    return not found
