"""Offcut's own method, `auto`. `portfolio.py` says in which order its algorithms run."""
