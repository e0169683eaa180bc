"""The compiled parts of the pallet methods."""
