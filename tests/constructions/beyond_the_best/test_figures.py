import math

import pytest

from constructions.beyond_the_best.claims.median.figures import K, threshold


def test_the_threshold_picture_shows_what_its_caption_says():
    curves = threshold().curves
    for curve in curves:
        assert all(value.certified for value in curve.ys)
        assert float(curve.ys[1] / curve.ys[0]) == pytest.approx(1, abs=0.01)
        fall = math.log(curve.ys[-1] / curve.ys[-2]) / math.log(curve.xs[-1] / curve.xs[-2])
        assert fall == pytest.approx(-(4 * K + 3), abs=0.01)
    assert float(curves[1].ys[0] / curves[0].ys[0]) == pytest.approx(1e-4**1.5, rel=0.01)
