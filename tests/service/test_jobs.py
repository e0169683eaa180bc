"""Polling, listing, stopping and erasing jobs, and who may."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.client import Client, problem
from tests.service.harness import SMALL, endless

JOB_ROUTES = [("GET", ""), ("GET", "/order"), ("GET", "/plan.json"), ("POST", "/stop"), ("DELETE", "")]


def test_a_running_job_shows_progress_and_its_best_plan(erp):
    job_id = erp.submit(endless())
    job = erp.planned(job_id)
    assert (job["status"], job["finished_at"]) == ("running", None)
    assert job["progress"]["bound"] <= job["progress"]["objective"] <= job["plan"]["objective"]
    assert erp.get(f"/v1/jobs/{job_id}/plan.json").json()["objective"] <= job["plan"]["objective"]
    assert erp.job_when(job_id, lambda later: later["progress"]["seconds"] > job["progress"]["seconds"])
    assert erp.metric("offcut_jobs_running") == 1


def test_stop_ends_a_search_with_its_best_plan_and_frees_the_worker(erp):
    job_id = erp.submit(endless())
    seen = erp.planned(job_id)["plan"]
    job = erp.stop(job_id)
    assert (job["status"], job["interrupted_by"]) == ("succeeded", "stop")
    assert job["plan"]["objective"] <= seen["objective"]
    assert erp.ended(erp.submit())["status"] == "succeeded"
    assert erp.stop(job_id) == job


def test_a_job_stopped_in_the_queue_is_cancelled_and_never_starts(erp):
    running, waiting = erp.submit(endless()), erp.submit()
    cancelled = erp.stop(waiting)
    assert (cancelled["status"], cancelled["started_at"], cancelled["error"]) == ("cancelled", None, None)
    erp.stop(running)
    erp.ended(erp.submit())
    assert erp.job(waiting) == cancelled


def test_delete_stops_a_running_job(erp):
    job_id = erp.submit(endless())
    erp.planned(job_id)
    assert erp.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert erp.ended(erp.submit())["status"] == "succeeded"
    problem(erp.get(f"/v1/jobs/{job_id}"), 404, "job_not_found")


def test_delete_leaves_nothing_of_a_job(idle, redis):
    order = SMALL | {"reference": "SO-9", "webhook_url": "http://127.0.0.1/never-called"}
    job_id = idle.submit(order, headers={"Idempotency-Key": "k"})
    idle.stop(job_id)
    idle.delete(f"/v1/jobs/{job_id}")
    left = {key for key in redis.client.scan_iter() if not key.startswith(b"offcut:celery:")}
    assert left == {b"offcut:client:default:serial", b"offcut:counters", b"offcut:stored"}


def test_more_waiters_than_threads_or_connections_all_hear_of_the_end(idle):
    job_id = idle.submit()
    with ThreadPoolExecutor(60) as pool:
        waiters = [pool.submit(idle.job, job_id, wait=8) for _ in range(60)]
        assert idle.job(job_id, wait=0.5)["status"] == "queued"
        idle.stop(job_id)
        assert {waiter.result(timeout=5)["status"] for waiter in waiters} == {"cancelled"}


def test_the_plan_comes_as_json_only_and_only_when_there_is_one(erp, idle):
    job = erp.ended(erp.submit())
    assert erp.get(f"/v1/jobs/{job['id']}/plan.json").json() == job["plan"]
    assert "json" in problem(erp.get(f"/v1/jobs/{job['id']}/plan.doc"), 404, "format_not_found")["detail"]
    problem(idle.get(f"/v1/jobs/{idle.submit()}/plan.json"), 409, "no_plan")


def test_the_order_as_understood_can_be_sent_again(idle):
    understood = idle.get(f"/v1/jobs/{idle.submit()}/order").json()
    assert understood["options"] == {"method": "auto", "time_limit": 10, "gap": 0, "patience": None, "seed": 0}
    assert idle.get(f"/v1/jobs/{idle.submit(understood)}/order").json() == understood


def test_the_list_is_newest_first_filtered_and_without_plans(idle):
    odd = "*:all\n'ü\x00"
    a, b, c, d = (idle.submit(SMALL | {"reference": reference}) for reference in (odd, "B", odd, None))
    idle.stop(a)
    assert idle.ids() == idle.ids(kind="beams") == [d, c, b, a]
    assert idle.ids(status="queued") == [d, c, b]
    assert idle.ids(reference=odd) == [c, a]
    assert idle.ids(reference=odd, status="cancelled", kind="beams", limit=1) == [a]
    assert idle.ids(reference="*") == idle.ids(status="failed") == []
    assert "plan" not in idle.get("/v1/jobs").json()["jobs"][0]


def test_paging_is_not_upset_by_new_and_erased_jobs(idle):
    a, b, c, d = (idle.submit() for _ in range(4))
    first = idle.get("/v1/jobs?limit=2").json()
    idle.submit()
    idle.delete(f"/v1/jobs/{c}")
    second = idle.get("/v1/jobs", params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["jobs"] + second["jobs"]] == [d, c, b, a]
    assert second["next_cursor"] is None


@pytest.mark.parametrize("query", ["status=done", "kind=girders", "limit=0", "limit=201", "cursor=x", "cursor=1%0A"])
def test_a_bad_list_parameter_is_named(idle, query):
    (fault,) = problem(idle.get(f"/v1/jobs?{query}"), 422, "invalid_parameter")["errors"]
    assert fault["parameter"] == query.split("=")[0]


@pytest.mark.parametrize(("method", "route"), JOB_ROUTES)
@pytest.mark.parametrize("job_id", ["0" * 32, "%ff%00*"])
def test_an_unknown_job_is_a_404(idle, method, route, job_id):
    problem(idle.request(method, f"/v1/jobs/{job_id}{route}"), 404, "job_not_found")


@pytest.mark.parametrize("header", [b"", b"Bearer erp-key", b"Bearer erp", b"Basic erp-key-0123", b"Bearer \xe9"])
def test_every_job_route_needs_a_key(erp, header):
    routes = [("GET", "/v1/jobs"), ("POST", "/v1/beams"), ("POST", "/v1/beams/check")]
    for method, path in routes + [(method, f"/v1/jobs/1{route}") for method, route in JOB_ROUTES]:
        response = erp.request(method, path, headers={b"Authorization": header})
        problem(response, 401, "unauthorized")
        assert response.headers["www-authenticate"] == "Bearer"


def test_a_client_sees_its_own_jobs_only_under_any_of_its_keys(erp, served):
    key = {"Idempotency-Key": "shared"}
    job_id = erp.submit(endless(reference="R"), headers=key)
    with Client(served.url, "shop-key-4567") as shop, Client(served.url, "erp-next-key") as rotated:
        for method, route in JOB_ROUTES:
            problem(shop.request(method, f"/v1/jobs/{job_id}{route}"), 404, "job_not_found")
        assert shop.ids() == shop.ids(reference="R") == []
        assert shop.submit(headers=key) != job_id
        assert rotated.ids() == [job_id]
        assert rotated.job(job_id)["finished_at"] is None
        shop.erase_all()
