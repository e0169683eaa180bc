"""An `offcut serve` of the benchmark's own, on a loopback port and in a temporary folder."""

import os
import socket
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
import psutil
from redis import Redis

from workers.embedded import socket_url
from workers.settings import PREFIX
from workers.tether import Tethered


@dataclass(frozen=True)
class Served:
    url: str
    folder: Path
    process: psutil.Process

    def client(self) -> httpx.Client:
        return httpx.Client(base_url=self.url, timeout=600, trust_env=False)

    def running(self, word: str) -> list[psutil.Process]:
        """The service's processes whose command holds the word, oldest first."""
        found = []
        for process in self.process.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                command = process.cmdline()
                if command and command[0] != "/bin/sh" and word in " ".join(command):
                    found.append((process.create_time(), process.pid, process))
        return [process for *_, process in sorted(found)]

    def redis_bytes(self) -> int:
        with socket_url(self.folder) as url, Redis.from_url(url) as redis:
            return int(redis.info("memory")["used_memory"])

    def jobs_ended(self) -> int:
        """As the service counted them, so that a job that ended twice shows."""
        with self.client() as client:
            lines = client.get("/metrics").text.splitlines()
        return sum(round(float(line.split()[-1])) for line in lines if line.startswith("offcut_jobs_ended_total{"))

    def await_workers(self, count: int) -> None:
        with self.client() as client:
            while self.process.status() != psutil.STATUS_ZOMBIE:
                with suppress(httpx.TransportError):
                    if f"offcut_workers {count}.0" in client.get("/metrics").text:
                        return
                time.sleep(0.2)
        sys.exit(f"The service did not start:\n{(self.folder / 'log').read_text()}")


@contextmanager
def serving(workers: int, *, wait: bool = True, cache: str | None = None, **settings: object) -> Iterator[Served]:
    """With `wait`, yields once every worker is ready. `cache` is a folder for the kernels in place of the usual one.

    The settings are named as their variables are, without the prefix.
    """
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="offcut-") as folder, (Path(folder) / "log").open("wb") as log:
        settings |= {"data_dir": folder, "host": "127.0.0.1", "port": port, "workers": workers}
        environment = {name: value for name, value in os.environ.items() if not name.startswith(PREFIX)}
        environment |= {PREFIX + name.upper(): str(value) for name, value in settings.items()}
        environment |= {"NUMBA_CACHE_DIR": cache} if cache else {}
        child = Tethered([str(Path(sys.executable).with_name("offcut")), "serve"], env=environment, stderr=log)
        try:
            served = Served(f"http://127.0.0.1:{port}", Path(folder), psutil.Process(child.process.pid))
            if wait:
                served.await_workers(workers)
            yield served
        finally:
            child.ask_to_end()
            child.reap(60)
