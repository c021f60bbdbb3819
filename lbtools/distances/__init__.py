"""f-divergences, Rényi divergences, Wasserstein distances and the log-likelihood ratio, with and without noise."""

from lbtools.distances.divergence import Distance, Divergence
from lbtools.distances.divergences import listed
from lbtools.distances.log_ratio import max_log_ratio
from lbtools.distances.renyi import renyi
from lbtools.distances.transport.wasserstein import wasserstein
from lbtools.distances.weighted import weighted_kl

# Every class in divergences/ gives a function. These lines only tell a type checker of some.
chi2: Distance
hellinger2: Distance
kl: Distance
tv: Distance
globals().update({kind.name: kind.function for kind in listed()})

__all__ = ["Divergence", "chi2", "hellinger2", "kl", "max_log_ratio", "renyi", "tv", "wasserstein", "weighted_kl"]
__all__ += [kind.name for kind in listed() if kind.name not in __all__]
