"""An accepted job ends once, keeps its best plan and sends its webhook, whichever part of `offcut serve` fails."""

import pytest

from tests.service.harness import endless, is_gone, until
from tests.service.witness import Witness


@pytest.fixture
def witness(erp):
    with Witness(erp) as witness:
        yield witness


def test_a_job_whose_solver_keeps_dying_ends_with_its_best_plan(witness, served):
    job_id = witness.submit(endless())
    for attempt in (1, 2, 3):
        witness.planned(job_id, attempt)
        served.warm_solver().kill()
    (job,) = witness.confirm()
    assert (job["status"], job["attempts"], job["interrupted_by"]) == ("succeeded", 3, "crash")


def test_a_solver_that_died_while_idle_costs_the_next_job_nothing(witness, served):
    solver = served.warm_solver()
    solver.kill()
    until(lambda: is_gone(solver))
    witness.submit()
    (job,) = witness.confirm()
    assert (job["status"], job["attempts"]) == ("succeeded", 1)


def test_the_service_is_not_ready_while_its_only_worker_loads_kernels_again(erp, served):
    old = served.warm_solver()
    old.kill()
    (new,) = until(lambda: [each for each in served.family("workers.solver_main") if each != old])
    new.suspend()
    try:
        until(lambda: not erp.answers("/readyz"))
        assert "loading" in erp.get("/readyz").json()["detail"]
        assert (erp.metric("offcut_workers"), erp.metric("offcut_workers_loading")) == (0, 1)
    finally:
        new.resume()


def test_a_solver_that_overruns_is_killed_and_its_plan_kept(witness, served):
    solver = served.warm_solver()
    witness.planned(witness.submit(endless(time_limit=4)))
    solver.suspend()
    (job,) = witness.confirm()
    assert (job["status"], job["interrupted_by"], job["attempts"]) == ("succeeded", "overrun", 1)
    assert is_gone(solver)


def test_an_overrun_without_a_plan_is_not_called_infeasible(witness, served):
    served.warm_solver().suspend()
    witness.submit(endless(time_limit=0.01))
    (job,) = witness.confirm()
    assert (job["status"], job["error"]["code"], job["interrupted_by"]) == ("failed", "no_plan_found", "overrun")


def test_stop_needs_no_help_from_the_solver(witness, erp, served):
    solver = served.warm_solver()
    solver.suspend()
    job_id = witness.submit(endless())
    erp.job_when(job_id, lambda job: job["status"] == "running")
    stopped = erp.stop(job_id)
    until(lambda: is_gone(solver))
    assert stopped["status"] == witness.confirm()[0]["status"] == "cancelled"


def test_a_killed_worker_is_replaced_and_its_job_goes_on(witness, erp, served):
    solver = served.warm_solver()
    job_id = witness.submit(endless())
    witness.planned(job_id)
    solver.parent().kill()
    until(lambda: is_gone(solver))
    witness.planned(job_id, attempt=2)
    erp.stop(job_id)
    assert witness.confirm()[0]["status"] == "succeeded"


def test_a_frozen_worker_that_wakes_cannot_change_a_stopped_job(witness, erp, served):
    worker = served.warm_solver().parent()
    job_id = witness.submit(endless())
    witness.planned(job_id)
    worker.suspend()
    try:
        stopped = erp.stop(job_id)
    finally:
        worker.resume()
    until(lambda: served.events("job left the worker", job=job_id, status="lost"))
    (job,) = witness.confirm()
    assert job | {"webhook": None} == stopped | {"webhook": None, "status": "succeeded"}


@pytest.mark.parametrize("busy", [True, False], ids=["a job running and one queued", "idle"])
def test_redis_is_killed_and_nothing_is_lost(witness, erp, served, busy):
    worker = served.warm_solver().parent()
    if busy:
        running, _ = witness.submit(endless(time_limit=2)), witness.submit()
        witness.planned(running)
    (redis,) = served.family("valkey-server")
    redis.kill()
    until(lambda: is_gone(redis))
    erp.await_ready()
    witness.submit()
    assert {(job["status"], job["attempts"]) for job in witness.confirm()} == {("succeeded", 1)}
    assert not is_gone(worker)


def test_a_webhook_outlasts_a_receiver_that_is_slow_and_then_fails(erp):
    with Witness(erp, [None, 500]) as witness:
        witness.submit()
        (job,) = witness.confirm()
    assert job["webhook"]["attempts"] == len(witness.calls) == 3
