"""Two APIs and two workers on Debian's redis-server, started with the compose file's own commands and settings."""

import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest
import yaml
from redis import Redis

from tests.service.client import Client, problem
from tests.service.harness import SMALL, Offcut, endless, environment, free_port, until
from tests.service.witness import Witness
from workers.tether import Tethered

SERVICES = yaml.safe_load((Path(__file__).parents[2] / "docker-compose.yml").read_text())["services"]
# What an operator would put in the .env file.
DOT_ENV = {"api_keys": "erp:erp-key", "webhook_allowed_hosts": "127.0.0.1", "lease_seconds": 2, "workers": 1}

pytestmark = pytest.mark.skipif(
    not shutil.which("redis-server") and not os.environ.get("CI"), reason="there is no redis-server on the PATH"
)


class Deployment(ExitStack):
    """Loopback ports stand in for the containers' names and addresses, and nothing else is changed."""

    def __init__(self, folder):
        super().__init__()
        self._folder, self._redis_port = folder, free_port()
        self.start_redis()
        self.callback(lambda: self.redis.reap(0))
        self.apis = [self._start("api", number, "--host", "127.0.0.1", "--port", 0) for number in (1, 2)]
        self.workers = [self._start("worker", number) for number in (1, 2)]
        self.clients = [self.enter_context(Client(api.url, "erp-key")) for api in self.apis]

    def start_redis(self):
        _, *options = SERVICES["redis"]["command"]
        command = ["redis-server", *options, "--bind", "127.0.0.1", "--port", str(self._redis_port)]
        self.redis = Tethered(command, signal.SIGKILL, cwd=self._folder, stderr=subprocess.DEVNULL)

    def settings(self, service):
        given = SERVICES[service]["environment"].items()
        return DOT_ENV | {name: value.replace("redis:6379", f"127.0.0.1:{self._redis_port}") for name, value in given}

    def is_healthy(self, service, address=""):
        form, program, *arguments = SERVICES[service]["healthcheck"]["test"]
        assert (form, program) == ("CMD", "python")
        command = [sys.executable, *(word.replace("http://127.0.0.1:8000", address) for word in arguments)]
        return subprocess.run(command, env=environment(**self.settings(service)), check=False).returncode == 0

    def holder(self, job_id):
        return until(lambda: [each for each in self.workers if each.events("job started", job=job_id)])[0]

    def _start(self, service, number, *more):
        log = self._folder / f"{service}-{number}"
        return self.enter_context(Offcut(log, *SERVICES[service]["command"], *more, **self.settings(service)))


@pytest.fixture(scope="module")
def deployment(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("compose")) as deployment:
        yield deployment


@pytest.fixture
def witness(deployment):
    """Submits to the first API."""
    for worker in deployment.workers:
        worker.warm_solver()
    client = deployment.clients[0]
    until(lambda: client.metric("offcut_workers") == 2)
    with Witness(client) as witness:
        yield witness


def test_the_health_checks_pass_and_redis_keeps_every_write(deployment, witness):
    assert deployment.is_healthy("api", deployment.apis[0].url)
    assert deployment.is_healthy("worker")
    with Redis.from_url(deployment.settings("api")["OFFCUT_REDIS_URL"], decode_responses=True) as redis:
        configured = redis.config_get("appendonly", "appendfsync", "maxmemory-policy")
    assert configured == {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}


def test_each_worker_takes_a_job_and_either_api_stops_it(deployment, witness):
    jobs = [witness.submit(endless()) for _ in range(2)]
    for job_id in jobs:
        witness.planned(job_id)
    assert set(map(deployment.holder, jobs)) == set(deployment.workers)
    first, second = deployment.clients
    with ThreadPoolExecutor() as pool:
        waiter = pool.submit(first.ended, jobs[0])
        stopped = [second.stop(job_id) for job_id in jobs]
        assert waiter.result()["plan"] == stopped[0]["plan"]
    assert [job["interrupted_by"] for job in witness.confirm()] == ["stop", "stop"]


def test_submissions_racing_on_one_key_through_both_apis_make_one_job(deployment, witness):
    order, key = SMALL | {"webhook_url": witness.url}, {"Idempotency-Key": "race"}
    with ThreadPoolExecutor(16) as pool:
        answers = pool.map(lambda client: client.post("/v1/beams", json=order, headers=key), deployment.clients * 8)
        (job_id,) = {answer.json()["id"] for answer in answers}
    witness.watch(job_id)
    assert witness.confirm()[0]["attempts"] == 1


def test_a_worker_that_wakes_after_its_lease_has_passed_on_changes_nothing(deployment, witness):
    client, job_id = deployment.clients[1], witness.submit(endless())
    witness.planned(job_id)
    frozen = deployment.holder(job_id)
    process = frozen.warm_solver().parent()
    process.suspend()
    try:
        witness.planned(job_id, attempt=2)
    finally:
        process.resume()
    until(lambda: frozen.events("job left the worker", job=job_id, status="lost"))
    assert client.job(job_id)["status"] == "running"
    client.stop(job_id)
    (job,) = witness.confirm()
    assert (job["status"], job["attempts"]) == ("succeeded", 2)


def test_redis_is_killed_with_jobs_running_and_queued(deployment, witness):
    running = [witness.submit(endless(time_limit=2)) for _ in range(2)]
    for _ in range(3):
        witness.submit()
    for job_id in running:
        witness.planned(job_id)
    deployment.redis.reap(0)
    for client in deployment.clients:
        problem(client.post("/v1/beams", json=SMALL), 503, "redis_unavailable")
    deployment.start_redis()
    for client in deployment.clients:
        client.await_ready()
    assert [job["status"] for job in witness.confirm()] == ["succeeded"] * 5
