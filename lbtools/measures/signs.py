from lbtools.measures.analysis.signs import *  # noqa: F403
