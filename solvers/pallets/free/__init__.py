"""Freely stacked loads: their rules, bounds and plans, and the statics that the searches share."""
