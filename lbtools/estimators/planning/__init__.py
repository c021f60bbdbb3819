"""What an estimator works out before it pulls: designs, risk and cost."""
