"""Constructions: fast cuttings without a linear program."""
