"""A scipy.stats law of either kind, behind one set of names."""

from __future__ import annotations

import math
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lbtools.measures.shape import Floats

if TYPE_CHECKING:
    from lbtools.measures.floating.estimates.weights import SampledWeights

_ROUGH_BELOW = 1e-10
_BY_QUADRATURE = ("levy_stable", "studentized_range")
_NEWER_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}


class Source:
    """A scipy law of either kind, under the older kind's names. A standard one is scipy's own, with no loc or scale."""

    def __init__(self, law: Any, is_standard: bool = False) -> None:
        self.law, self.is_standard, self.is_newer = law, is_standard, hasattr(law, "icdf")
        self.support = float(law.support()[0]), float(law.support()[1])
        self.text = f"scipy({described(law) if is_standard else id(law)})"

    def call(self, name: str, x: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return getattr(self.law, _NEWER_NAMES.get(name, name) if self.is_newer else name)(x)

    def pdf(self, x: Floats) -> Any:
        return self.call("pdf", x)

    def logpdf(self, x: Floats) -> Any:
        import numpy as np

        if self.is_rough:
            return np.log(np.where((values := self.pdf(x)) > _ROUGH_BELOW, values, 0))
        return self.call("logpdf", x) if hasattr(self.law, "logpdf") else np.log(self.pdf(x))

    @cached_property
    def is_rough(self) -> bool:
        """Whether scipy's density is good only in absolute terms: it is a quadrature, or a difference of the cdf."""
        if getattr(getattr(self.law, "dist", None), "name", "") in _BY_QUADRATURE:
            return True
        return not self.is_newer and self.has("cdf") and not (self.has("pdf") or self.has("logpdf"))

    def logpmf(self, k: Floats) -> Any:
        """Where it does not underflow, scipy's pmf is the more accurate."""
        import numpy as np

        weights = np.array(self.call("pmf", k), dtype=float, ndmin=1)
        logs, tiny = np.log(weights), ~(weights > 1e-290)
        if tiny.any():
            logs[tiny] = self.call("logpmf", np.array(k, ndmin=1)[tiny])
        return logs.reshape(np.shape(k))

    @cached_property
    def centre(self) -> float:
        """Of a discrete law: about where its greatest weight is."""
        import numpy as np

        ends = [end for end in (*self.support, 0.0) if math.isfinite(end)]
        steps = np.unique(np.round(np.exp(np.arange(-1, 36, 0.25))))
        k = np.concatenate([end + side * steps for end in ends for side in (-1, 1)])
        k = np.unique(np.clip(np.append(k, np.round(self.landmarks)), *self.support))
        with np.errstate(all="ignore"):
            for _ in range(20):
                index = int(np.nan_to_num(self.logpmf(k), nan=-np.inf, neginf=-np.inf).argmax())
                best, k = k[index], np.round(np.linspace(k[max(index - 1, 0)], k[min(index + 1, len(k) - 1)], 17))
                if len(k := np.unique(np.append(k, best))) < 4:
                    break
        return float(best)

    @cached_property
    def weights(self) -> SampledWeights:
        import numpy as np

        from lbtools.measures.floating.estimates.weights import SampledWeights

        with np.errstate(all="ignore"):
            return SampledWeights(self.logpmf, *self.support, self.centre, may_vanish=not self.is_standard)

    def __str__(self) -> str:
        return described(self.law)

    def has(self, name: str) -> bool:
        """Whether the law has a formula of its own for this, and not scipy's general and rougher method."""
        kinds = type(getattr(self.law, "dist", self.law)).__mro__
        own = f"_{_NEWER_NAMES.get(name, name)}_formula" if self.is_newer else f"_{name}"
        return any(own in vars(kind) for kind in kinds if "infrastructure" not in kind.__module__)

    @property
    def is_discrete(self) -> bool:
        if self.is_newer:
            return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.law).__mro__)
        return hasattr(getattr(self.law, "dist", self.law), "pmf")

    @cached_property
    def landmarks(self) -> list[float]:
        levels = [("ppf", 0.5)] + [(name, u) for name in ("ppf", "isf") if self.has(name) for u in (1e-6, 0.01, 0.25)]
        found = []
        for name, level in levels if not self.is_discrete else levels[: self.has("ppf")]:
            try:
                found.append(float(self.call(name, level)))
            except (ArithmeticError, RuntimeError, ValueError):
                continue  # they only say where to look
        return [x for x in found if math.isfinite(x)]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_Whole(self.law) if self.is_newer else self.law, self.text, self.is_standard)

    def __deepcopy__(self, memo: Any) -> Source:
        return self


class _Whole:
    """Pickles a law of the newer kind. In the usual way, scipy's Normal forgets its parameters, also inside another."""

    def __init__(self, law: Any) -> None:
        self.law = law

    def __reduce__(self) -> tuple[Any, ...]:
        def kept(value: Any) -> Any:
            return (
                list(map(kept, value))
                if isinstance(value, list)
                else _Whole(value)
                if hasattr(value, "icdf")
                else value
            )

        state = {name: kept(value) for name, value in vars(self.law).items()}
        return _rebuilt, (type(self.law), state | {"_method_cache": {}})  # whose bound methods hold the law again


def _rebuilt(kind: type, state: dict[str, Any]) -> Any:
    law: Any = object.__new__(kind)
    vars(law).update(state)
    return law


def _restored(law: Any, text: str, is_standard: bool) -> Source:
    source = Source(law, is_standard)
    source.text = text
    return source


def described(law: Any) -> str:
    if (family := getattr(law, "dist", None)) is None:
        return str(law)
    arguments = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"{family.name}({', '.join(arguments)})"
