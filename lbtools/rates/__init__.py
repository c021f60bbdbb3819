"""Rates, fitted and proved. This layer knows no claim."""

from lbtools.rates.fitting.descent import fit_rate
from lbtools.rates.proof import RateProof
from lbtools.rates.proving import prove_rate
from lbtools.rates.rates import Rate, StatedRate
from lbtools.rates.values import ConfidenceInterval, Noisy
from lbtools.rates.verdicts import Evidence, Verdict

__all__ = [
    "ConfidenceInterval",
    "Evidence",
    "Noisy",
    "Rate",
    "RateProof",
    "StatedRate",
    "Verdict",
    "fit_rate",
    "prove_rate",
]
