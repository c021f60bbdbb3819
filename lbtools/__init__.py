"""Check statistical lower bounds by computation, with proved error bounds.

Every public name is here, as in `import lbtools as lb`, and `help(lb.NAME)` describes it. The pytest helpers are in
`lbtools.testing`. The other submodules are internal.

Examples:
    >>> import lbtools as lb
    >>> lb.kl(lb.Normal(0, 1), lb.Normal(1, 1)).format(5)
    '0.50000'
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lbtools.bounds import *  # noqa: F403
    from lbtools.claims import *  # noqa: F403
    from lbtools.distances import *  # noqa: F403
    from lbtools.estimands import *  # noqa: F403
    from lbtools.estimators import *  # noqa: F403
    from lbtools.exploration import *  # noqa: F403
    from lbtools.laws import *  # noqa: F403
    from lbtools.noise import *  # noqa: F403
    from lbtools.numerics import *  # noqa: F403
    from lbtools.rates import *  # noqa: F403
else:
    # A name is public if a layer lists it in `__all__`. Layers load on first use and in this order, so that
    # `import lbtools` and `lbtools --help` stay quick.
    _LAYERS = (
        "numerics",
        "laws",
        "estimands",
        "noise",
        "distances",
        "bounds",
        "rates",
        "claims",
        "estimators",
        "exploration",
    )

    def __getattr__(name):
        layers = (import_module(f"lbtools.{layer}") for layer in _LAYERS)
        if name == "__all__":
            return sorted(public for layer in layers for public in layer.__all__)
        if name == "testing":
            return import_module("lbtools.testing")
        for layer in () if name.startswith("_") else layers:
            if name in layer.__all__:
                globals()[name] = getattr(layer, name)
                return globals()[name]
        raise AttributeError(f"module 'lbtools' has no attribute {name!r}")

    def __dir__():
        return __getattr__("__all__")


__version__ = "0.1.0"
