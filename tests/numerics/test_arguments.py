import numpy as np
import pytest

from lbtools import InputError
from lbtools.numerics.arguments import shown, whole_number


def test_a_value_is_shown_on_one_short_line():
    assert shown(np.eye(2)) == "array([[1., 0.], [0., 1.]])"
    assert len(shown("x" * 1000)) == 60 and shown(10**10_000) == "a huge int"


@pytest.mark.parametrize("value", [True, 2.0, "2", None, 0, 6])
def test_only_whole_numbers_in_range_pass(value):
    assert whole_number(np.int8(5), "n", 1, 5) == 5
    with pytest.raises(InputError, match="n must be a whole number from 1 to 5"):
        whole_number(value, "n", 1, 5)
