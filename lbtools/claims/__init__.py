"""Claims: declaring them, judging them and running them."""

from lbtools.claims.check import Check, cross_check, premise
from lbtools.claims.comparisons import at_least, at_most, belongs, equal, is_true
from lbtools.claims.declaring import claim, figure, rate_claim
from lbtools.claims.orders import has_rate
from lbtools.claims.paper import Finding, Paper
from lbtools.claims.plots import Curve, Plot
from lbtools.claims.results import Result, Run
from lbtools.claims.running.runner import verify
from lbtools.claims.tables import Table

__all__ = [
    "Check",
    "Curve",
    "Finding",
    "Paper",
    "Plot",
    "Result",
    "Run",
    "Table",
    "at_least",
    "at_most",
    "belongs",
    "claim",
    "cross_check",
    "equal",
    "figure",
    "has_rate",
    "is_true",
    "premise",
    "rate_claim",
    "verify",
]
