"""Functions of ε, each bounded by a power of ε and of log(1/ε) on a whole interval (0, ε₀]."""
