"""A figure as data, so that it can be computed anywhere and drawn later."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact
from lbtools.rates.values import ConfidenceInterval, Noisy, quantity


@dataclass(frozen=True, init=False)
class Curve:
    """Points joined by a line, for a `Plot`.

    Args:
        label: Its name in the legend.
        xs: Numbers of any kind, also far outside the range of a float.
        ys: As many again. A simulated value is drawn at its middle.
        guide: Whether it is dashed and has no markers.

    Raises:
        InputError: If a coordinate is no number, or the two lists differ in length.

    Examples:
        >>> len(Curve("cliff", [1, 10], ["1e-200", "1e-900"]).ys)
        2
    """

    label: str
    xs: tuple[Enclosure, ...]
    ys: tuple[Enclosure, ...]
    guide: bool

    def __init__(self, label: str, xs: Iterable[Any], ys: Iterable[Any], guide: bool = False) -> None:
        object.__setattr__(self, "label", str(label))
        object.__setattr__(self, "xs", tuple(map(_coordinate, xs)))
        object.__setattr__(self, "ys", tuple(map(_coordinate, ys)))
        object.__setattr__(self, "guide", guide)
        if len(self.xs) != len(self.ys):
            raise InputError(f"the curve {label!r} has {len(self.xs)} values of x and {len(self.ys)} of y")


@dataclass(frozen=True)
class Plot:
    """Curves on common axes, which a `figure` returns. Text between dollar signs, in any label, is typeset.

    Attributes:
        title: The heading.
        x_label: The name of the horizontal axis.
        y_label: That of the vertical one.
        curves: What to draw.
        log_x: Whether the horizontal axis is logarithmic.
        log_y: Whether the vertical one is.
        caption: A sentence to go beneath.

    Examples:
        >>> Plot("Cost", "$n$", "pulls", [Curve("uniform", [1, 10], [1, 1000])]).log_y
        True
    """

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    log_x: bool = True
    log_y: bool = True
    caption: str = ""


def _coordinate(value: Any) -> Enclosure:
    if isinstance(value, float) and math.isfinite(value):  # a drawing has thousands
        return Enclosure.of(float(value))
    number = quantity(value, "a coordinate")
    if isinstance(number, Noisy | ConfidenceInterval):
        return Enclosure.of(number.value if isinstance(number, Noisy) else (number.lower + number.upper) / 2)
    return number.enclosure(20) if isinstance(number, Exact) else number
