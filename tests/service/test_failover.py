"""A failover to a replica, and an upgrade during which the API is newer than a worker."""

import json
import socket
import socketserver
import threading
import zlib
from contextlib import ExitStack, suppress

from tests.service.client import Client, problem
from tests.service.harness import SMALL, Offcut, SharedRedis, endless, until
from tests.service.witness import Witness
from workers.broker import MESSAGE_LIST


class Endpoint(socketserver.ThreadingTCPServer):
    """Like a managed Redis's address: a new connection goes to the port `primary`, and an open one stays as it is."""

    daemon_threads = True

    def __init__(self, primary):
        super().__init__(("127.0.0.1", 0), None)
        self.primary = primary
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def finish_request(self, request, _):
        with socket.create_connection(("127.0.0.1", self.primary)) as server:
            threading.Thread(target=_copy, args=(server, request), daemon=True).start()
            _copy(request, server)

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


def _copy(source, sink):
    with suppress(OSError):
        while data := source.recv(2**16):
            sink.sendall(data)
        sink.shutdown(socket.SHUT_RDWR)


def follow(replica, primary):
    replica.client.config_set("masterauth", primary.password)
    replica.client.execute_command("REPLICAOF", "127.0.0.1", primary.port)
    until(lambda: replica.client.info("replication")["master_link_status"] == "up")


def test_after_a_failover_the_service_finds_the_new_primary_and_no_job_is_lost(tmp_path):
    with ExitStack() as stack:
        old, new = (stack.enter_context(SharedRedis(tmp_path / name)) for name in ("old", "new"))
        endpoint = stack.enter_context(Endpoint(old.port))
        url = old.url.replace(f":{old.port}/", f":{endpoint.server_address[1]}/")
        settings = {"port": 0, "workers": 1, "redis_replicas": 1, "webhook_allowed_hosts": "127.0.0.1"}
        offcut = stack.enter_context(Offcut(tmp_path / "log", "serve", redis_url=url, **settings))
        client = stack.enter_context(Client(offcut.url))
        problem(client.post("/v1/beams", json=SMALL), 503, "not_replicated")
        client.erase_all()
        follow(new, old)
        client.await_ready()
        witness = stack.enter_context(Witness(client))
        running, _ = witness.submit(endless()), witness.submit()
        witness.planned(running)

        new.client.config_set("masterauth", old.password)
        old.client.config_set("masterauth", new.password)
        old.client.execute_command("FAILOVER")
        until(lambda: new.client.role()[0] == b"master" and old.client.role()[3:4] == [b"connected"])
        problem(client.post("/v1/beams", json=SMALL), 503, "redis_read_only")
        until(lambda: offcut.events("jobs cannot be stored", cause="redis_read_only"))
        assert client.metric('offcut_store_trouble{cause="redis_read_only"}') == 1

        endpoint.primary = new.port
        witness.submit()
        client.stop(running)
        assert [(job["status"], job["attempts"]) for job in witness.confirm()] == [("succeeded", 1)] * 3
        # Celery has followed too: it waits for messages on the new primary, and none is left over.
        until(lambda: any(each["cmd"] == "brpop" for each in new.client.client_list()))
        client.ended(client.submit())
        until(lambda: "cmdstat_lpush" in new.client.info("commandstats") and not new.client.llen(MESSAGE_LIST))


def test_an_order_from_a_newer_api_waits_for_a_worker_that_can_read_it(idle, redis, tmp_path):
    job_id, behind = idle.submit(), idle.submit()
    key = f"offcut:job:{job_id}"
    readable = redis.client.hget(key, "order")
    newer = json.loads(zlib.decompress(readable)) | {"rule_of_the_future": 1}
    redis.client.hset(key, "order", zlib.compress(json.dumps(newer).encode()))
    until(lambda: redis.client.llen(MESSAGE_LIST) == 2)
    redis.client.delete(MESSAGE_LIST)  # a worker finds jobs whose messages are lost
    with Offcut(tmp_path / "old", "worker", redis_url=redis.url, workers=1) as old:
        assert idle.ended(behind)["status"] == idle.ended(idle.submit())["status"] == "succeeded"
        job = idle.job(job_id)
        assert [job[name] for name in ("status", "waiting_for", "attempts", "started_at")] == [
            "queued",
            "newer_worker",
            0,
            None,
        ]
        assert len(old.events("the order needs a worker of another version", field="/rule_of_the_future")) == 1
    redis.client.hset(key, "order", readable)  # to the next worker, the order is one that it knows
    with Offcut(tmp_path / "new", "worker", redis_url=redis.url, workers=1):
        assert (idle.ended(job_id)["status"], idle.job(job_id)["attempts"]) == ("succeeded", 1)
