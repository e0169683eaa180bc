"""Benders decomposition with a heuristic master, which chooses diameters and modes that fill whole bars."""
