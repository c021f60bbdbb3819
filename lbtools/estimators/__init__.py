"""Arms, estimators that pull them, and their risk and cost: simulated, computed, or proved for a whole class."""

from lbtools.estimators.arms import Arms, BernoulliArms, GaussianArms
from lbtools.estimators.elimination import EliminationEstimator
from lbtools.estimators.estimator import Estimate, Estimator
from lbtools.estimators.guaranteed.debiased import DebiasedTrimmedMean
from lbtools.estimators.guaranteed.guarantee import Guarantee
from lbtools.estimators.guaranteed.hinge import HingeTrimmedMean
from lbtools.estimators.guaranteed.secant import SecantQuantile
from lbtools.estimators.multilevel_quantile import MultilevelQuantile
from lbtools.estimators.multilevel_trimmed import MultilevelTrimmedMean
from lbtools.estimators.simulation import Simulation, simulate
from lbtools.estimators.uniform import UniformEstimator

__all__ = [
    "Arms",
    "BernoulliArms",
    "DebiasedTrimmedMean",
    "EliminationEstimator",
    "Estimate",
    "Estimator",
    "GaussianArms",
    "Guarantee",
    "HingeTrimmedMean",
    "MultilevelQuantile",
    "MultilevelTrimmedMean",
    "SecantQuantile",
    "Simulation",
    "UniformEstimator",
    "simulate",
]
