"""Lower bounds on the pulls of an infinite-armed bandit."""
