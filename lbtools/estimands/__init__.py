"""What is estimated, and over which class of laws: functionals and assumptions."""

from lbtools.estimands.assumption import Assumption, Membership
from lbtools.estimands.assumptions import BoundedVariance, RegularQuantile, RegularTail, RegularTrimming
from lbtools.estimands.conditional_mean import ConditionalMean
from lbtools.estimands.functional import Functional
from lbtools.estimands.functionals import (
    Maximum,
    Mean,
    Median,
    Minimum,
    Quantile,
    QuantileMean,
    QuantileUnionMean,
    TrimmedMean,
)

__all__ = [
    "Assumption",
    "BoundedVariance",
    "ConditionalMean",
    "Functional",
    "Maximum",
    "Mean",
    "Median",
    "Membership",
    "Minimum",
    "Quantile",
    "QuantileMean",
    "QuantileUnionMean",
    "RegularQuantile",
    "RegularTail",
    "RegularTrimming",
    "TrimmedMean",
]
