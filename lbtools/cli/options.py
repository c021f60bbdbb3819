"""Arguments and options that several commands share."""

from typing import Annotated

import typer

Targets = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="TARGET",
        help="The start of an id, a FILE.py of your own claims, or FILE.py::PREFIX. With none, all installed claims.",
        show_default=False,
    ),
]
Jobs = Annotated[int | None, typer.Option("--jobs", "-j", metavar="N", help="Processes to use. [default: all cores]")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed from which every simulation's own is derived.")]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Stop a claim after this long. [default: its own limit, or 300]")
]
