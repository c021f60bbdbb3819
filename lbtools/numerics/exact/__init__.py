"""Exact real numbers, their parser, polynomials and roots."""
