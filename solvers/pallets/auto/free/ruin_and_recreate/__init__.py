"""Ruin and recreate of single boxes, which finds the places that blocks cannot use."""
