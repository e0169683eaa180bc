"""Logic-based Benders decomposition (Hooker and Ottosson).

The master problem proposes how many castings each type gets in each mold length. The subproblems fill them with beams
and fit them into the molds. Where that fails the master gets a cut, so it stays a relaxation and gives the bound.
"""
