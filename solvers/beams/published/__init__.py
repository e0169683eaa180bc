"""The published method for beams, and the two baselines."""
