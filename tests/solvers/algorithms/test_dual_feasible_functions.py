"""The dual feasible functions against every way to fill a small capacity."""

import numpy as np
import pytest

from solvers.algorithms.dual_feasible_functions import staircase, threshold, usable_capacity


@pytest.mark.parametrize("capacity", [1, 7, 12, 30])
def test_the_fullest_set_of_sizes_that_fits_has_a_share_of_one(capacity):
    sizes = np.arange(capacity + 1)
    functions = [staircase(sizes, capacity, steps) for steps in range(1, 8)]
    functions += [threshold(sizes, capacity, limit) for limit in range(1, capacity // 2 + 1)]
    for shares in functions:
        most = [0.0]
        for room in range(1, capacity + 1):
            most.append(max(shares[size] + most[room - size] for size in range(1, room + 1)))
        assert most[-1] == pytest.approx(1)


def test_sizes_that_waste_room_are_rounded_up():
    assert staircase(np.array([3, 4, 5]), 10, 2).tolist() == [0, 0.5, 0.5]
    assert threshold(np.array([2, 3, 7, 8]), 10, 3).tolist() == [0, 0.3, 0.7, 1]
    assert usable_capacity(np.array([5, 7]), 13) == 12
