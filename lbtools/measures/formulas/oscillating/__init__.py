"""Formulas with sines and cosines: their closed forms, their spectra, and panels that hold many turns."""
