"""Compiles every kernel that Python calls, by calling it on a small order."""

from solvers.core.run import Run
from solvers.core.steps import finish
from solvers.pallets import auto, greedy, matheuristic
from solvers.pallets.kernels.layers import may_rest
from solvers.pallets.kernels.moves import unload_pallet
from solvers.pallets.kernels.stacks import add_layer, add_pallet, walk
from solvers.pallets.layering import Builder
from solvers.pallets.order import PalletOrder
from solvers.pallets.problem import problem_of
from solvers.pallets.search import Search

_ORDER = {
    "pallet": {"length": 3, "width": 2, "max_height": 2},
    "boxes": [{"length": 2, "width": 1, "height": 1, "quantity": 4}],
}


def warm_up() -> None:
    """The kernels that only some orders reach are called directly."""
    problem = problem_of(PalletOrder.model_validate(_ORDER))
    for method in (auto, greedy, matheuristic):
        Search(problem, Run(3600)).follow(method.steps)
    builder = Builder(Search(problem, Run(3600)))
    finish(builder.build(builder.first_recipe()))
    yard = builder.yard
    may_rest(yard, 1, add_layer(yard, yard.blocks[:1].copy()))
    add_pallet(yard, builder.layers)
    walk(yard.layers, 1, yard.path)
    unload_pallet(yard, 0)
