"""Laws on the line, perturbations of them, and laws with matched moments."""

from lbtools.laws.bumps import BumpProfile, bump, bump_profile
from lbtools.laws.custom import Density, from_scipy
from lbtools.laws.descriptions import parse_law
from lbtools.laws.families import Beta, Dirac, Discrete, Exponential, Mixture, Normal, Piecewise, Uniform
from lbtools.laws.law import Law
from lbtools.laws.perturbation import Perturbation
from lbtools.laws.priors.approximation import ApproximationPair, approximation_pair
from lbtools.laws.priors.gauss import gauss_pair, gauss_rule
from lbtools.laws.priors.matching import matched_pair

__all__ = [
    "ApproximationPair",
    "Beta",
    "BumpProfile",
    "Density",
    "Dirac",
    "Discrete",
    "Exponential",
    "Law",
    "Mixture",
    "Normal",
    "Perturbation",
    "Piecewise",
    "Uniform",
    "approximation_pair",
    "bump",
    "bump_profile",
    "from_scipy",
    "gauss_pair",
    "gauss_rule",
    "matched_pair",
    "parse_law",
]
