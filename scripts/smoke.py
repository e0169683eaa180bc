"""Starts the `offcut serve` beside this interpreter, posts an order, and verifies the webhook that comes back."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import httpx
from standardwebhooks import Webhook

OFFCUT = Path(sys.executable).with_name("offcut")
ORDER = {"stock": [{"length": 6000, "cost": 10}], "pieces": [{"length": 2000, "quantity": 7}]}

calls: list[tuple[bytes, dict[str, str]]] = []


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        calls.append((self.rfile.read(int(self.headers["content-length"])), dict(self.headers)))
        self.send_response_only(204)
        self.end_headers()


def await_ready(client: httpx.Client) -> None:
    for _ in range(1800):
        with suppress(httpx.HTTPError):
            client.get("/readyz").raise_for_status()
            return
        time.sleep(0.5)
    sys.exit("offcut serve did not become ready")


def exercise(client: httpx.Client, environment: dict[str, str]) -> None:
    await_ready(client)
    client.get("/docs/assets/swagger-ui.css").raise_for_status()
    with HTTPServer(("127.0.0.1", 0), Receiver) as receiver:
        client.post("/v1/beams", json=ORDER | {"webhook_url": f"http://127.0.0.1:{receiver.server_port}/"})
        receiver.timeout = 30
        receiver.handle_request()
    secret = subprocess.check_output([OFFCUT, "webhook-secret"], env=environment, text=True).strip()
    job = client.get(Webhook(secret).verify(*calls[0])["data"]["link"]).json()
    assert (job["status"], job["plan"]["objective"]) == ("succeeded", 30), job
    for path in ("/", "/page/main.js", "/page/setup.json", f"/v1/jobs/{job['id']}/plan.pdf"):
        client.get(path, timeout=60).raise_for_status()


def main() -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("OFFCUT_")}
        environment |= {"OFFCUT_DATA_DIR": folder, "OFFCUT_WEBHOOK_ALLOWED_HOSTS": "127.0.0.1"}
        command = [OFFCUT, "serve", "--port", str(port), "--workers", "1"]
        with subprocess.Popen(command, env=environment | {"OFFCUT_LOG_LEVEL": "warning"}) as server:
            try:
                exercise(httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False), environment)
            finally:
                server.terminate()
    print("The order was solved and its webhook verified.")


if __name__ == "__main__":
    main()
