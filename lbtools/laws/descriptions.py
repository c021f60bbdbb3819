"""Laws from text. Nothing in the text is run as code."""

from __future__ import annotations

import re

from lbtools.laws.described import KINDS
from lbtools.laws.law import Law
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.parsing import parse

_WORDS = {"None": lambda: None, "True": lambda: True, "False": lambda: False}


def parse_law(text: str) -> Law:
    """A law from a text such as `Beta(2, 3)` or `Mixture([(1/2, Normal(0, 1)), (1/2, Dirac(3))])`.

    Args:
        text: A call of any named law, or of `Smoothed`, `Truncated`, `Image` or `Perturbed`, as a law prints itself.
            Its numbers are read exactly.

    Raises:
        InputError: The text is malformed, names something unknown, or describes no law.

    Examples:
        >>> parse_law("Smoothed(Uniform(0, 1/2), 1e-3)")
        Smoothed(Uniform(0, 1/2), 1/1000)
    """
    if not isinstance(text, str):
        raise InputError(f"{shown(text)} is not a text")
    # The parser knows only numbers and calls, so these three words become calls.
    law = parse(re.sub(r"\b(None|True|False)\b", r"\1()", text), {**KINDS, **_WORDS})
    if not isinstance(law, Law):
        raise InputError(f"{shown(text)} is not a law; write one such as 'Uniform(0, 1)' or 'Exponential(1)'")
    return law
