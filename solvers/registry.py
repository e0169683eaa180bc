"""The kinds of order, by name."""

from solvers.beams.kind import BEAMS
from solvers.core.kind import Kind
from solvers.pallets.kind import PALLETS
from solvers.plates.kind import PLATES
from solvers.precast.kind import PRECAST
from solvers.rebars.kind import REBARS

KINDS: dict[str, Kind] = {kind.name: kind for kind in (BEAMS, REBARS, PRECAST, PALLETS, PLATES)}
