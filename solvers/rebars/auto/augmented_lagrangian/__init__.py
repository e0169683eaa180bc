"""Column generation by the augmented Lagrangian method, which solves the LP of a whole instance."""
