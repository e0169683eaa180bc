"""The thesis's method `exact`, and the baseline `greedy`."""
