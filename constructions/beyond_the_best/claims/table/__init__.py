"""Table 1: the lower bounds, and the estimators that meet or beat them."""
