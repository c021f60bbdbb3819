"""sympy formulas as terms of a measure."""
