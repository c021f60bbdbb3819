"""Finding claims, and running them in worker processes or on a cluster."""
