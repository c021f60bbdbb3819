"""Estimators whose risk and cost are proved for a whole class. The proofs are in docs/explanation/guarantees.md."""
