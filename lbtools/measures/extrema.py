from lbtools.measures.analysis.extrema import *  # noqa: F403
