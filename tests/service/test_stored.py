"""Jobs as released versions stored them. The files in stored/ never change: a new format adds its own."""

import json
from base64 import b64decode
from pathlib import Path

import pytest

from app.documents.formats import formats_of
from solvers.registry import KINDS
from tests.service.harness import SMALL, Offcut
from workers.record import FORMAT

STORED = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).with_name("stored").iterdir())}

ENDED = {name: stored for name, stored in STORED.items() if "job" in stored}

every_job = pytest.mark.parametrize("stored", ENDED.values(), ids=ENDED)


def restore(redis, stored):
    for command in stored["redis"]:
        redis.client.execute_command(
            *(b64decode(each["base64"]) if isinstance(each, dict) else each for each in command)
        )


def test_each_kind_has_a_job_in_todays_format():
    assert {f"{kind}-format-{FORMAT}" for kind in KINDS} <= set(STORED)


@every_job
def test_a_stored_job_opens_whole(idle, redis, stored):
    restore(redis, stored)
    shown = stored["job"]
    # Not held against today's schema: a plan is served as it was stored.
    idle.event_hooks = {}
    assert shown.items() <= idle.job(shown["id"]).items()
    assert idle.get(f"/v1/jobs/{shown['id']}/order").json() == stored["order"]
    assert idle.ids(reference=shown["reference"]) == idle.ids(status="succeeded") == [shown["id"]]
    again = idle.post(f"/v1/{shown['kind']}", json=stored["sent"], headers={"Idempotency-Key": stored["key"]})
    assert again.json()["id"] == shown["id"]
    for name in formats_of(shown["kind"]):
        assert idle.get(f"/v1/jobs/{shown['id']}/plan.{name}").raise_for_status().content


@every_job
def test_a_worker_could_take_up_a_stored_order_and_its_plan(stored):
    kind, plan = KINDS[stored["job"]["kind"]], stored["job"]["plan"]
    order = kind.read_order(stored["order"])
    verdict = kind.check(order, kind.plan.model_validate(plan))
    assert (verdict.violations, verdict.objective) == ([], pytest.approx(plan["objective"]))


def test_jobs_that_format_1_had_queued_or_running_finish_and_stay_readable_to_it(idle, redis, tmp_path):
    stored = STORED["queue-format-1"]
    restore(redis, stored)
    newer = idle.submit(SMALL)
    with Offcut(tmp_path / "log", "worker", redis_url=redis.url, workers=1):
        jobs = [idle.ended(job_id) for job_id in [*stored["ids"], newer]]
    assert [(job["status"], job["interrupted_by"]) for job in jobs] == [("succeeded", None)] * len(jobs)
    assert {job["kind"] for job in jobs} == set(KINDS)
    for job in jobs[:-1]:
        found, plan = redis.client.hmget(f"offcut:job:{job['id']}", "format", "plan")
        assert (found, json.loads(plan)) == (b"1", job["plan"])
