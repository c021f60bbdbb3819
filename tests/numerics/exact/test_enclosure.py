import json
import math
import operator
import pickle
import random
from fractions import Fraction

import mpmath
import pytest

import lbtools as lb

INFINITY = lb.Enclosure(math.inf, math.inf)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic_holds_the_exact_result(operation):
    rng = random.Random(1)
    for _ in range(100):
        a, b = (
            Fraction(rng.randint(-999, 999) or 1, rng.randint(1, 999)) * Fraction(10) ** rng.randint(-400, 400)
            for _ in "ab"
        )
        left, right = lb.exact(a).enclosure(rng.randint(1, 30)), lb.exact(b).enclosure(rng.randint(1, 30))
        for result in (operation(left, right), operation(left, b), operation(a, right)):
            assert result.certified and result.overlaps(operation(a, b))


def test_functions_of_an_enclosure():
    third = lb.exact("1/3").enclosure(30)
    with mpmath.workdps(60):
        x = mpmath.mpf(1) / 3
        pairs = [(lb.sqrt(third), x**0.5), (lb.log(third), mpmath.log(x)), (lb.exp(third), mpmath.exp(x))]
        pairs += [(third**-2, 1 / x**2), ((-third) ** 3, -(x**3)), (2**third, 2**x), (abs(-third), x)]
        for enclosure, truth in pairs:
            assert enclosure.contains(truth) and enclosure.upper - enclosure.lower < 1e-28


def test_a_tiny_term_survives_beside_a_large_one():
    tiny = lb.exact("1e-175").enclosure(20)
    assert lb.log(1 + tiny).format(15) == ((tiny + "1/3") - "1/3").format(15) == "1.00000000000000e-175"


def test_comparisons_are_true_only_when_proved():
    wide = lb.Enclosure(1, 2)
    assert wide < 3 and wide >= 1
    assert not wide < "3/2" and not wide >= "3/2"
    assert lb.Enclosure(0, 0) == 0 and wide != 1


def test_uncertified_spreads():
    assert not (lb.Enclosure(1, 2) + lb.Enclosure.of(0.5)).certified
    assert "not certified" in repr(lb.Enclosure.of(0.5)) and "not certified" in lb.Enclosure.of(0.5)._repr_html_()


@pytest.mark.parametrize(
    ("lower", "upper", "shown"),
    [
        ("1.23451", "1.23459", "1.235"),
        ("1.2344", "1.2346", "1.23"),
        ("-1.23459e-400", "-1.23451e-400", "-1.235e-400"),
        ("0.99996", "1.00004", "1.0000"),
        (1, 3, "[1, 3]"),
        ("-0.0012345", "0.0012345", "[-0.00124, 0.00124]"),
        (0, 0, "0"),
        (math.inf, math.inf, "inf"),
    ],
)
def test_only_true_digits_are_shown(lower, upper, shown):
    assert repr(lb.Enclosure(lower, upper)) == shown


@pytest.mark.parametrize(
    "value", [lb.exact("1e-400").enclosure(50), lb.exp(-(10**30)).enclosure(), -INFINITY, lb.Enclosure.of(0.1)]
)
def test_json_and_pickle_lose_nothing(value):
    assert lb.Enclosure.from_json(json.loads(json.dumps(value.to_json()))) == pickle.loads(pickle.dumps(value)) == value


def test_an_infinite_value_is_infinite_throughout():
    assert INFINITY.lower == INFINITY.mid == INFINITY.upper == float(INFINITY) == math.inf
    assert (2 * INFINITY).is_infinite and 1 / INFINITY == 0


@pytest.mark.parametrize("digits", [0, -1, 1001, 2.5, "15", None])
def test_digits_out_of_range(digits):
    with pytest.raises(lb.InputError, match="digits must be a whole number from 1 to 1000"):
        lb.exact(2).enclosure(digits)
