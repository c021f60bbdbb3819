"""Convolution of terms with a Gaussian."""
