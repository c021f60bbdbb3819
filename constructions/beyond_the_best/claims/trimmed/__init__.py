"""Appendix B: the pairs for the trimmed mean."""
