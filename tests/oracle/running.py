"""Running a trial's code. This is the only module of the oracle that imports lbtools."""

import functools
from dataclasses import replace

from oracle import writing
from oracle.trials import Outcome

PRELUDE = """\
import copy, itertools, math, pickle, flint, mpmath, numpy as np, sympy as sp, lbtools as lb
from decimal import Decimal
from fractions import Fraction as F
from scipy import stats
from sympy import Abs, Contains, Heaviside, Interval, Max, Min, Piecewise, Rational as R
from sympy import atan, cos, exp, floor, log, pi, sign, sin, sqrt
x = sp.Symbol("x")
class Triangular(lb.Divergence):
    def f(self, t):
        return (t - 1) ** 2 / (t + 1)
"""


@functools.cache
def _names():
    exec(PRELUDE, names := {})
    return names


def build(parts, scale=1, shift=0):
    """The law of scale·X + shift."""
    return eval(writing.law(parts, scale, shift), _names())


def enclose(case, digits=None):
    """What lbtools gives for a case of a distance."""
    return eval(replace(case, digits=digits or case.digits).trial().code, _names())


def result(trial, **given):
    """The value of the trial's code, or the exception that it raises."""
    try:
        return eval(trial.code, _names() | given)
    except Exception as error:
        return error


def outcome(trial, found):
    if not isinstance(found, Exception):
        return trial.judge(found)
    lb, detail = _names()["lb"], f"{type(found).__name__}: {found}"
    if isinstance(found, lb.InputError | ZeroDivisionError) and not trial.is_valid:
        return Outcome("agrees")
    if isinstance(found, lb.PrecisionError) and trial.may_refuse and not trial.is_valid:
        return Outcome("uncertified")
    return Outcome("refused" if isinstance(found, lb.InputError | lb.PrecisionError) else "fails", detail)


def run(trial):
    return outcome(trial, result(trial))
