"""Lower bounds in the sample size: two points, two fuzzy hypotheses, and cubes of hypotheses."""
