"""Keeps the embedded Redis serving when its disk fills up.

A file of reserved space lies in the data folder. When the disk is nearly full, that file is deleted and new jobs are
refused, so that accepted jobs have room to end and to be deleted. Redis also stops syncing each write meanwhile: in
that mode a failed write ends the server, while in the other it refuses writes and goes on serving reads.
"""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from workers.database import TIMEOUT_SECONDS

_RESERVE_BYTES = _LEAST_FREE_BYTES = 16 * 2**20
_WATCH_SECONDS = 0.1


class DiskGuard:
    def __init__(self, folder: Path, redis_url: str) -> None:
        self._folder, self._url = folder, redis_url
        self._reserve = folder / "reserved-space"
        self._roomy = False
        """Whether the reserve is in place and Redis syncs each write."""

    def has_room(self) -> bool:
        """Whether a new job may be stored."""
        return self._roomy and self._free() >= _LEAST_FREE_BYTES

    def sync_policy(self) -> str:
        """The `appendfsync` for a server that starts now."""
        return "always" if self.has_room() else "everysec"

    @contextmanager
    def watching(self) -> Iterator[None]:
        done = threading.Event()

        def watch() -> None:
            while not done.wait(_WATCH_SECONDS):
                self._look()

        self._look()
        thread = threading.Thread(target=watch, name="disk guard", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _look(self) -> None:
        """A step that fails is tried again at the next look."""
        with suppress(OSError, RedisError):
            if self._free() < _LEAST_FREE_BYTES:
                self._reserve.unlink(missing_ok=True)
                if self._roomy:
                    self._set_policy("everysec")
                    self._roomy = False
            # With the reserve in place there must be space to spare, or the next write would undo this.
            elif not self._roomy and self._free() >= 2 * _LEAST_FREE_BYTES + _RESERVE_BYTES:
                self._make_reserve()
                self._set_policy("always")
                self._roomy = True

    def _free(self) -> int:
        return shutil.disk_usage(self._folder).free

    def _make_reserve(self) -> None:
        if not self._reserve.exists() or self._reserve.stat().st_size < _RESERVE_BYTES:
            self._reserve.write_bytes(os.urandom(_RESERVE_BYTES))  # a file system may compress zeros away

    def _set_policy(self, policy: str) -> None:
        with Redis.from_url(self._url, retry=Retry(NoBackoff(), 0), socket_timeout=TIMEOUT_SECONDS) as redis:
            redis.config_set("appendfsync", policy)
