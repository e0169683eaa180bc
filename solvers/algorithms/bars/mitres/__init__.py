"""Mitred ends: what a bar holds then depends on the sequence of its pieces, and on how each is turned."""
