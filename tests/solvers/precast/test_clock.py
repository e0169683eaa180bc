"""No precast method goes on building a model that the time limit has no room for."""

import json
from pathlib import Path

import pytest

from benchmarks.precast_orders import mixed_yard
from solvers.core.objective import Objective
from solvers.core.run import Run
from solvers.registry import KINDS

PRECAST = KINDS["precast"]
OVERRUN = json.loads((Path(__file__).parent / "overrun-exact.json").read_text())


class CountedRun(Run):
    """A clock that moves only when it is read, and by a millisecond for each variable that a model gets."""

    seconds_so_far = 0.0

    @property
    def seconds(self):
        self.seconds_so_far += 1e-5
        return self.seconds_so_far


@pytest.mark.parametrize(
    ("method", "order"), [("exact", OVERRUN), ("relax_and_fix", OVERRUN), ("auto", mixed_yard(2, 2, 4, 400, 0))]
)
def test_a_model_is_given_up_before_the_time_limit(method, order, monkeypatch):
    run, add = CountedRun(0.5), Objective.variable

    def counted(*arguments):
        run.seconds_so_far += 1e-3
        return add(*arguments)

    monkeypatch.setattr(Objective, "variable", counted)
    plan = PRECAST.solve(PRECAST.read_order(order | {"options": {"method": method}}), run)
    assert plan.castings
    assert 0.1 < run.seconds < 0.51
