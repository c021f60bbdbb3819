"""The f-divergences, one in each file. A new file here is found by itself, and becomes `lb.<name>`."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module

from lbtools.distances.divergence import Divergence


@cache
def listed() -> tuple[Divergence, ...]:
    """One of each divergence in this folder."""
    modules = (import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__))
    kinds = [
        kind()
        for module in modules
        for kind in vars(module).values()
        if isinstance(kind, type) and issubclass(kind, Divergence) and kind.__module__ == module.__name__
    ]
    return tuple(kinds)
