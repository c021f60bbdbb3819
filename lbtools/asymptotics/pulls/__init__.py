"""Le Cam's bounds on pulls, for pairs that depend on ε."""
