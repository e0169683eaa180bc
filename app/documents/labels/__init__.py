"""Labels for what a plan makes: pieces, kept remnants, bundles of rebars and pallets."""
