from lbtools.measures.analysis.quantiles import *  # noqa: F403
