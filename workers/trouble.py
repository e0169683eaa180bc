"""The causes that keep jobs from being stored. The answer, the log, `/readyz` and the metrics all use these names."""

from typing import NamedTuple

from redis.exceptions import OutOfMemoryError, ReadOnlyError, RedisError


class Trouble(NamedTuple):
    code: str
    message: str


REDIS_UNAVAILABLE = Trouble("redis_unavailable", "The job store does not answer. Try again.")
REDIS_READ_ONLY = Trouble("redis_read_only", "The job store is a read-only replica, as during a failover. Try again.")
REDIS_FULL = Trouble("redis_full", "Redis is at its maxmemory and takes no new job. Delete jobs, or raise that limit.")
DISK_FULL = Trouble("disk_full", "The job store's disk is full or cannot be written. Free some space on it.")
STORAGE_FULL = Trouble(
    "storage_full", "The stored jobs leave no room for this one. Delete jobs, or raise OFFCUT_MAX_STORED_MB."
)
NOT_REPLICATED = Trouble(
    "not_replicated",
    "Too few replicas of Redis confirmed the job, so a failover could lose it. It may run all the same: "
    "send it again with the same Idempotency-Key.",
)
WATCHED = (REDIS_UNAVAILABLE, REDIS_READ_ONLY, REDIS_FULL, DISK_FULL, STORAGE_FULL)
"""Those that last, and so have a metric."""


def trouble_of(error: RedisError) -> Trouble:
    """Inside a script, servers before version 7 wrap an error's code in a text of their own."""
    text = str(error)
    if isinstance(error, ReadOnlyError) or "-READONLY" in text:
        return REDIS_READ_ONLY
    if isinstance(error, OutOfMemoryError) or "-OOM" in text:
        return REDIS_FULL
    return DISK_FULL if "MISCONF" in text else REDIS_UNAVAILABLE
