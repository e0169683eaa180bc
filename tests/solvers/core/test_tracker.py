"""What the tracker reports, and what it refuses to."""

from types import SimpleNamespace

import pytest

from benchmarks.beam_orders import workshop
from solvers import SolveError
from solvers.core.plan import Plan, Result, Verdict, Violation
from solvers.core.report import describe
from solvers.core.run import Run
from solvers.core.tracker import Tracker
from solvers.registry import KINDS
from tests.solvers.beams.orders import order_of

BEAMS = KINDS["beams"]
PLAN = Plan(kind="test", unit="mm", method="auto", summary=Result())


def tracker(objective=10, violations=(), gap=0):
    verdict = Verdict(valid=not violations, violations=list(violations), objective=objective)
    made = Tracker(Run(60), gap, lambda _: PLAN, lambda _: verdict)
    made.offer("solution", (0, 10))
    return made


@pytest.mark.parametrize(("bound", "gap", "optimal"), [(8, 0.2, False), (9.9999, 1e-5, False), (10 - 1e-12, 0, True)])
def test_optimal_means_that_the_bound_meets_the_objective(bound, gap, optimal):
    tracked = tracker()
    tracked.raise_bound(bound)
    assert (tracked.result().gap, tracked.result().optimal, tracked.content) == (pytest.approx(gap), optimal, optimal)


def test_a_bound_a_thousandth_short_of_ten_million_proves_nothing():
    verdict = Verdict(valid=True, violations=[], objective=10_000_000.001)
    tracked = Tracker(Run(60), 0, lambda _: PLAN, lambda _: verdict)
    tracked.offer("solution", (0, verdict.objective))
    tracked.raise_bound(10_000_000)
    assert (tracked.result().bound, tracked.result().optimal) == (10_000_000, False)


def test_no_plan_leaves_that_fails_its_check_or_contradicts_its_bound():
    overbound = tracker()
    overbound.raise_bound(11)
    for faulty in (tracker(violations=[Violation(rule="r", message="m", pointer="")]), tracker(objective=9), overbound):
        with pytest.raises(SolveError) as failure:
            faulty.result()
        assert failure.value.code == "internal"


def test_a_stop_returns_the_best_plan_so_far():
    seen = []
    run = Run(3600, on_plan=lambda plan: (seen.append(plan), run.stop()))
    plan = BEAMS.solve(BEAMS.read_order(workshop(80, 0) | {"setup_cost": 500}), run)
    assert plan.bound < plan.objective <= seen[0].objective


def test_a_run_without_time_is_not_called_infeasible():
    with pytest.raises(SolveError, match="time limit") as failure:
        BEAMS.solve(BEAMS.read_order(workshop(10_000, 0, decimals=1)), Run(1, elapsed=2))
    assert failure.value.code == "no_plan_found"


def test_the_report_keeps_a_users_text_from_the_terminal():
    order = BEAMS.read_order(order_of([{"id": "a\x1b[2Jb", "length": 100}], [50]))
    report = describe(BEAMS.solve(order, Run(60)))
    assert report.startswith("beams: objective 100, optimal")
    assert "a\\x1b[2Jb" in report


def test_patience_counts_from_the_latest_better_plan(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: now)
    monkeypatch.setattr("solvers.core.run.time", clock)
    now = 0
    tracked, expired = Tracker(Run(1000, patience=5), 0, None, None), []
    for now, objective in ((50, 10), (54, 9), (58, 9), (60, 8)):  # noqa: B007
        tracked.offer("solution", (0, objective))
        expired.append(tracked.run.expired)
    assert expired == [False, False, False, True]
