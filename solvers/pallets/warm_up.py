"""What it takes to compile every kernel before the first order comes."""

from typing import Any

import numpy as np

from solvers.pallets.auto.layers.annealing import unload_pallet
from solvers.pallets.layers.instance import layer_instance
from solvers.pallets.layers.layer import may_rest
from solvers.pallets.layers.stack import add_layer, add_pallet, list_layers
from solvers.pallets.layers.workspace import new_workspace
from solvers.pallets.order import PalletOrder

SMALL_ORDER: dict[str, Any] = {
    "pallet": {"length": 3, "width": 2, "max_height": 2},
    "boxes": [{"length": 2, "width": 1, "height": 1, "quantity": 4}],
}


def call_rare_kernels() -> None:
    """Calls the kernels that solving the small order does not reach."""
    workspace = new_workspace(layer_instance(PalletOrder.model_validate(SMALL_ORDER)))
    layer = add_layer(workspace, workspace.blocks[:1].copy())
    may_rest(workspace, layer, layer)
    add_pallet(workspace, np.array([layer]))
    list_layers(workspace.layers, layer, workspace.path)
    unload_pallet(workspace, 0)
