"""Taylor models on panels, envelopes in tails, and adaptive integration over both."""
