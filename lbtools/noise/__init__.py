"""How a parameter is observed: with Gaussian or Laplace noise added, or through binomial or Poisson counts."""

from lbtools.noise.binomial import BinomialCounts
from lbtools.noise.gaussian import GaussianNoise
from lbtools.noise.laplace import LaplaceNoise
from lbtools.noise.noise import Noise
from lbtools.noise.poisson import PoissonCounts

__all__ = ["BinomialCounts", "GaussianNoise", "LaplaceNoise", "Noise", "PoissonCounts"]
