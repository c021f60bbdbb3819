"""A functional as the command line names it."""

from lbtools.estimands import Functional, Maximum, Mean, Median, Minimum, Quantile, TrimmedMean
from lbtools.numerics.errors import InputError


def functional_named(name: str, alpha: str | None) -> Functional:
    if name in ("quantile", "trimmed"):
        if alpha is None:
            raise InputError(f"{name} needs --alpha, such as --alpha 1/4")
        return Quantile(alpha) if name == "quantile" else TrimmedMean(alpha)
    if alpha is not None:
        raise InputError(f"--alpha goes with quantile and trimmed, not with {name}")
    return {"mean": Mean(), "median": Median(), "max": Maximum(), "min": Minimum()}[name]
