from lbtools.laws.priors.gauss import gauss_pair, gauss_rule

__all__ = ["gauss_pair", "gauss_rule"]
