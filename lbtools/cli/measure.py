"""lbtools measure"""

from typing import TYPE_CHECKING, Annotated

import typer

from lbtools.cli.pair_words import SETTINGS, PairWords, split

if TYPE_CHECKING:
    from lbtools.bounds import Pair

__all__ = ["SETTINGS", "command"]


def command(
    words: PairWords,
    eps: Annotated[str | None, typer.Option(metavar="NUMBER", help="The ε at which to build the pair.")] = None,
    sigma: Annotated[str, typer.Option(metavar="NUMBER", help="The standard deviation of the noise.")] = "0",
    digits: Annotated[int, typer.Option(metavar="N", help="True digits of each value.")] = 10,
) -> None:
    """Print a pair's gap and every distance.

    With --sigma, each distance is given without noise and with it. PAIR may also be a FILE.json that `lbtools search`
    or Pair.save wrote; it needs no --eps.
    """
    from lbtools.exploration.measurement import distances
    from lbtools.numerics.errors import PrecisionError
    from lbtools.numerics.exact.number import ZERO, positive
    from lbtools.numerics.limits import bits_for
    from lbtools.report.terminal import print_table, progress, say

    bits_for(digits)
    sigmas = sorted({ZERO, positive(sigma, "sigma", or_zero=True)})
    pair = _pair(*split(words), eps)
    gap = pair.gap(digits)
    say(pair.title, "bold")
    say(f"gap in the {pair.functional.name}: {gap.format(digits)}{'' if gap.certified else ' (not certified)'}")
    say()
    table, rows, failures = list(distances(pair)), [], []
    with progress(len(table)) as advance:
        for name, distance in table:
            rows.append([name])
            for noise in sigmas:
                try:
                    value = distance(sigma=noise, digits=digits)
                    rows[-1].append(value.format(digits) + ("" if value.certified else " (not certified)"))
                except PrecisionError as error:
                    rows[-1].append("not reached")
                    failures.append(f"{name} at σ = {sigma if noise else 0}: {error}")
            advance(name)
    print_table(("distance", *(f"σ = {sigma if noise else 0}" for noise in sigmas)), rows)
    for failure in failures:
        say(failure, "red")
    raise typer.Exit(1 if failures else 0)


def _pair(target: str, params: dict[str, str], eps: str | None) -> "Pair":
    from lbtools.bounds import Pair
    from lbtools.exploration.sources import find_family
    from lbtools.numerics.errors import InputError
    from lbtools.numerics.exact.number import positive

    if target.lower().endswith(".json"):
        if eps is not None or params:
            raise InputError(f"{target} holds one fixed pair, so it takes no --{next(iter(params), 'eps')}")
        return Pair.load(target)
    family = find_family(target, params)
    if eps is None:
        raise InputError(f"{family.name} needs --eps, such as --eps 1e-8")
    pair = family(positive(eps, "eps"))
    return Pair(pair.first, pair.second, pair.functional, pair.eps, pair.assumption, str(family))
