"""The job record in a real Redis. Here the tests play the worker, to reach each step exactly."""

import asyncio
import json
from dataclasses import replace

import pytest

from tests.service.client import Client, problem
from tests.service.harness import SMALL, Offcut, until
from workers.messages import Ending, Findings
from workers.record import FORMAT

HOOKED = SMALL | {"webhook_url": "http://127.0.0.1/never-called"}


def progress(seconds):
    return Findings(progress=json.dumps({"objective": None, "bound": 0, "gap": None, "seconds": seconds}).encode())


def test_a_job_is_claimed_once_and_only_by_a_worker_that_knows_its_kind(idle, claim):
    idle.submit()
    assert claim(kinds=["plates"]) is None
    assert claim().time_limit == 10
    assert claim() is None


def test_a_lease_that_has_passed_on_can_write_nothing(idle, claim, run):
    job_id = idle.submit()
    stale = claim(seconds=0)
    current = until(claim)
    assert run(current.beat(progress(2))) == "running"
    late = [stale.beat(progress(1)), stale.finish(progress(1), Ending()), stale.release(progress(1), crashed=True)]
    assert [run(write) for write in late] == ["lost"] * 3
    job = idle.job(job_id)
    assert (job["status"], job["progress"]["seconds"]) == ("running", 2)
    assert [run(current.finish(Findings(), Ending())) for _ in range(2)] == ["failed", "lost"]
    assert idle.metric('offcut_jobs_ended_total{kind="beams",status="failed"}') == 1


def test_only_crashes_count_and_the_third_fails_a_job_without_a_plan(idle, claim, run):
    job_id = idle.submit()
    crashes = [False, True, False, True, False, True]
    assert [run(claim().release(Findings(), crashed=crashed)) for crashed in crashes] == [
        *["queued"] * 5,
        "failed",
    ]
    assert idle.job(job_id)["error"]["code"] == "internal"
    assert idle.metric("offcut_jobs_requeued_total") == 5


def test_a_stop_holds_when_both_its_api_and_the_worker_die(idle, claim, database, run):
    job_id = idle.submit()
    lease = claim()
    run(database.step("stop", job_id, 0))
    assert run(replace(lease, seconds=0).beat(Findings())) == "stop"
    assert idle.ended(job_id)["status"] == "cancelled"


def test_a_webhook_whose_sender_died_is_taken_again_and_given_up_after_its_window(idle, database, run):
    job_id = idle.stop(idle.submit(HOOKED))["id"]
    assert [run(database.step("take_webhooks", 9, 9, hidden))[0][1] for hidden in (0, 60_000)] == [1, 2]
    assert run(database.step("take_webhooks", 9, 9, 0)) == []
    assert run(database.step("settle_webhook", job_id, 1, "", "", 0)) == b"lost"
    assert run(database.step("settle_webhook", job_id, 2, "down", 1000, 0)) == b"failed"
    assert idle.job(job_id)["webhook"]["last_error"] == "down"


def test_ended_jobs_expire_unless_a_webhook_is_owed(idle, redis, tmp_path):
    owed, ended, queued = idle.stop(idle.submit(HOOKED))["id"], idle.stop(idle.submit())["id"], idle.submit()
    with Offcut(tmp_path / "log", "api", port=0, redis_url=redis.url, keep_days=1e-6) as api, Client(api.url) as second:
        until(lambda: ended not in second.ids())
    assert idle.ids() == [queued, owed]


def test_a_stored_plan_is_served_without_validation(idle, claim, run):
    job_id = idle.submit()
    run(claim().finish(Findings(plan=b'{"retired_field": 1.50}'), Ending()))
    idle.event_hooks = {}
    assert idle.get(f"/v1/jobs/{job_id}/plan.json").content == b'{"retired_field": 1.50}'
    assert idle.job(job_id)["plan"] == {"retired_field": 1.5}


def test_a_newer_format_is_refused_and_left_alone(idle, redis, claim):
    job_id = idle.submit()
    redis.client.hset(f"offcut:job:{job_id}", "format", FORMAT + 1)
    for method in ("GET", "DELETE"):
        refusal = problem(idle.request(method, f"/v1/jobs/{job_id}"), 409, "newer_format")
        assert f"format {FORMAT + 1}" in refusal["detail"]
    assert claim() is None
    assert redis.client.hget(f"offcut:job:{job_id}", "status") == b"queued"
    readable = idle.submit()
    assert idle.ids() == [readable]
    assert claim().job_id == readable


@pytest.mark.parametrize("turns", range(1, 8))
def test_a_task_that_is_cancelled_while_it_talks_to_redis_ends(database, run, turns):
    async def cancelled_after_some_turns():
        await database.redis.ping()
        task = asyncio.create_task(database.redis.echo("first"))
        for _ in range(turns):
            await asyncio.sleep(0)
        was_running = task.cancel()
        await asyncio.wait([task])
        assert task.cancelled() == was_running
        assert await database.redis.echo("second") == b"second"

    run(cancelled_after_some_turns())
