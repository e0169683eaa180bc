"""Solves one beam or plate order with PackingSolver: JSON on standard input, figures on standard output.

It runs under the Python that has PackingSolver, so it imports nothing of Offcut. It knows only what the public
instances need: whole numbers, no kerf, no trim, and a roll only as the one stock line at 1 a unit of length.
"""

import json
import sys
import time
from typing import Any

from packingsolver import onedimensional, rectangle, rectangleguillotine

FIRST_CUTS = {"any": "Any", "along_length": "Horizontal", "along_width": "Vertical"}


def beams(order: dict[str, Any]) -> tuple[Any, Any]:
    builder = onedimensional.InstanceBuilder()
    builder.add_bin_type(order["stock"][0]["length"], copies=sum(piece["quantity"] for piece in order["pieces"]))
    for piece in order["pieces"]:
        builder.add_item_type(piece["length"], copies=piece["quantity"])
    return onedimensional, builder


def plates(order: dict[str, Any]) -> tuple[Any, Any]:
    library = rectangle if order.get("cutting") == "free" else rectangleguillotine
    builder = library.InstanceBuilder()
    for plate in order["stock"]:
        copies = plate.get("quantity", sum(piece["quantity"] for piece in order["pieces"]))
        index = builder.add_bin_type(plate["length"], plate["width"], copies=copies)
        for defect in plate.get("defects", []):
            builder.add_defect(index, defect["x"], defect["y"], defect["length"], defect["width"])
    for piece in order["pieces"]:
        options = {"oriented": not piece["rotatable"], "profit": piece.get("value"), "copies": piece["quantity"]}
        builder.add_item_type(piece["length"], piece["width"], **options)
    if library is rectangleguillotine:
        first_cut = FIRST_CUTS[order.get("first_cut", "any")]
        builder.set_first_stage_orientation(getattr(library.CutOrientation, first_cut))
        builder.set_cut_type(library.CutType.NonExact)
        builder.set_cut_through_defects(True)
        if "stages" in order:
            builder.set_number_of_stages(order["stages"])
        else:
            builder.set_number_of_stages_unlimited()
    return library, builder


def objective_of(order: dict[str, Any]) -> tuple[str, str]:
    """Returns PackingSolver's name of the objective, and the method of a solution that measures it."""
    if order.get("objective") == "value":
        return "Knapsack", "profit"
    if order["stock"][0].get("roll"):
        return "OpenDimensionX", "x_max"
    return ("VariableSizedBinPacking", "cost") if len(order["stock"]) > 1 else ("BinPacking", "number_of_bins")


def main() -> None:
    kind, order, seconds = json.load(sys.stdin)
    library, builder = {"beams": beams, "plates": plates}[kind](order)
    name, measure = objective_of(order)
    builder.set_objective(getattr(library.Objective, name))
    parameters = library.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    started = time.perf_counter()
    output = library.optimize(builder.build(), parameters)
    objective = getattr(output.solution, measure)() if name == "Knapsack" or output.solution.full() else None
    print(json.dumps([objective, output.is_proven_optimal(), time.perf_counter() - started]))


if __name__ == "__main__":
    main()
