"""Prove a rate for all small ε."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbtools.asymptotics.following import follow
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.precision import working_precision
from lbtools.rates.notation import Variable
from lbtools.rates.proof import RateProof

_BITS = 64


def prove_rate(function: Callable[[Exact], Any], factor: Number = 2, variable: str = "eps") -> RateProof:
    """Prove that function(ε) lies between two constants times ε^a · log(1/ε)^b, for every ε up to a stated bound.

    The function is called once, with an `Exact` that stands for all small ε. It may use arithmetic, rational powers,
    `lb.sqrt`, `lb.log`, `lb.exp`, comparisons, floors, laws, distances, functionals and the bounds on pulls. Nothing
    is fitted or sampled: what comes back is certified, and what cannot be followed is refused.

    Args:
        function: From ε to a positive number, such as a divergence between two laws built from ε.
        factor: The most that `upper / lower` may be, above 1. A narrower band holds on a shorter range.
        variable: "eps", or "n" for a function of n → ∞, whose exponent is then the power of n.

    Returns:
        The exponents, the limiting constant, the band and its range, as a `RateProof`.

    Raises:
        NoProof: If a step cannot be followed, even one whose error the function catches; the message names it and its
            line. Also if the value is 0, negative or infinite, or its ratio to such a power has no limit.
        InputError: If `function` is not callable, `factor` is not above 1, or `variable` is neither word.

    Examples:
        >>> import lbtools as lb
        >>> prove_rate(lambda eps: eps**2 + "1e-4000" * eps)
        <RateProof: 1.00000e-4000 ε, proved for ε ≤ 5e-4001>
        >>> prove_rate(lambda n: lb.log(n + 1) / lb.sqrt(n), variable="n").log_power
        Fraction(1, 1)
    """
    if not callable(function):
        raise InputError(
            f"function must be a function of {variable}, such as lambda eps: eps**2, not {shown(function)}"
        )
    if not (most := exact(factor, "factor")) > 1:
        raise InputError(f"factor must be above 1, not {most.brief()}")
    if variable not in tuple(Variable):
        raise InputError(f'variable must be "eps" or "n", not {shown(variable)}')
    kind = Variable(variable)
    size, band = follow(lambda eps: function(kind.at(eps)), most)
    with working_precision(2 * _BITS):
        constant = Enclosure.of_ball(size.limit.ball(), _BITS)
    exponent, log_power = kind.sign * size.order.power, -size.order.over_log
    return RateProof(exponent, log_power, constant, band.lower, band.upper, band.up_to, kind)
