"""Starting and ending `offcut serve`."""

import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import psutil
import pytest

from app.secret import find_webhook_secret
from tests.service.client import Client
from tests.service.harness import Offcut, endless, free_port, is_gone, run_offcut, until
from tests.service.witness import Witness
from workers.embedded import embedded_redis
from workers.errors import SetupError
from workers.settings import Settings


def end(offcut, number):
    """Sends the signal to the one process, and returns its exit code once all its descendants are gone too."""
    family = offcut.family()
    offcut.process.send_signal(number)
    code = offcut.process.wait(30)
    until(lambda: all(map(is_gone, family)))
    return code


def kill_every_process(offcut):
    """All are frozen first, so that none sees another go."""
    processes = [psutil.Process(offcut.process.pid), *offcut.family()]
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
    until(lambda: all(map(is_gone, processes)))


def generated_secret(folder):
    return find_webhook_secret(Settings(data_dir=folder, redis_url=None, webhook_secret=()))


def test_jobs_outlive_ctrl_c_and_sigkill_and_no_process_does(tmp_path):
    port = free_port()
    settings = {"data_dir": tmp_path / "a b", "workers": 1, "lease_seconds": 2, "port": port}
    settings |= {"webhook_allowed_hosts": "127.0.0.1", "webhook_timeout_seconds": 2}
    with ExitStack() as stack:
        client = stack.enter_context(Client(f"http://127.0.0.1:{port}"))

        def start(log):
            offcut = stack.enter_context(Offcut(tmp_path / log, "serve", **settings))
            client.await_ready()
            return offcut

        first = start("first")
        assert first.url == client.base_url
        done = client.ended(client.submit())
        witness = stack.enter_context(Witness(client))
        running, _ = witness.submit(endless()), witness.submit()
        waiter = stack.enter_context(ThreadPoolExecutor()).submit(client.job, running, wait=60)
        witness.planned(running)
        secret = generated_secret(settings["data_dir"])
        assert end(first, signal.SIGINT) == 0
        assert waiter.result()["status"] == "running"
        assert first.events("job handed back", job=running, status="queued")
        assert first.events(level="warning") + first.events(level="error") == []

        second = start("second")
        witness.planned(running, attempt=2)
        assert client.post("/v1/beams", content="[]".ljust(50_000)).status_code == 422  # starts a reader process
        assert end(second, signal.SIGKILL) == -signal.SIGKILL

        third = start("third")
        witness.planned(running, attempt=3)
        kill_every_process(third)

        fourth = start("fourth")
        witness.planned(running, attempt=4)
        client.stop(running)
        assert [job["status"] for job in witness.confirm()] == ["succeeded", "succeeded"]
        assert client.job(done["id"]) == done
        assert generated_secret(settings["data_dir"]) == secret
        assert end(fourth, signal.SIGTERM) == 0


def refusal(*arguments, **settings):
    result = run_offcut(*arguments, **settings)
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    return result.stderr


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        message = refusal("serve", "--port", port, data_dir=tmp_path, api_key="typo", log_format="text")
    assert f"port {port}: Address already in use" in message
    assert "did you mean OFFCUT_API_KEYS?" in message
    assert not message.startswith("{")


def test_a_data_folder_serves_one_service(erp, served):
    assert "Another `offcut serve` is using" in refusal("serve", port=0, data_dir=served.settings["data_dir"])
    assert erp.answers("/readyz")


def test_a_data_folder_that_is_a_file_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="OFFCUT_DATA_DIR"), embedded_redis(tmp_path / "file"):
        pass


def test_a_damaged_data_folder_is_reported_with_the_servers_words(tmp_path):
    (tmp_path / "appendonly.aof").write_text("not a log of commands\n")
    with pytest.raises(SetupError, match="Bad file format"), embedded_redis(tmp_path):
        pass


def test_a_worker_apart_never_guesses_a_redis():
    assert "OFFCUT_REDIS_URL" in refusal("worker")


def test_bad_settings_are_all_named_and_not_quoted():
    message = refusal("api", api_keys="hunter2", max_lines="many")
    assert [line.split(":")[0] for line in message.splitlines()] == ["OFFCUT_API_KEYS", "OFFCUT_MAX_LINES"]
    assert "hunter2" not in message


def test_the_generated_secret_needs_its_service_running(tmp_path):
    with pytest.raises(SetupError, match="Start it first"):
        generated_secret(tmp_path)
