"""The engine: signed measures in a canonical form, and what is proved about them. It has no public name."""
