"""f-divergences and their integration over the line."""
