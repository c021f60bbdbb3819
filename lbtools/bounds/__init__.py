"""Pairs of laws, the Le Cam bounds that they give, sampling policies, and the search for the hardest pair."""

from lbtools.bounds.bandits.policies import TwoStagePolicy
from lbtools.bounds.bandits.pulls import LowerBound, offline_bound, online_bound
from lbtools.bounds.families import separating_pair
from lbtools.bounds.pair import Pair
from lbtools.bounds.search import SearchResult, hardest_pair

__all__ = [
    "LowerBound",
    "Pair",
    "SearchResult",
    "TwoStagePolicy",
    "hardest_pair",
    "offline_bound",
    "online_bound",
    "separating_pair",
]
