"""The augmented Lagrangian method (Hestenes; Powell), a first-order alternative to the simplex method for large LPs."""
