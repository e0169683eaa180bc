"""The integer models that SCIP solves."""
