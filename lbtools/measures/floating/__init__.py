"""Measures in floating point, for simulation, plots and estimates that are not certified."""
