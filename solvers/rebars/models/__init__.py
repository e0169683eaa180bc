"""The integer programs that `auto` and the published methods solve with SCIP."""
