"""lbtools explore"""

from pathlib import Path
from typing import Annotated

import typer

from lbtools.cli.pair_words import SETTINGS, PairWords, split

__all__ = ["SETTINGS", "command"]


def command(
    words: PairWords,
    companions: Annotated[
        list[str] | None,
        typer.Option("--with", metavar="PAIR", help="Another pair to use in the bounds; it shares the parameters."),
    ] = None,
    start: Annotated[str, typer.Option(metavar="NUMBER", help="The largest ε to try.")] = "0.01",
    deepest: Annotated[str | None, typer.Option(metavar="NUMBER", help="The smallest ε. [default: 1e-60]")] = None,
    plots: Annotated[bool, typer.Option(help="Draw the laws, their difference, and KL against σ.")] = True,
    report: Annotated[Path | None, typer.Option(metavar="PATH", help="Write a self-contained HTML page.")] = None,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Save the three pictures here.")] = None,
    figure_format: Annotated[str, typer.Option(metavar="pdf|svg", help="The format of --figures.")] = "pdf",
    noise: Annotated[
        str | None, typer.Option(metavar="KIND(NUMBER)", help="How the laws are observed, such as 'LaplaceNoise(1)'.")
    ] = None,
) -> None:
    """Find what rates and bounds a pair gives.

    Checks that both laws are valid and in the class, and counts the matched moments. Then proves or fits the exponents
    of the gap, the distances, the noise threshold, and the samples and pulls needed.
    """
    from functools import partial

    from lbtools.cli.outputs import each_in_turn, prepare_folder, require_outputs
    from lbtools.exploration.exploring import stages
    from lbtools.exploration.sources import family_and_noise, find_family
    from lbtools.numerics.errors import InputError
    from lbtools.numerics.files import write_atomically
    from lbtools.report.exploration import exploration_page, print_stages

    target, params = split(words)
    if target.lower().endswith(".json"):
        raise InputError(f"{target} holds one pair, and a rate needs a function of ε; try `lbtools measure {target}`")
    family, observed = family_and_noise(target, params, noise)
    others = tuple(find_family(name, {}).sharing(family) for name in companions or ())
    require_outputs({"--report": report})
    if figures:
        prepare_folder(figures, figure_format)
    title = str(family) + "".join(f", together with {other.name}" for other in others)
    pictured = plots or bool(report or figures)
    found = stages(family, others, start, deepest, pictured, observed, drawn=bool(report), second_core=True)
    whole = print_stages(found, title, plots)
    with each_in_turn() as attempt:
        if report:
            attempt(partial(write_atomically, report, exploration_page(whole, title)))
        if figures:
            from lbtools.report.drawing import save_figure

            for name, plot in whole.plots.items():
                attempt(partial(save_figure, plot, figures / f"{name}.{figure_format}"))
