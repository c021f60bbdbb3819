"""§3.1 and its appendices: the uniform estimator."""
