import math
import os

import pytest

import lbtools as lb
from lbtools.claims.running.parallel import parallel_map


def test_results_come_in_order_from_other_processes():
    assert parallel_map(math.factorial, range(6), jobs=2) == [1, 1, 2, 6, 24, 120]


def test_an_error_is_raised_as_it_was():
    with pytest.raises(lb.InputError, match="0,001"):
        parallel_map(lb.exact, ["1", "0,001"], jobs=2)


def test_a_process_that_dies_is_an_error_and_not_a_hang():
    with pytest.raises(RuntimeError, match="exit status 3"):
        parallel_map(os._exit, [3, 3], jobs=2)


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 2, "scheduler": "unused"}])
def test_bad_options(options):
    with pytest.raises(lb.InputError, match="jobs"):
        parallel_map(abs, [1, 2], **options)
