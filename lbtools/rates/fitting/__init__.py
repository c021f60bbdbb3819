"""Fit a rate to the values on a grid."""
