"""Solves one beam or plate order with PackingSolver: JSON on standard input, figures on standard output.

It runs under the Python that has PackingSolver, so it imports nothing of Offcut. It knows only what the public
instances need: one stock line, whole numbers, no kerf and no trim.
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
    builder, (plate,) = library.InstanceBuilder(), order["stock"]
    copies = plate.get("quantity", sum(piece["quantity"] for piece in order["pieces"]))
    builder.add_bin_type(plate["length"], plate["width"], copies=copies)
    for piece in order["pieces"]:
        options = {"oriented": not piece["rotatable"], "profit": piece.get("value"), "copies": piece["quantity"]}
        builder.add_item_type(piece["length"], piece["width"], **options)
    if library is rectangleguillotine:
        first_cut = FIRST_CUTS[order.get("first_cut", "any")]
        builder.set_first_stage_orientation(getattr(library.CutOrientation, first_cut))
        builder.set_cut_type(library.CutType.NonExact)
        if "stages" in order:
            builder.set_number_of_stages(order["stages"])
        else:
            builder.set_number_of_stages_unlimited()
    return library, builder


def main() -> None:
    kind, order, seconds = json.load(sys.stdin)
    library, builder = {"beams": beams, "plates": plates}[kind](order)
    for_value = order.get("objective") == "value"
    builder.set_objective(library.Objective.Knapsack if for_value else library.Objective.BinPacking)
    parameters = library.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    started = time.perf_counter()
    output = library.optimize(builder.build(), parameters)
    solution = output.solution
    objective = solution.profit() if for_value else solution.number_of_bins() if solution.full() else None
    print(json.dumps([objective, output.is_proven_optimal(), time.perf_counter() - started]))


if __name__ == "__main__":
    main()
