"""Questions about a measure: its sign, extremes, jumps, quantiles and integrals."""
