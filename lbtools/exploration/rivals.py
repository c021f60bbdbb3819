"""The installed pairs, measured as the search's own pair was."""

from __future__ import annotations

from dataclasses import dataclass

from lbtools.bounds.search import SearchResult
from lbtools.distances import kl
from lbtools.exploration.sources import NamedFamily, installed_families, own_parameters
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import EpsilonTooLarge, InputError, PrecisionError
from lbtools.numerics.exact.number import Number
from lbtools.rates.grid import first_that_exists


@dataclass(frozen=True)
class Rival:
    """An installed pair at the same ε and σ. `remark` says why it has no values, or how it differs."""

    name: str
    gap: Enclosure | None
    kl: Enclosure | None
    remark: str


def rivals(found: SearchResult, slope: Number | None) -> list[Rival]:
    """Those for the same functional. A pair that has the parameters alpha or c2 is given the search's."""
    functional, eps, measured = found.pair.functional, found.pair.eps, []
    assert eps is not None and functional.levels is not None
    low, high = functional.levels
    offered = {"alpha": low if 0 < low < high else None, "c2": slope}
    for name, function in installed_families().items():
        own = own_parameters(function)
        family = NamedFamily(name, function, {k: v for k, v in offered.items() if k in own and v is not None})
        try:
            if first_that_exists(family, min(eps, eps / (1 + eps)))[1].functional != functional:
                continue
        except (InputError, TypeError):  # it needs other parameters
            continue
        try:
            pair = family(eps)
            gap, divergence = pair.gap(), kl(pair.first, pair.second, found.sigma, digits=6)
        except EpsilonTooLarge as error:
            measured.append(Rival(name, None, None, f"exists only up to ε = {error.largest.enclosure().format(3)}"))
        except (InputError, PrecisionError) as error:
            measured.append(Rival(name, None, None, str(error)))
        else:
            remarks = ["another base law"] * (pair.first != found.pair.first) + ["the gap is far smaller"] * (gap < eps)
            measured.append(Rival(name, gap, divergence, "; ".join(remarks)))
    return measured
