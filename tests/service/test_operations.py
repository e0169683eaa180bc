"""Health, metrics, logs, the docs page, and the API and workers run apart."""

import base64
import re
import subprocess
import sys

import psutil
from standardwebhooks import Webhook

from tests.service.client import Client, problem
from tests.service.harness import SMALL, Offcut, Receiver, endless, environment, until


def test_health_needs_no_key(erp, served):
    with Client(served.url) as anyone:
        assert anyone.get("/healthz").json() == {"status": "alive"}
        assert anyone.get("/readyz").json() == {"status": "ready"}
        assert anyone.metric("offcut_workers") >= 1


def test_the_solver_gives_way_to_the_api(erp, served):
    assert served.warm_solver().nice() == min(psutil.Process(served.process.pid).nice() + 5, 19)


def test_an_api_without_workers_is_not_ready(idle):
    problem(idle.get("/readyz"), 503, "no_worker")


def test_redis_away_is_a_503_until_it_is_back(idle, redis):
    job_id = idle.submit()
    redis.__exit__()
    try:
        for response in (idle.post("/v1/beams", json=SMALL), idle.get(f"/v1/jobs/{job_id}"), idle.get("/readyz")):
            problem(response, 503, "redis_unavailable")
            assert int(response.headers["retry-after"]) > 0
        assert idle.answers("/healthz")
        assert "offcut_redis_up 0.0" in idle.get("/metrics").text
    finally:
        redis.__enter__()
    assert idle.ids() == [job_id]


def test_metrics_count_jobs_and_requests_by_route(idle):
    sample = 'offcut_http_request_seconds_count{method="POST",route="/v1/jobs/{id}/stop",status="200"}'
    before = idle.metric(sample)
    idle.submit()
    idle.stop(idle.submit())
    assert idle.metric("offcut_jobs_queued") == 1
    assert idle.metric('offcut_jobs_ended_total{kind="beams",status="cancelled"}') == 1
    assert idle.metric(sample) == before + 1


def test_counters_start_at_zero(idle):
    lines = idle.get("/metrics").text.splitlines()
    assert 'offcut_jobs_ended_total{kind="plates",status="failed"} 0.0' in lines
    assert {'offcut_webhook_attempts_total{outcome="failed"} 0.0', "offcut_jobs_requeued_total 0.0"} <= set(lines)


def test_the_log_is_json_and_a_path_cannot_break_a_line(erp, served):
    erp.get("/v1/jobs/a%0Ab%1B")
    (event,) = until(lambda: served.events("request", path="/v1/jobs/a\nb\x1b"))
    assert (event["status"], event["client"], event["level"]) == (404, "erp", "info")


def test_swagger_ui_needs_nothing_from_other_hosts(idle):
    page = idle.get("/docs")
    addresses = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", page.text)
    assert (page.url.path, len(addresses)) == ("/docs", 4)
    assert "//" not in page.text
    assert all(idle.get(address).status_code == 200 for address in addresses)


def test_the_api_loads_no_solver_or_document_library():
    script = """
import json, sys, app.cli, app.http_server, app.server
from app.intake import *
app.http_server.create_app().openapi()
for name, kind in KINDS.items():
    read_submission(name, Limits(), AllowedHosts(), 3600, json.dumps(kind.example).encode())
    check_draft(name, Limits(), json.dumps({"order": kind.example, "plan": kind.example_draft}).encode())
heavy = {"numba", "llvmlite", "pyscipopt", "highspy", "reportlab", "openpyxl", "xlsxwriter", "ezdxf"}
print(sorted(heavy & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def host_has_worker(redis):
    command = [sys.executable, "-m", "workers.census"]
    return subprocess.run(command, env=environment(redis_url=redis.url), check=False).returncode == 0


def test_workers_apart_solve_side_by_side_and_follow_their_own_settings(idle, redis, tmp_path):
    secret = "whsec_" + base64.b64encode(b"0123456789abcdef01234567").decode()
    settings = {"redis_url": redis.url, "webhook_secret": secret, "webhook_allowed_hosts": "127.0.0.0/8"}
    log = tmp_path / "log"
    with Receiver([503]) as receiver, Offcut(log, "worker", "--workers", 2, webhook_retry_hours=0, **settings):
        busy, job_id = idle.submit(endless()), idle.submit(SMALL | {"webhook_url": receiver.url})
        idle.await_ready()
        job = idle.job_when(job_id, lambda job: job["webhook"]["status"] == "failed")
        assert (job["status"], idle.planned(busy)["status"]) == ("succeeded", "running")
        assert host_has_worker(redis)
    assert idle.job(busy)["status"] == "queued"
    assert not host_has_worker(redis)
    (call,) = receiver.calls
    link = Webhook(secret).verify(call.body, call.headers)["data"]["link"]
    assert link == f"https://offcut.test/shop/v1/jobs/{job_id}"
    assert "p%40ss" not in log.read_text()


def test_a_worker_applies_its_own_memory_cap_and_address_guard(idle, redis, tmp_path):
    with (
        Receiver() as receiver,
        Offcut(tmp_path / "log", "worker", redis_url=redis.url, workers=1, solver_memory_mb=1) as worker,
    ):
        worker.warm_solver().suspend()
        job_id = idle.submit(SMALL | {"webhook_url": receiver.url})
        job = idle.job_when(job_id, lambda job: job["webhook"]["status"] == "failed")
    assert (job["status"], job["error"]["code"], job["interrupted_by"]) == ("failed", "too_large_for_method", "memory")
    assert "OFFCUT_SOLVER_MEMORY_MB" in job["error"]["message"]
    assert "OFFCUT_WEBHOOK_ALLOWED_HOSTS" in job["webhook"]["last_error"]
    assert receiver.calls == []
