"""Numbers, laws and distances for all small ε at once. docs/explanation/proofs.md has the method."""
