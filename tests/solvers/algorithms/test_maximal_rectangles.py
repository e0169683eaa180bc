"""The maximal rectangles against a search of every rectangle on a small grid."""

import random
from itertools import combinations, product

import numpy as np

from solvers.algorithms import maximal_rectangles
from solvers.algorithms.maximal_rectangles import RECTANGLE, split_rectangles

SIDE = 7
EVERY = [(x, y, x2, y2) for (x, x2), (y, y2) in product(combinations(range(SIDE + 1), 2), repeat=2)]


def cells(rectangle):
    x, y, x2, y2 = rectangle
    return set(product(range(x, x2), range(y, y2)))


def test_the_free_rectangles_are_exactly_the_maximal_empty_ones(monkeypatch):
    for name in ("_keep_side", "_lies_within"):  # only kernels can call the compiled ones
        monkeypatch.setattr(maximal_rectangles, name, getattr(maximal_rectangles, name).py_func)
    for seed in range(10):
        rng, free, count, empty = random.Random(seed), np.zeros(60, RECTANGLE).view(np.recarray), 1, EVERY
        free[0] = (0, 0, SIDE, SIDE)
        for _ in range(4):
            taken = rng.choice([each for each in empty if len(cells(each)) <= 6])
            count = split_rectangles.py_func(free, count, np.rec.array([taken], RECTANGLE)[0], 2, 1)
            empty = [each for each in empty if not cells(each) & cells(taken)]
            areas = [cells(each) for each in empty]
            maximal = [each for each, own in zip(empty, areas, strict=True) if not any(own < other for other in areas)]
            assert sorted(free[:count].tolist()) == sorted(each for each in maximal if each[2] - each[0] >= 2)
