"""lbtools measure"""

from typing import TYPE_CHECKING, Annotated

import typer

from lbtools.cli.pair_words import SETTINGS, PairWords, split

if TYPE_CHECKING:
    from lbtools.bounds import Pair
    from lbtools.noise import Noise

__all__ = ["SETTINGS", "command"]


def command(
    words: PairWords,
    eps: Annotated[str | None, typer.Option(metavar="NUMBER", help="The ε at which to build the pair.")] = None,
    sigma: Annotated[str, typer.Option(metavar="NUMBER", help="The standard deviation of Gaussian noise.")] = "0",
    digits: Annotated[int, typer.Option(metavar="N", help="True digits of each value.")] = 10,
    noise: Annotated[
        str | None, typer.Option(metavar="KIND(NUMBER)", help="How the laws are observed, such as 'LaplaceNoise(1)'.")
    ] = None,
) -> None:
    """Print a pair's gap and every distance.

    With --sigma or --noise, or if the pair has a noise of its own, each distance is given without noise and with it.
    PAIR may also be a FILE.json that `lbtools search` or Pair.save wrote; it needs no --eps.
    """
    from lbtools.exploration.measurement import distances
    from lbtools.exploration.survey import with_noise
    from lbtools.noise.reading import read_noise
    from lbtools.numerics.errors import InputError, PrecisionError
    from lbtools.numerics.limits import bits_for
    from lbtools.report.terminal import print_table, progress, say

    bits_for(digits)
    gaussian = read_noise(sigma, None)
    pair, named = _pair(*split(words), eps, noise)
    if gaussian and named:
        raise InputError("give either --sigma or --noise, not both: --sigma S is short for --noise 'GaussianNoise(S)'")
    pair = with_noise(pair, gaussian or named or pair.noise)
    columns: dict[str, Noise | None] = {"σ = 0" if gaussian or not pair.noise else "no noise": None}
    if pair.noise:
        columns[f"σ = {sigma}" if gaussian else repr(pair.noise)] = pair.noise
    gap = pair.gap(digits)
    say(pair.title, "bold")
    say(f"gap in the {pair.functional.name}: {gap.format(digits)}{'' if gap.certified else ' (not certified)'}")
    say()
    table, rows, failures = list(distances(pair)), [], []
    with progress(len(table)) as advance:
        for name, distance in table:
            rows.append([name])
            for heading, seen_through in columns.items():
                try:
                    value = distance(noise=seen_through, digits=digits)
                    rows[-1].append(value.format(digits) + ("" if value.certified else " (not certified)"))
                except (InputError, PrecisionError) as error:
                    rows[-1].append("not reached")
                    failures.append(f"{name} ({heading}): {error}")
            advance(name)
    print_table(("distance", *columns), rows)
    for failure in failures:
        say(failure, "red")
    raise typer.Exit(1 if failures else 0)


def _pair(target: str, params: dict[str, str], eps: str | None, noise: str | None) -> "tuple[Pair, Noise | None]":
    from lbtools.bounds import Pair
    from lbtools.exploration.sources import family_and_noise
    from lbtools.noise.reading import parse_noise
    from lbtools.numerics.errors import InputError
    from lbtools.numerics.exact.number import positive

    if target.lower().endswith(".json"):
        if eps is not None or params:
            raise InputError(f"{target} holds one fixed pair, so it takes no --{next(iter(params), 'eps')}")
        return Pair.load(target), None if noise is None else parse_noise(noise)
    family, named = family_and_noise(target, params, noise)
    if eps is None:
        raise InputError(f"{family.name} needs --eps, such as --eps 1e-8")
    pair = family(positive(eps, "eps"))
    return Pair(pair.first, pair.second, pair.functional, pair.eps, pair.assumption, str(family), pair.noise), named
