"""The named laws. Each is one class, which prints, parses and saves by being a subclass of `Law`."""

from lbtools.laws.families.counts import Bernoulli, Binomial, Geometric, NegativeBinomial, Poisson
from lbtools.laws.families.heavy import Cauchy, LogNormal, Pareto, StudentT
from lbtools.laws.families.light import Beta, Exponential, Gamma, Laplace, Normal, Uniform
from lbtools.laws.families.listed import Dirac, Discrete, Mixture, Piecewise

__all__ = [
    "Bernoulli",
    "Beta",
    "Binomial",
    "Cauchy",
    "Dirac",
    "Discrete",
    "Exponential",
    "Gamma",
    "Geometric",
    "Laplace",
    "LogNormal",
    "Mixture",
    "NegativeBinomial",
    "Normal",
    "Pareto",
    "Piecewise",
    "Poisson",
    "StudentT",
    "Uniform",
]
