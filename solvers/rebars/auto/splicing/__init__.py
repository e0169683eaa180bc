"""The choice of segment lengths for lapped marks that have too many splits to list."""
