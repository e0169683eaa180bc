"""A full Redis, a spent budget and a full disk: each is named, loses no job, and ends when its cause does."""

import json
import os
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from redis import Redis

from tests.service.client import Client, problem
from tests.service.harness import SMALL, Offcut, SharedRedis, endless, is_gone, until
from tests.service.witness import Witness
from workers.embedded import socket_url
from workers.messages import Ending, Findings

SETTINGS = {"port": 0, "workers": 1, "lease_seconds": 2, "webhook_allowed_hosts": "127.0.0.1"}


def assert_named(client, offcut, cause):
    """In `/readyz`, the answer to an order, a metric and the log."""
    until(lambda: client.get("/readyz").json().get("code") == cause)
    problem(client.post("/v1/beams", json=SMALL), 503, cause)
    assert client.metric(f'offcut_store_trouble{{cause="{cause}"}}') == client.metric("offcut_redis_up") == 1
    until(lambda: offcut.events("jobs cannot be stored", cause=cause))


def test_at_maxmemory_accepted_jobs_end_and_can_be_read_and_deleted(tmp_path):
    with (
        SharedRedis(tmp_path) as redis,
        Offcut(tmp_path / "serve", "serve", redis_url=redis.url, **SETTINGS) as offcut,
        Client(offcut.url) as client,
    ):
        client.await_ready()
        with Witness(client) as witness:
            running, key = witness.submit(endless()), {"Idempotency-Key": "queued"}
            witness.planned(running)
            queued = witness.watch(client.submit(order := SMALL | {"webhook_url": witness.url}, headers=key))
            redis.client.config_set("maxmemory", 1)
            redis.client.client_kill_filter(_type="normal", skipme=True)  # Celery cannot even connect again
            assert_named(client, offcut, "redis_full")
            assert client.submit(order, headers=key) == queued
            client.stop(running)
            assert [(job["status"], job["attempts"]) for job in witness.confirm()] == [("succeeded", 1)] * 2
        assert client.delete(f"/v1/jobs/{running}").status_code == 204
        redis.client.config_set("maxmemory", 0)
        assert client.ended(client.submit())["status"] == "succeeded"
        assert client.metric('offcut_store_trouble{cause="redis_full"}') == 0


def test_orders_and_plans_are_compressed_and_counted(idle, redis, claim, run):
    job_id, plan = idle.submit(SMALL | {"pieces": [{"length": 100}] * 90}), json.dumps({"a": [1] * 50_000}).encode()
    run(claim().finish(Findings(plan=plan), Ending()))
    idle.event_hooks = {}
    order, stored = idle.get(f"/v1/jobs/{job_id}/order").content, redis.client.hgetall(f"offcut:job:{job_id}")
    assert idle.get(f"/v1/jobs/{job_id}/plan.json").content == plan
    assert len(stored[b"order"]) < len(order) / 5
    assert len(stored[b"plan"]) < len(plan) / 5
    assert idle.metric("offcut_stored_bytes") == 2000 + len(stored[b"order"]) + len(stored[b"plan"])
    idle.erase_all()
    assert idle.metric("offcut_stored_bytes") == 0


def test_new_jobs_are_refused_before_the_budget_is_spent(idle, redis, tmp_path):
    with (
        Offcut(tmp_path / "log", "api", port=0, redis_url=redis.url, max_stored_mb=0.0095) as api,
        Client(api.url) as client,
    ):
        ids = [client.submit() for _ in range(4)]
        assert_named(client, api, "storage_full")
        assert client.metric("offcut_stored_bytes") < client.metric("offcut_stored_budget_bytes")
        client.delete(f"/v1/jobs/{ids[0]}")
        assert client.submit()


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=80m", "tmpfs", disk], check=False).returncode:
        pytest.skip("mounting a small disk needs root")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def fill(file: Path):
    with suppress(OSError), file.open("ab", buffering=0) as filler:
        for size in (2**20, 2**9):
            while filler.write(bytes(size)) == size and os.statvfs(file).f_bavail:
                pass


def test_a_full_disk_is_named_and_reads_go_on(small_disk, tmp_path):
    folder, filler = small_disk / "data", small_disk / "filler"
    with Offcut(tmp_path / "log", "serve", data_dir=folder, **SETTINGS) as offcut, Client(offcut.url) as client:
        client.await_ready()
        done, running, queued = client.ended(client.submit()), client.submit(endless()), client.submit()
        client.planned(running)
        filler.write_bytes(bytes(56 * 2**20))  # nearly full: the reserve gives the jobs room to end
        assert_named(client, offcut, "disk_full")
        until(lambda: not (folder / "reserved-space").exists())
        assert client.stop(running)["status"] == client.ended(queued)["status"] == "succeeded"
        assert client.delete(f"/v1/jobs/{running}").status_code == 204

        fill(filler)  # and now to the last byte, with a crash of Redis on top
        (server,) = offcut.family("valkey-server")
        with socket_url(folder) as url, Redis.from_url(url) as redis:
            redis.set("one more write", bytes(2**16))
            until(lambda: redis.info("persistence")["aof_last_write_status"] == "err")
        assert_named(client, offcut, "disk_full")
        assert (client.job(done["id"]), is_gone(server)) == (done, False)
        server.kill()
        until(lambda: is_gone(server) and client.answers(f"/v1/jobs/{done['id']}"))
        assert len(offcut.events("process died and will be restarted")) == 1

        filler.unlink()
        client.await_ready()
        assert client.ended(queued)["status"] == client.ended(client.submit())["status"] == "succeeded"
        with socket_url(folder) as url, Redis.from_url(url) as redis:
            assert redis.config_get("appendfsync") == {"appendfsync": "always"}
