"""Makes the kernels' yards, and copies pallets out of them and into them."""

import numpy as np

from solvers.core.arrays import Floats
from solvers.core.steps import Steps
from solvers.pallets.kernels import tables
from solvers.pallets.kernels.settling import settle
from solvers.pallets.kernels.stacks import copy_stacks
from solvers.pallets.kernels.tables import FLOOR, HUGE, Loading, Table, Yard, row_of
from solvers.pallets.problem import Problem

_SPARE_LAYERS, _SPARE_BLOCKS = 4096, 40 * tables.MOST_BLOCKS
_MOST_SPACES = 512
_MICROSECONDS_A_UNIT = 2.0


def new_yard(problem: Problem, seed: int) -> Yard:
    """With no pallets and an empty pool. The tables have room for three loadings of one box a layer."""
    count = problem.count
    layers = np.zeros(3 * count + _SPARE_LAYERS, tables.LAYER)
    for name, value in {"carries": 1, "weakest": HUGE, "hole": HUGE, "flat": np.inf}.items():
        layers[FLOOR][name] = value
    return Yard(
        rules=problem.rules,
        state=row_of(tables.STATE, layers=1, seed=seed, urgency=1, support=problem.rules["min_support"]),
        gap=row_of(tables.GAP),
        boxes=problem.boxes.copy(),
        slots=np.zeros(0, tables.SLOT),
        blocks=np.zeros(3 * count + _SPARE_BLOCKS, tables.BLOCK),
        layers=layers,
        spaces=np.zeros(_MOST_SPACES, tables.SPACE),
        tops=np.zeros(count + 1, np.int64),
        pool=np.zeros(len(problem.boxes) + 1, np.int64),
        lists=np.zeros((tables.TURNS + 1, tables.LIST_LENGTH), np.int64),
        path=np.zeros(count + 1, np.int64),
    )


def loading_of(yard: Yard) -> Loading:
    """A copy of the yard's loaded pallets."""
    state, sizes = yard.state, np.zeros(3, np.int64)
    # Pallets never share blocks, so the copy needs no more than are in use.
    copy = Loading(
        np.empty(state["blocks"], tables.BLOCK), np.empty(state["layers"], tables.LAYER), np.empty_like(yard.tops)
    )
    copy_stacks(yard, copy, sizes)
    return Loading(*(table[:size].copy() for table, size in zip(copy, sizes, strict=True)))


def restock(yard: Yard, loading: Loading) -> None:
    """Replaces the yard's pallets. The pool stays as it is."""
    own = {"blocks": yard.blocks, "layers": yard.layers, "pallets": yard.tops}
    for (name, table), source in zip(own.items(), loading, strict=True):
        table[: len(source)] = source
        yard.state[name] = len(source)


def sweep(yard: Yard) -> None:
    """Frees the room of the layers that are on no pallet, once the tables are half full. Empty pallets stay."""
    state = yard.state
    if 2 * state["layers"] > len(yard.layers) or 2 * state["blocks"] > len(yard.blocks):
        pallets = state["pallets"]
        restock(yard, loading_of(yard))
        yard.tops[state["pallets"] : pallets] = FLOOR
        state["pallets"] = pallets


def pallet_volumes(boxes: Table, loading: Loading) -> Floats:
    """The volume of each pallet's boxes."""
    running = np.cumsum(loading.blocks["count"] * boxes["volume"][loading.blocks["box"]])
    volumes: Floats = np.diff(running[loading.layers["end"][loading.tops] - 1], prepend=0.0)
    return volumes


def settle_all(yard: Yard) -> Steps:
    """Mirrors and centres the layers of every pallet."""
    for pallet in range(yard.state["pallets"]):
        sweep(yard)
        settle(yard, pallet)
        yield 10 + work_done(yard)


def work_done(yard: Yard) -> float:
    """By the kernels, since this was last asked."""
    work, yard.state["work"] = float(yard.state["work"]), 0.0
    return _MICROSECONDS_A_UNIT * work
