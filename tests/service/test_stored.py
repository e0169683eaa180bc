"""Jobs as released versions stored them. The files in stored/ never change: a new format adds its own."""

import json
from pathlib import Path

import pytest

from app.documents.formats import formats_of
from solvers.registry import KINDS
from workers.record import FORMAT

STORED = {path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).with_name("stored").iterdir())}

every_job = pytest.mark.parametrize("stored", STORED.values(), ids=STORED)


def test_each_kind_has_a_job_in_todays_format():
    assert {f"{kind}-format-{FORMAT}" for kind in KINDS} <= set(STORED)


@every_job
def test_a_stored_job_opens_whole(idle, redis, stored):
    for command in stored["redis"]:
        redis.client.execute_command(*command)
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
