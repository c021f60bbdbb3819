"""The literal reading of Assumptions 2–4: regular only within about √ε of the quantile, or ε of the maximum."""
