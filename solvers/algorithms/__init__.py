"""Algorithms that two or more kinds use."""
