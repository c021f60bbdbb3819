"""The pairs and claims of Wang, Baharav, Han, Jiao and Tse, "Beyond the Best" (NeurIPS 2022)."""

from collections.abc import Callable

import lbtools as lb
from constructions.beyond_the_best.pairs.atoms import median_atoms
from constructions.beyond_the_best.pairs.bumps import median_bump, paper_profile, printed_lipschitz, trimmed_bump
from constructions.beyond_the_best.pairs.repairs import trimmed_even_bump, trimmed_hollow_bump
from constructions.beyond_the_best.pairs.shifts import dirac_shift, gaussian_shift
from constructions.beyond_the_best.pairs.tails import cubic_tail, shifted_tail, truncated_tail

PAIRS: dict[str, Callable[..., lb.Pair]] = {
    "dirac_shift": dirac_shift,
    "gaussian_shift": gaussian_shift,
    "cubic_tail": cubic_tail,
    "shifted_tail": shifted_tail,
    "truncated_tail": truncated_tail,
    "median_bump": median_bump,
    "median_atoms": median_atoms,
    "trimmed_bump": trimmed_bump,
    "trimmed_even_bump": trimmed_even_bump,
    "trimmed_hollow_bump": trimmed_hollow_bump,
}

__all__ = [
    "PAIRS",
    "cubic_tail",
    "dirac_shift",
    "gaussian_shift",
    "median_atoms",
    "median_bump",
    "paper_profile",
    "printed_lipschitz",
    "shifted_tail",
    "trimmed_bump",
    "trimmed_even_bump",
    "trimmed_hollow_bump",
    "truncated_tail",
]
