"""The eight fitness functions of Silveira's thesis, section 4.3.1.2. The least value is the best."""

import math

from solvers.core.compiling import inner
from solvers.core.records import Row, Table
from solvers.pallets.layers.layer import distance, facing

# In the order of the option's values.
_LOWEST_X, _LOWEST_Y, _BOUNDING_BOX, _BOUNDING_SQUARE, _SIMPLE_CONTACTS, _COMPLEX_CONTACTS, _DISTANCE_SUM = range(7)


@inner
def fitness(function: int, placed: Table, block: Row, own: bool, reach: int) -> float:
    """Judges a box against the placed boxes of its `own` id, or against all if it is the first (section 4.3.1.3)."""
    if function <= _LOWEST_Y:
        return float(block.x if function == _LOWEST_X else block.y)
    x, y, x2, y2 = block.x, block.y, block.x2, block.y2
    total = area = moment_x = moment_y = 0.0
    for other in placed:
        if own and other.box != block.box:
            continue
        if function <= _BOUNDING_SQUARE:
            x, y, x2, y2 = min(x, other.x), min(y, other.y), max(x2, other.x2), max(y2, other.y2)
        elif function <= _COMPLEX_CONTACTS:
            if distance(block, other) < reach:
                total -= 1 if function == _SIMPLE_CONTACTS else max(0, facing(block, other))
        else:
            dx, dy = (other.x + other.x2 - block.x - block.x2) / 2, (other.y + other.y2 - block.y - block.y2) / 2
            base = float(other.dx) * other.dy
            total += math.sqrt(dx * dx + dy * dy)
            area, moment_x, moment_y = area + base, moment_x + base * dx, moment_y + base * dy
    if function <= _BOUNDING_SQUARE:
        return float(x2 - x) * float(y2 - y) if function == _BOUNDING_BOX else float(max(x2 - x, y2 - y)) ** 2
    if function <= _DISTANCE_SUM:
        return total
    return math.sqrt(moment_x * moment_x + moment_y * moment_y) / max(area, 1.0)
