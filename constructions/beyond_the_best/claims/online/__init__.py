"""§3.2 and its appendix: Algorithm 1."""
