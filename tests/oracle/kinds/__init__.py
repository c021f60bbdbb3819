"""The kinds of trial, and their mix. Each kind is a function of a random generator and of its own count so far."""

import random

from oracle.kinds import (
    arithmetic,
    assumptions,
    data,
    distances,
    families,
    formulas,
    functionals,
    noise,
    policies,
    rates,
)

# With each, how many of every 100 trials are of that kind. The costly ones are rarer.
KINDS = {
    "arithmetic": (arithmetic.trial, 26),
    "formulas": (formulas.trial, 8),
    "functionals": (functionals.trial, 8),
    "assumptions": (assumptions.trial, 5),
    "distances": (distances.trial, 12),
    "weighted_kl": (distances.weighted_trial, 3),
    "policies": (policies.trial, 3),
    "rates": (rates.trial, 6),
    "families": (families.trial, 13),
    "estimates": (families.estimate_trial, 5),
    "noise": (noise.trial, 6),
    "data": (data.trial, 5),
}
_ROUND = [(kind, place) for kind, (_, share) in KINDS.items() for place in range(share)]


def place_of(index):
    """The kind of trial number `index` in the mix, and its number among those of that kind."""
    rounds, offset = divmod(index, len(_ROUND))
    kind, place = _ROUND[offset]
    return kind, rounds * KINDS[kind][1] + place


def random_trial(kind, seed, number):
    return KINDS[kind][0](random.Random(f"{seed}/{kind}/{number}"), number)
