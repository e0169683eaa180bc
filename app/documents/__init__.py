"""A stored order and plan as drawings and lists for the shop."""
