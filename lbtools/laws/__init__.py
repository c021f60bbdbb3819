"""Laws on the line, perturbations of them, and laws with matched moments."""

from lbtools.laws.bumps import BumpProfile, bump, bump_profile
from lbtools.laws.custom import Density, from_scipy
from lbtools.laws.descriptions import parse_law
from lbtools.laws.families import Beta, Dirac, Discrete, Exponential, Mixture, Normal, Piecewise, Uniform
from lbtools.laws.law import Law
from lbtools.laws.perturbation import Perturbation
from lbtools.laws.quadrature_pairs import gauss_pair, gauss_rule

__all__ = [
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
    "bump",
    "bump_profile",
    "from_scipy",
    "gauss_pair",
    "gauss_rule",
    "parse_law",
]
