"""The kinds of term that a measure is a sum of."""
