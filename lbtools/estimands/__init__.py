"""What is estimated, and over which class of laws: functionals and assumptions."""

from lbtools.estimands.assumptions import (
    Assumption,
    BoundedVariance,
    Membership,
    RegularQuantile,
    RegularTail,
    RegularTrimming,
)
from lbtools.estimands.functionals import (
    ConditionalMean,
    Functional,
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
