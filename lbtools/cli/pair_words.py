"""The words by which `measure` and `explore` name a pair and its own parameters."""

from typing import Annotated

import typer

SETTINGS = {"ignore_unknown_options": True}

PairWords = Annotated[
    list[str],
    typer.Argument(
        metavar="PAIR",
        help="An installed pair such as median_bump, FILE.py or FILE.py::FUNCTION; then its parameters, as --k 3.",
    ),
]


def split(words: list[str]) -> tuple[str, dict[str, str]]:
    """The pair's name and its parameters, written as `--k 3` or `--k=3`."""
    from lbtools.numerics.errors import InputError

    names, params, rest = [], {}, iter(words)
    for word in rest:
        if not word.startswith("-"):
            names.append(word)
            continue
        key, equals, value = word.lstrip("-").partition("=")
        if not equals and ((value := next(rest, "--")).startswith("--")):
            raise InputError(f"{word} is no option of this command, and as a parameter of the pair it needs a value")
        params[key.replace("-", "_")] = value
    if len(names) != 1:
        raise InputError(f"name one pair, not {' and '.join(names) or 'none'}; its parameters are written as --k 3")
    return names[0], params
