"""Pricing by one unbounded knapsack for each of up to three stages (Gilmore and Gomory, 1965), for large quantities.

Pieces make stacks, stacks make strips, and strips fill the plate. Sides are rounded up to a grid, so every layout
fits. Demand is ignored.
"""

from collections.abc import Iterator

import numpy as np

from solvers.core.arrays import Floats, Integers
from solvers.core.compiling import lean_kernel
from solvers.core.steps import Working
from solvers.plates.instance import Instance
from solvers.plates.layout import Code, Layout, joined

_CELLS = 4000
_MOST_PIECES = 3000
_MOST_THICKNESSES, _LAYOUTS = 100, 6


def strip_layouts(instance: Instance, stock: int, values: Floats, axis: int) -> Working[list[Layout]]:
    """Returns a few good layouts whose first stage divides `axis`. Each starts from a different strip."""
    shapes = np.flatnonzero((instance.shapes <= instance.plates[stock]).all(1) & (np.repeat(values, 2) > 0))
    if instance.rules.stages < 2 or not len(shapes):
        return []
    if instance.plate_areas[stock] > _MOST_PIECES * instance.areas[shapes >> 1].min():
        return []
    layouts = [Layout(stock, code) for code in _Strips(instance, stock, values, shapes, axis).plates()]
    yield 2500.0 + 30 * len(shapes) + 5 * sum(len(layout.code) for layout in layouts)
    return layouts


class _Strips:
    """A *thickness* is a size along the axis that the first stage divides, and a *breadth* one across it."""

    def __init__(self, instance: Instance, stock: int, values: Floats, shapes: Integers, axis: int) -> None:
        step = -(-instance.plates[stock] // _CELLS)
        plate = instance.plates[stock] // step
        self._shapes = shapes[np.argsort(instance.shapes[shapes, 1 - axis], kind="stable")]
        # A side that rounds up past the plate has it to itself, and is known to fit.
        sides = np.minimum(-(-instance.shapes[self._shapes] // step), plate)
        self._thick, self._broad = sides[:, axis].copy(), sides[:, 1 - axis].copy()
        self._values, self._axis, self._piled = values[self._shapes >> 1], axis, instance.rules.stages > 2
        self._thickness, self._breadth = int(plate[axis]), int(plate[1 - axis])
        self._stacks = np.zeros((len(shapes), self._thickness + 1))
        """By [i, thickness], the most value in a stack of the shapes up to the i-th narrowest."""
        for index, row in enumerate(self._stacks):
            row[:] = self._stacks[max(0, index - 1)]
            if self._piled:
                _add_blocks(row, self._thick[index : index + 1], self._values[index : index + 1])
            else:
                row[self._thick[index] :] = np.maximum(row[self._thick[index] :], self._values[index])

    def plates(self) -> Iterator[Code]:
        sizes = self._thicknesses()
        worths = np.array([self._row(size)[-1] for size in sizes.tolist()])
        sums, strips = np.zeros(self._thickness + 1), dict[int, Code]()
        _add_blocks(sums, sizes, worths)
        for first in np.argsort(-worths - sums[self._thickness - sizes], kind="stable")[:_LAYOUTS].tolist():
            chosen = sorted([first, *_blocks_in(sums[: len(sums) - sizes[first]], sizes, worths)])
            strips |= {index: self._strip(int(sizes[index])) for index in set(chosen) - set(strips)}
            yield joined(self._axis, *(strips[index] for index in chosen))

    def _thicknesses(self) -> Integers:
        """Returns the thicknesses worth trying: the shapes' own, and those of the densest stacks."""
        gains = self._stacks[:, 1:] > self._stacks[:, :-1]
        density = (self._stacks[:, 1:] * gains / self._broad[:, None]).max(0) / np.arange(1, self._thickness + 1)
        densest = np.argsort(-density, kind="stable")[:_MOST_THICKNESSES]
        return np.union1d(self._thick, densest[density[densest] > 0] + 1)

    def _row(self, thickness: int) -> Floats:
        sums = np.zeros(self._breadth + 1)
        _add_blocks(sums, self._broad, self._stacks[:, thickness].copy())
        return sums

    def _strip(self, thickness: int) -> Code:
        stacks = _blocks_in(self._row(thickness), self._broad, self._stacks[:, thickness])
        return joined(1 - self._axis, *(self._stack(widest, thickness) for widest in stacks))

    def _stack(self, widest: int, thickness: int) -> Code:
        sizes, values = self._thick[: widest + 1], self._values[: widest + 1]
        if not self._piled:
            return (int(self._shapes[np.argmax(values * (sizes <= thickness))]),)
        pieces = _blocks_in(self._stacks[widest, : thickness + 1], sizes, values)
        return joined(self._axis, *((int(self._shapes[index]),) for index in pieces))


def _blocks_in(sums: Floats, sizes: Integers, values: Floats) -> list[int]:
    """Traces back the blocks that make up the last of a knapsack's sums."""
    room, blocks = len(sums) - 1, []
    while sums[room] > 0:
        blocks.append(int(np.argmax((values + sums[np.maximum(room - sizes, 0)]) * (sizes <= room) * (values > 0))))
        room -= sizes[blocks[-1]]
    return blocks


@lean_kernel
def _add_blocks(sums: Floats, sizes: Integers, values: Floats) -> None:
    """Extends an unbounded knapsack, whose `sums` are the most value in each size."""
    for block in range(len(sizes)):
        size, value = sizes[block], values[block]
        if value > sums[size]:
            for at in range(size, len(sums)):
                sums[at] = max(sums[at], sums[at - size] + value)
