"""An accepted job ends once and keeps its best plan, whichever part of `offcut serve` fails."""

import pytest

from tests.service.harness import Receiver, endless, is_gone, until


def on_attempt(client, job_id, number):
    return client.job_when(job_id, lambda job: job["attempts"] == number and job["plan"])


def test_a_job_whose_solver_keeps_dying_ends_with_its_best_plan(erp, served):
    job_id, objectives = erp.submit(endless()), []
    for attempt in (1, 2, 3):
        objectives.append(on_attempt(erp, job_id, attempt)["plan"]["objective"])
        served.warm_solver().kill()
    job = erp.ended(job_id)
    assert (job["status"], job["attempts"], job["interrupted_by"]) == ("succeeded", 3, "crash")
    objectives.append(job["plan"]["objective"])
    assert objectives == sorted(objectives, reverse=True)


def test_a_solver_that_died_while_idle_costs_the_next_job_nothing(erp, served):
    solver = served.warm_solver()
    solver.kill()
    until(lambda: is_gone(solver))
    job = erp.ended(erp.submit())
    assert (job["status"], job["attempts"]) == ("succeeded", 1)


def test_a_solver_that_overruns_is_killed_and_its_plan_kept(erp, served):
    solver = served.warm_solver()
    job_id = erp.submit(endless(time_limit=2))
    erp.planned(job_id)
    solver.suspend()
    job = erp.ended(job_id)
    assert (job["status"], job["interrupted_by"], job["attempts"]) == ("succeeded", "overrun", 1)
    assert is_gone(solver)


def test_an_overrun_without_a_plan_is_not_called_infeasible(erp, served):
    served.warm_solver().suspend()
    job = erp.ended(erp.submit(endless(time_limit=0.01)))
    assert (job["status"], job["error"]["code"], job["interrupted_by"]) == ("failed", "no_plan_found", "overrun")


def test_stop_needs_no_help_from_the_solver(erp, served):
    solver = served.warm_solver()
    solver.suspend()
    job_id = erp.submit(endless())
    erp.job_when(job_id, lambda job: job["status"] == "running")
    assert erp.stop(job_id)["status"] == "cancelled"
    until(lambda: is_gone(solver))


def test_a_killed_worker_is_replaced_and_its_job_goes_on(erp, served):
    solver = served.warm_solver()
    with Receiver() as receiver:
        job_id = erp.submit(endless(webhook_url=receiver.url))
        seen = erp.planned(job_id)["plan"]
        solver.parent().kill()
        until(lambda: is_gone(solver))
        on_attempt(erp, job_id, 2)
        assert erp.stop(job_id)["plan"]["objective"] <= seen["objective"]
        erp.job_when(job_id, lambda job: job["webhook"]["delivered_at"])
    assert len(receiver.calls) == 1


def test_a_frozen_worker_that_wakes_cannot_change_a_job(erp, served):
    worker = served.warm_solver().parent()
    job_id = erp.submit(endless())
    erp.planned(job_id)
    worker.suspend()
    try:
        stopped = erp.stop(job_id)
    finally:
        worker.resume()
    assert stopped["status"] == "succeeded"
    until(lambda: served.events("job left the worker", job=job_id, status="lost"))
    assert erp.job(job_id) == stopped


@pytest.mark.parametrize("busy", [True, False], ids=["a job running and one queued", "idle"])
def test_redis_is_restarted_and_nothing_is_lost(erp, served, busy):
    worker = served.warm_solver().parent()
    jobs = [erp.submit(endless(time_limit=1)), erp.submit()] if busy else []
    if busy:
        erp.planned(jobs[0])
    (redis,) = served.family("valkey-server")
    redis.kill()
    until(lambda: is_gone(redis))
    erp.await_ready()
    for job in map(erp.ended, [*jobs, erp.submit()]):
        assert (job["status"], job["attempts"]) == ("succeeded", 1)
    assert not is_gone(worker)
