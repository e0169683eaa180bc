"""Makes the kernels' workspaces, and copies pallets out of them and into them."""

import math

import numpy as np

from solvers.algorithms.maximal_rectangles import RECTANGLE
from solvers.core.arrays import Floats
from solvers.core.records import Table, row_of
from solvers.core.steps import Steps
from solvers.pallets.instance import Instance
from solvers.pallets.layers import records
from solvers.pallets.layers.centring import centre_load
from solvers.pallets.layers.records import FLOOR, HUGE, Loading, Workspace
from solvers.pallets.layers.stack import copy_stacks
from solvers.pallets.solution import Solution

_SPARE_LAYERS, _SPARE_BLOCKS = 4096, 40 * records.MOST_BLOCKS
_MOST_SPACES = 512
_MICROSECONDS_A_UNIT = 2.0


def new_workspace(instance: Instance, rng: np.random.Generator | None = None) -> Workspace:
    """Makes a workspace with no pallets and an empty pool. It has room for three loadings of one box a layer."""
    count, seed = instance.count, rng.integers(2**62) if rng else 0
    layers = np.zeros(3 * count + _SPARE_LAYERS, records.LAYER)
    for name, value in {"carries": 1, "weakest": HUGE, "widest_space": HUGE, "level_area": np.inf}.items():
        layers[FLOOR][name] = value
    return Workspace(
        rules=instance.rules,
        state=row_of(records.STATE, layers=1, seed=seed, price_rate=1, support=instance.rules["min_support"]),
        opening=row_of(records.OPENING),
        boxes=instance.boxes.copy(),
        slots=np.zeros(0, records.SLOT),
        blocks=np.zeros(3 * count + _SPARE_BLOCKS, records.BLOCK),
        layers=layers,
        spaces=np.zeros(_MOST_SPACES, RECTANGLE),
        tops=np.zeros(count + 1, np.int64),
        pool=np.zeros(len(instance.boxes) + 1, np.int64),
        lists=np.zeros((records.WAITING + 1, records.LIST_LENGTH), np.int64),
        path=np.zeros(count + 1, np.int64),
    )


def loading_of(workspace: Workspace) -> Loading:
    """Copies the workspace's loaded pallets."""
    state = workspace.state
    # Pallets never share blocks, so the copy needs no more than are in use.
    copy = Loading(
        np.empty(state["blocks"], records.BLOCK),
        np.empty(state["layers"], records.LAYER),
        np.empty_like(workspace.tops),
    )
    sizes = copy_stacks(workspace, copy)
    return Loading(*(table[:size].copy() for table, size in zip(copy, sizes, strict=True)))


def solution_of(workspace: Workspace, centred: bool = False) -> Solution:
    """Copies the loaded pallets as a solution. Its preference is the cost of `centred` loads, or else `HUGE`."""
    loading = loading_of(workspace)
    loaded = np.bincount(loading.blocks["box"], loading.blocks["count"], len(workspace.boxes)).astype(np.int64)
    cost = round(1e6 * math.fsum(loading.layers["cost"][loading.tops])) if centred else HUGE
    return Solution(loaded, len(loading.tops), (cost,), loading)


def set_loading(workspace: Workspace, loading: Loading) -> None:
    """Replaces the workspace's pallets. The pool stays as it is."""
    own = {"blocks": workspace.blocks, "layers": workspace.layers, "pallets": workspace.tops}
    for (name, table), source in zip(own.items(), loading, strict=True):
        table[: len(source)] = source
        workspace.state[name] = len(source)


def compact(workspace: Workspace) -> None:
    """Frees the room of the layers that are on no pallet, once the tables are half full. Empty pallets stay."""
    state = workspace.state
    if 2 * state["layers"] > len(workspace.layers) or 2 * state["blocks"] > len(workspace.blocks):
        pallets = state["pallets"]
        set_loading(workspace, loading_of(workspace))
        workspace.tops[state["pallets"] : pallets] = FLOOR
        state["pallets"] = pallets


def pallet_volumes(boxes: Table, loading: Loading) -> Floats:
    """Returns the volume of each pallet's boxes."""
    running = np.cumsum(loading.blocks["count"] * boxes["volume"][loading.blocks["box"]])
    volumes: Floats = np.diff(running[loading.layers["end"][loading.tops] - 1], prepend=0.0)
    return volumes


def centre_loads(workspace: Workspace) -> Steps:
    """Mirrors and centres the layers of every pallet."""
    for pallet in range(workspace.state["pallets"]):
        compact(workspace)
        centre_load(workspace, pallet)
        yield 10 + work_done(workspace)


def work_done(workspace: Workspace) -> float:
    """Returns the kernels' work since the last call, in about microseconds."""
    work, workspace.state["work"] = float(workspace.state["work"]), 0.0
    return _MICROSECONDS_A_UNIT * work
