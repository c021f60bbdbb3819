"""A second method for what lbtools computes, and seeded random trials on which to compare the two.

A trial is a line of code for lbtools, and a judge of its result. The judges work by plain quadrature, in floats or in
a private mpmath context, or know the truth by construction. Only `running` imports lbtools.
"""

from oracle.kinds import KINDS, random_trial
from oracle.kinds.distances import DISTANCES, Case, judge
from oracle.pairs import FAMILIES, random_pair
from oracle.running import build, enclose, run
from oracle.trials import STATUSES, Outcome, Trial

__all__ = [
    "DISTANCES",
    "FAMILIES",
    "KINDS",
    "STATUSES",
    "Case",
    "Outcome",
    "Trial",
    "build",
    "enclose",
    "judge",
    "random_pair",
    "random_trial",
    "run",
]
