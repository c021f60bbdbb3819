"""Laws on the line, perturbations of them, and laws with matched moments."""

from lbtools.laws.bumps import BumpProfile, bump, bump_profile, smooth_bump
from lbtools.laws.custom import Density
from lbtools.laws.descriptions import parse_law
from lbtools.laws.families import (
    Bernoulli,
    Beta,
    Binomial,
    Cauchy,
    Dirac,
    Discrete,
    Exponential,
    Gamma,
    Geometric,
    Laplace,
    LogNormal,
    Mixture,
    NegativeBinomial,
    Normal,
    Pareto,
    Piecewise,
    Poisson,
    StudentT,
    Uniform,
)
from lbtools.laws.law import Law
from lbtools.laws.perturbation import Perturbation
from lbtools.laws.priors.approximation import ApproximationPair, approximation_pair
from lbtools.laws.priors.gauss import gauss_pair, gauss_rule
from lbtools.laws.priors.matching import matched_pair
from lbtools.laws.scipy_laws import from_scipy

__all__ = [
    "ApproximationPair",
    "Bernoulli",
    "Beta",
    "Binomial",
    "BumpProfile",
    "Cauchy",
    "Density",
    "Dirac",
    "Discrete",
    "Exponential",
    "Gamma",
    "Geometric",
    "Laplace",
    "Law",
    "LogNormal",
    "Mixture",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "Perturbation",
    "Piecewise",
    "Poisson",
    "StudentT",
    "Uniform",
    "approximation_pair",
    "bump",
    "bump_profile",
    "from_scipy",
    "gauss_pair",
    "gauss_rule",
    "matched_pair",
    "parse_law",
    "smooth_bump",
]
