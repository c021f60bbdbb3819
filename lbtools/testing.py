"""Rates and claims as tests in any pytest suite."""

import os
import sys
from collections.abc import Callable, Iterable
from typing import TypedDict, Unpack

from lbtools.claims.declaring import Claim
from lbtools.claims.orders import has_rate
from lbtools.claims.results import Result
from lbtools.claims.running.discovery import Target, select
from lbtools.claims.running.evaluation import evaluate
from lbtools.claims.wanted import Wanted
from lbtools.numerics.exact.number import Number
from lbtools.rates.rates import Order, Rate
from lbtools.rates.series import Function

__all__ = ["assert_big_o", "assert_big_omega", "assert_rate", "claim_tests"]


class _Options(TypedDict, total=False):
    up_to_logs: bool
    variable: str
    proved: bool
    start: Number
    deepest: Number
    points: int
    grid: Iterable[Number]


def assert_rate(function: Function, exponent: Number, log_power: Number = 0, **options: Unpack[_Options]) -> Rate:
    """Assert that a function is Θ(ε^exponent · log(1/ε)^log_power), and return its proved or fitted `Rate`.

    Args:
        function: As for `fit_rate`.
        exponent: The stated power of the variable.
        log_power: The stated power of the logarithm.
        **options: Those of `has_rate`: `variable="n"`, `proved=True` if only a proof will do, `up_to_logs=True`, and
            the grid's `start`, `deepest`, `points` and `grid`.

    Raises:
        AssertionError: Unless the verdict is "holds". It gives both rates and the local slopes.
        InputError: If an option is out of range, or the function returns something that is no number.

    Examples:
        >>> assert_rate(lambda eps: eps**1.5 + eps**2, "3/2").settled
        True
    """
    __tracebackhide__ = True
    return _assert(function, exponent, log_power, Order.THETA, options)


def assert_big_o(function: Function, exponent: Number, log_power: Number = 0, **options: Unpack[_Options]) -> Rate:
    """As `assert_rate`, for O: the values may be smaller than stated.

    Args:
        function: As for `fit_rate`.
        exponent: The stated power of the variable.
        log_power: The stated power of the logarithm.
        **options: Those of `has_rate`: `variable="n"`, `proved=True` if only a proof will do, `up_to_logs=True`, and
            the grid's `start`, `deepest`, `points` and `grid`.

    Raises:
        AssertionError: Unless the verdict is "holds". It gives both rates and the local slopes.
        InputError: If an option is out of range, or the function returns something that is no number.

    Examples:
        >>> assert_big_o(lambda n: 1 / n, "-1/2", variable="n").settled
        True
    """
    __tracebackhide__ = True
    return _assert(function, exponent, log_power, Order.O, options)


def assert_big_omega(function: Function, exponent: Number, log_power: Number = 0, **options: Unpack[_Options]) -> Rate:
    """As `assert_rate`, for Ω: the values may be larger than stated.

    Args:
        function: As for `fit_rate`.
        exponent: The stated power of the variable.
        log_power: The stated power of the logarithm.
        **options: Those of `has_rate`: `variable="n"`, `proved=True` if only a proof will do, `up_to_logs=True`, and
            the grid's `start`, `deepest`, `points` and `grid`.

    Raises:
        AssertionError: Unless the verdict is "holds". It gives both rates and the local slopes.
        InputError: If an option is out of range, or the function returns something that is no number.

    Examples:
        >>> assert_big_omega(lambda eps: eps, 2).settled
        True
    """
    __tracebackhide__ = True
    return _assert(function, exponent, log_power, Order.OMEGA, options)


def claim_tests(*targets: Target, seed: int = 0) -> Callable[..., None]:
    """A pytest function with one case for each claim, which passes if the verdict is the recorded one.

    Args:
        *targets: Those of `lbtools.verify`. A file is looked for beside the test file first, and then from the working
            folder.
        seed: The seed from which each row's own is derived.

    Raises:
        InputError: If a target names no claim.

    Examples:
        >>> import lbtools as lb
        >>> test_claims = claim_tests(lb.claim("small")(lambda: lb.at_most(1, 2)))
    """
    import pytest

    folder = os.path.dirname(sys._getframe(1).f_globals.get("__file__", ""))
    selection = select(_located(target, folder) for target in targets)
    cases = {id: claim for id, (claim, _) in selection.claims.items()} | selection.errors

    @pytest.mark.parametrize("claim", [pytest.param(case, id=id) for id, case in cases.items()])
    def test_claim(claim: Claim | Result) -> None:
        __tracebackhide__ = True
        result = evaluate(claim, seed, Wanted(drawn=True)) if isinstance(claim, Claim) else claim
        if result.failure:
            raise AssertionError(result.witness)
        if not result.as_expected:
            rates = [f"{check}\n{_slopes(check.rate)}" for check in result.checks if check.rate]
            witness = "" if any(text.startswith(f"{result.witness}\n") for text in rates) else result.witness
            lines = [f"{result.id}: {result.verdict}, but recorded as {result.claim.expect}", witness, *rates]
            raise AssertionError("\n".join(filter(None, lines)))

    return test_claim


def _located(target: Target, folder: str) -> Target:
    if isinstance(target, str | os.PathLike):
        path = os.path.join(folder, target)
        if os.path.isfile(path.partition("::")[0]):
            return path
    return target


def _assert(function: Function, exponent: Number, log_power: Number, order: Order, options: _Options) -> Rate:
    __tracebackhide__ = True
    with Wanted(drawn=True).applied():  # a failure shows the slopes, and a caller may look at the points
        check = has_rate(function, exponent, order=order, log_power=log_power, **options)
    assert check.rate
    if not check:
        raise AssertionError(f"{check.verdict}: {check}\n{_slopes(check.rate)}")
    return check.rate


def _slopes(rate: Rate) -> str:
    rows = [rate.columns, *rate.rows()]
    widths = [max(len(row[column]) for row in rows) for column in range(len(rate.columns))]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([*lines, rate.note]).rstrip()
