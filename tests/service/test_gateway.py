"""A service without keys against foreign web pages; and CORS, HEAD, redirects and caching."""

import pytest

from tests.service.client import problem
from tests.service.harness import SMALL


@pytest.mark.parametrize("origin", ["https://other.test", "null", "http://127.0.0.1:1", "http://app.test", ""])
def test_a_page_of_another_origin_cannot_queue_a_job(idle, origin):
    refusal = problem(idle.post("/v1/beams", json=SMALL, headers={"Origin": origin}), 403, "foreign_origin")
    assert "OFFCUT_CORS_ORIGINS" in refusal["detail"]
    assert idle.ids() == []


def test_the_services_own_pages_are_let_in(idle, lone_api):
    behind_proxy = {"Origin": "https://proxy.test", "Sec-Fetch-Site": "same-origin"}
    for headers in ({"Origin": lone_api.url}, {"Origin": "https://offcut.test"}, behind_proxy):
        assert idle.submit(headers=headers)


@pytest.mark.parametrize("host", ["rebound.test:8000", "localhost.rebound.test", "127.0.0.1.rebound.test"])
def test_a_foreign_host_name_is_refused(idle, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert "OFFCUT_ALLOWED_HOSTS" in problem(idle.get("/v1/jobs", headers=headers), 403, "foreign_host")["detail"]


@pytest.mark.parametrize("host", ["localhost:8000", "[::1]:8000", "offcut.test", "Planning.test.:80", "a.localhost"])
def test_loopback_the_public_url_and_listed_names_are_served(idle, host):
    assert idle.get("/v1/jobs", headers={"Host": host}).status_code == 200


def test_keys_are_guard_enough(erp):
    assert erp.submit(headers={"Host": "any.test", "Origin": "https://other.test"})


def test_a_listed_browser_application_can_post_and_read_the_answer(idle):
    origin = {"Origin": "https://app.test"}
    asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "idempotency-key,content-type"}
    assert idle.options("/v1/beams", headers=origin | asked).status_code == 200
    for order, status in ((SMALL, 202), ({}, 422)):
        answer = idle.post("/v1/beams", json=order, headers=origin)
        assert (answer.status_code, answer.headers["access-control-allow-origin"]) == (status, "https://app.test")
        assert "Location" in answer.headers["access-control-expose-headers"]


def test_a_redirect_keeps_the_path_of_the_public_url(idle):
    assert idle.get("/v1/jobs/?limit=1").headers["location"] == "https://offcut.test/shop/v1/jobs?limit=1"


def test_head_is_get_without_the_body(idle):
    answer = idle.head("/healthz")
    assert (answer.status_code, answer.content) == (200, b"")
    assert idle.head("/readyz").status_code == 503


@pytest.mark.parametrize("path", ["/", "/page/main.js", "/page/setup.json", "/docs/assets/swagger-ui.css"])
def test_a_browser_must_ask_before_it_uses_its_copy_of_the_page(idle, path):
    assert idle.get(path).headers["cache-control"] == "no-cache"
