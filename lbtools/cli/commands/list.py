"""lbtools list"""

import typer

from lbtools.cli.options import Targets


def command(targets: Targets = None) -> None:
    """List claims without running them."""
    from lbtools.claims.running.discovery import select
    from lbtools.report.terminal import print_claims, say

    selection = select(targets or ())
    print_claims(claim.statement for claim, _ in selection.claims.values())
    for error in selection.errors.values():
        say(f"error: {error.witness}", "red")
    raise typer.Exit(1 if selection.errors else 0)
