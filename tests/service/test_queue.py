"""The fair queue: turns among clients, priorities, caps and shares. Most tests play the worker."""

from contextlib import ExitStack

import pytest

from tests.service.client import Client, faults, problem
from tests.service.harness import SMALL, Offcut, endless, until
from workers.broker import MESSAGE_LIST
from workers.lease import Lease
from workers.messages import Ending, Findings

CAPS = {"": 2, "c": 1}


@pytest.fixture(scope="module")
def keyed_api(tmp_path_factory, redis):
    settings = {"api_keys": "a:key-a,b:key-b,c:key-c", "max_queued_jobs": 12}
    settings |= {"max_running_jobs": "2,c:1", "max_time_limit": "60,c:5"}
    with Offcut(
        tmp_path_factory.mktemp("keyed") / "log", "api", "--host", "127.0.0.1", port=0, redis_url=redis.url, **settings
    ) as api:
        yield api


@pytest.fixture
def clients(keyed_api, redis):
    with ExitStack() as stack:
        made = [stack.enter_context(Client(keyed_api.url, f"key-{name}")) for name in "abc"]
        redis.client.flushdb()
        until(lambda: made[0].answers("/v1/jobs"))
        yield made


def test_with_one_worker_another_clients_job_starts_as_soon_as_the_running_one_ends(erp, served):
    erp.event_hooks = {}  # the schema's validator would take seconds
    erp.planned(running := erp.submit(endless()))
    waiting = [erp.submit(endless()) for _ in range(100)]
    with Client(served.url, "shop-key-4567") as shop:
        other = shop.submit()
        erp.stop(running)
        assert shop.ended(other)["finished_at"] <= erp.planned(waiting[0])["started_at"]
        shop.erase_all()
    assert erp.job(waiting[-1])["jobs_ahead"] == 98


def test_the_client_with_the_fewest_running_goes_first(clients, claim, run):
    a, b, _ = clients
    of_a, first = [a.submit() for _ in range(3)], claim()
    of_b = [b.submit() for _ in range(3)]
    assert first.job_id == of_a[0]
    for job_id in of_b[:2]:  # b's turn is the latest, but a still has one running
        lease = claim()
        assert lease.job_id == job_id
        run(lease.finish(Findings(), Ending()))
    assert [claim().job_id for _ in range(3)] == [of_b[2], *of_a[1:]]


def test_priority_orders_one_clients_jobs_and_each_job_says_how_many_are_ahead(clients, claim):
    a, b, _ = clients
    b.submit(SMALL | {"priority": 10})
    claim()
    low, usual, high, later = (a.submit(SMALL | more) for more in ({"priority": 0}, {}, {"priority": 9}, {}))
    listed = {job["id"]: (job["priority"], job["jobs_ahead"]) for job in a.get("/v1/jobs").json()["jobs"]}
    assert listed == {high: (9, 0), usual: (5, 1), later: (5, 2), low: (0, 3)}
    assert [claim().job_id for _ in range(4)] == [high, usual, later, low]
    assert (a.job(low)["jobs_ahead"], a.job(low)["waiting_for"]) == (None, None)
    assert "at most 10" in faults(a.post("/v1/beams", json=SMALL | {"priority": 11}))["/priority"]


@pytest.mark.parametrize("crashed", [False, True])
def test_a_job_that_is_handed_back_keeps_its_place(clients, claim, run, crashed):
    first, _ = clients[0].submit(), clients[0].submit()
    run(claim().release(Findings(), crashed=crashed))
    assert claim().job_id == first


def test_a_client_at_its_cap_waits_though_a_worker_is_free(clients, claim, run):
    c = clients[2]
    _, second = c.submit(), c.submit()
    lease = claim(caps=CAPS)
    assert (claim(caps=CAPS), c.job(second)["waiting_for"]) == (None, "client_cap")
    run(lease.finish(Findings(), Ending()))
    assert c.job(second)["waiting_for"] == "worker"
    assert claim(caps=CAPS).job_id == second


def test_a_time_limit_above_the_cap_is_refused_and_the_default_is_lowered(clients, claim):
    a, _, c = clients
    assert "at most 5" in faults(c.post("/v1/beams", json=endless(6)))["/options/time_limit"]
    assert c.get(f"/v1/jobs/{c.submit()}/order").json()["options"]["time_limit"] == claim().time_limit == 5
    a.submit(endless(60))
    assert claim().time_limit == 60


def test_one_client_cannot_use_up_the_queue(clients):
    def fill(client):
        return [client.post("/v1/beams", json=SMALL).status_code for _ in range(12)].count(202)

    assert list(map(fill, clients)) == [8, 2, 2]
    assert "other clients" in problem(clients[0].post("/v1/beams", json=SMALL), 429, "queue_full")["detail"]


def test_a_worker_goes_on_without_a_message_only_to_a_job_that_has_none(idle, redis, database, run):
    first, _ = idle.submit(), idle.submit()
    until(lambda: redis.client.llen(MESSAGE_LIST) == 2)
    assert run(Lease.claim(database, 60, ["beams"], {}, MESSAGE_LIST)) is None
    redis.client.rpop(MESSAGE_LIST)
    assert run(Lease.claim(database, 60, ["beams"], {}, MESSAGE_LIST)).job_id == first


def test_patience_ends_a_search_that_finds_nothing_better(erp):
    job = erp.ended(erp.submit(endless() | {"options": {"time_limit": 3600, "patience": 0.05}}))
    assert (job["status"], job["interrupted_by"], job["plan"]["optimal"]) == ("succeeded", None, False)
