"""Webhooks, from a real worker to a real receiver."""

import base64
import ssl
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from tests.service.client import OPENAPI, Client, validate
from tests.service.harness import SHOP_SECRETS, SMALL, Receiver, endless, free_port, run_offcut, until
from workers.webhooks import asked_delay, retry_delay


def submit(client, url, **more):
    return client.submit(SMALL | {"webhook_url": url} | more)


def settled(client, job_id):
    return client.job_when(job_id, lambda job: job["webhook"]["status"] != "pending")["webhook"]


def first_error(client, job_id):
    return client.job_when(job_id, lambda job: job["webhook"]["last_error"])["webhook"]


def test_the_webhook_is_thin_signed_and_passes_by_any_proxy(erp, served, secret, proxy):
    with Receiver() as receiver:
        job_id = submit(erp, receiver.url, reference="Ş-1")
        state = settled(erp, job_id)
    (call,) = receiver.calls
    event = Webhook(secret).verify(call.body, call.headers)
    link = f"{served.url}/v1/jobs/{job_id}"
    data = {"id": job_id, "kind": "beams", "reference": "Ş-1", "status": "succeeded", "link": link}
    assert event == {"type": "job.succeeded", "timestamp": erp.get(link).json()["finished_at"], "data": data}
    validate(OPENAPI["webhooks"]["job-ended"]["post"]["requestBody"]["content"]["application/json"]["schema"], event)
    assert (state["status"], state["attempts"], state["next_attempt_at"]) == ("delivered", 1, None)
    assert proxy.calls == []


def test_a_failed_call_is_repeated_with_the_same_id_and_no_redirect_is_followed(erp, secret):
    with Receiver([307]) as redirecting, Receiver([500]) as failing:
        jobs = {submit(erp, redirecting.url): redirecting, submit(erp, failing.url): failing}
        for job_id, receiver in jobs.items():
            state = settled(erp, job_id)
            assert (state["status"], state["attempts"], state["last_error"]) == ("delivered", 2, None)
            first, second = receiver.calls
            assert (second.path, second.headers["webhook-id"]) == ("/hook", first.headers["webhook-id"])
            assert Webhook(secret).verify(second.body, second.headers)["data"]["id"] == job_id


def test_a_receiver_that_was_down_gets_its_webhook_later(erp):
    port = free_port()
    job_id = submit(erp, f"http://127.0.0.1:{port}/hook")
    state = first_error(erp, job_id)
    assert state["last_error"].startswith("could not connect")
    assert state["next_attempt_at"]
    with Receiver(port=port):
        assert settled(erp, job_id)["status"] == "delivered"


def test_410_ends_the_retries(erp):
    with Receiver([410]) as receiver:
        state = settled(erp, submit(erp, receiver.url))
    assert (state["status"], state["attempts"], state["last_error"]) == ("failed", 1, "the receiver answered 410")


def test_neither_a_busy_worker_nor_a_silent_receiver_holds_up_a_webhook(erp):
    erp.planned(erp.submit(endless()))
    with Receiver([None] * 50) as silent, Receiver() as prompt:
        stuck = [erp.stop(submit(erp, silent.url))["id"] for _ in range(6)]
        until(lambda: len(silent.calls) >= 4)
        assert settled(erp, erp.stop(submit(erp, prompt.url))["id"])["status"] == "delivered"
        calls = len(silent.calls)
        given_up = sum(job["webhook"]["attempts"] for job in map(erp.job, stuck) if job["webhook"]["last_error"])
        assert calls <= 4 + given_up  # a call that has timed out makes room for another
        assert b"job.cancelled" in prompt.calls[0].body
        assert first_error(erp, stuck[0])["last_error"] == "no answer within 3 s"


@pytest.mark.parametrize(("certified", "delivered"), [("localhost", True), ("127.0.0.1", False)])
def test_the_certificate_must_be_for_the_name_and_not_the_pinned_address(erp, authority, certified, delivered):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(certified).configure_cert(tls)
    with Receiver(tls=tls) as receiver:
        job_id = submit(erp, f"https://localhost:{receiver.server_port}/hook")
        if delivered:
            assert settled(erp, job_id)["status"] == "delivered"
            assert receiver.calls[0].headers["host"] == f"localhost:{receiver.server_port}"
        else:
            assert "CERTIFICATE_VERIFY_FAILED" in first_error(erp, job_id)["last_error"]


def test_a_private_authority_is_added_to_the_public_ones(erp, public_authority):
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    public_authority.issue_cert("localhost").configure_cert(tls)
    with Receiver(tls=tls) as receiver:
        assert settled(erp, submit(erp, f"https://localhost:{receiver.server_port}/hook"))["status"] == "delivered"


def test_a_client_with_a_new_and_an_old_secret_is_signed_with_both_and_no_other(erp, served, secret):
    with Client(served.url, "shop-key-4567") as shop, Receiver() as receiver:
        settled(shop, job_id := submit(shop, receiver.url))
        shop.erase_all()
    (call,) = receiver.calls
    assert [Webhook(own).verify(call.body, call.headers)["data"]["id"] for own in SHOP_SECRETS] == [job_id] * 2
    with pytest.raises(WebhookVerificationError):
        Webhook(secret).verify(call.body, call.headers)
    assert run_offcut("webhook-secret", "--client", "shop", **served.settings).stdout.strip() == SHOP_SECRETS[0]


def test_the_next_attempt_waits_for_retry_after(erp):
    with Receiver([429], headers={"Retry-After": "7200"}) as receiver:
        state = first_error(erp, submit(erp, receiver.url))
    assert datetime.fromisoformat(state["next_attempt_at"]) > datetime.now(UTC) + timedelta(hours=1.9)


def test_retry_after_may_be_a_date_and_nonsense_is_passed_over():
    assert 3000 < asked_delay(format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)) <= 3600
    assert {asked_delay(text) for text in ("", "soon", "-5", "nan", "9" * 400, "Sun, 06 Nov 1994 08:49:37 GMT")} == {0}


def test_credentials_reach_the_receiver_and_never_the_log(erp, served, secret):
    with Receiver([410]) as receiver:
        job_id = submit(erp, receiver.url.replace("//", "//erp:hunter2@") + "?token=t0k3n")
        settled(erp, job_id)
    (call,) = receiver.calls
    assert call.path == "/hook?token=t0k3n"
    assert call.headers["authorization"] == f"Basic {base64.b64encode(b'erp:hunter2').decode()}"
    until(lambda: served.events("webhook attempt", job=job_id))
    log = served.log.read_text()
    assert [word for word in ("hunter2", "t0k3n", "erp-key-0123", secret) if word in log] == []


def test_the_delay_doubles_up_to_an_hour():
    delays = [retry_delay(attempt) for attempt in (1, 2, 3, 12, 13, 5000)]
    assert delays == pytest.approx([1, 2, 4, 2048, 3600, 3600], rel=0.11)
