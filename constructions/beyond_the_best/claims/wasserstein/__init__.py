"""§4: Wasserstein distances, and the pairs for the mean and the maximum."""
