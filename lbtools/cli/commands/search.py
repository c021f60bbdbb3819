"""lbtools search"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Goal(StrEnum):
    MEAN = "mean"
    MEDIAN = "median"
    QUANTILE = "quantile"
    TRIMMED = "trimmed"


def _number(help: str, metavar: str = "NUMBER") -> Any:
    return typer.Option(metavar=metavar, help=help)


def command(
    functional: Annotated[Goal, typer.Argument(metavar="FUNCTIONAL", help=f"One of {', '.join(Goal)}.")],
    eps: Annotated[str, _number("The functional must move by more than twice this.")],
    sigma: Annotated[str, _number("The standard deviation of the noise.")],
    base: Annotated[str, _number("The first law of the pair.", "LAW")] = "Uniform(-1, 1)",
    alpha: Annotated[str | None, _number("The level of a quantile, or the part trimmed from each end.")] = None,
    slope: Annotated[str, _number("The most that the density's slope may be, or inf.")] = "1",
    density: Annotated[
        tuple[str, str] | None, _number("Bounds on the density. [default: 1/2 and 3/2 of the base's]", "LEAST MOST")
    ] = None,
    variance: Annotated[str | None, _number("The most that the variance may be.")] = None,
    window: Annotated[
        tuple[str, str] | None, _number("Where the laws may differ. [default: the support]", "LO HI")
    ] = None,
    cells: Annotated[int, _number("The cells of the mesh.", "N")] = 260,
    save: Annotated[Path | None, _number("Save the pair exactly, as JSON.", "PATH")] = None,
) -> None:
    """Find the hardest pair by convex programming.

    Minimises the smoothed KL over piecewise-linear perturbations of the base law, rounds the answer to an exact law
    that is proved to be in the class, and prints its gap and KL beside those of the installed pairs.
    """
    from lbtools.bounds import hardest_pair
    from lbtools.cli.functionals import functional_named
    from lbtools.cli.outputs import require_outputs
    from lbtools.exploration.rivals import rivals
    from lbtools.laws import parse_law
    from lbtools.numerics.errors import InputError
    from lbtools.report.search import print_search

    if save and save.suffix.lower() != ".json":
        raise InputError(f"--save needs a name that ends in .json, and {save} does not")
    require_outputs({"--save": save})
    found = hardest_pair(
        parse_law(base),
        functional_named(functional, alpha),
        eps,
        sigma,
        slope=None if slope == "inf" else slope,
        density=density,
        variance=variance,
        window=window,
        cells=cells,
    )
    try:
        if save:
            found.pair.save(save)
    finally:  # a full disk must not cost the result too
        print_search(found, rivals(found, None if slope == "inf" else slope))
