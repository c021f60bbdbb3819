"""Pairs of laws, the lower bounds that they give in samples and in pulls, and the search for the hardest pair."""

from lbtools.bounds.bandits.policies import TwoStagePolicy
from lbtools.bounds.bandits.pulls import LowerBound, offline_bound, online_bound
from lbtools.bounds.families import separating_pair
from lbtools.bounds.pair import Pair
from lbtools.bounds.samples.bound import SampleBound
from lbtools.bounds.samples.cubes import Coordinate, assouad
from lbtools.bounds.samples.fano import fano
from lbtools.bounds.samples.fuzzy import fuzzy_hypotheses
from lbtools.bounds.samples.packing import fano_packing, varshamov_gilbert
from lbtools.bounds.samples.two_points import le_cam
from lbtools.bounds.search import SearchResult, hardest_pair

__all__ = [
    "Coordinate",
    "LowerBound",
    "Pair",
    "SampleBound",
    "SearchResult",
    "TwoStagePolicy",
    "assouad",
    "fano",
    "fano_packing",
    "fuzzy_hypotheses",
    "hardest_pair",
    "le_cam",
    "offline_bound",
    "online_bound",
    "separating_pair",
    "varshamov_gilbert",
]
