"""From a request's bytes to a submission or a verdict. Large bodies are read in another process."""

import hashlib
import json
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import anyio.to_process
from fastapi import Request
from starlette.requests import ClientDisconnect

from app.problems import RETRY_SOON, ProblemError, refusal
from solvers.core.errors import Fault, OrderError
from solvers.core.order import Limits
from solvers.core.phrasing import printable, suggestion
from solvers.core.reading import MOST_FAULTS, MalformedJson, read_json
from solvers.registry import KINDS
from workers.addresses import AddressError, AllowedHosts
from workers.priority import give_way
from workers.store import Submission

T = TypeVar("T")

# Parsing holds the GIL, so a thread would stall other requests. Up to here it takes a few milliseconds.
_INLINE_BYTES = 16 * 1024
_CHECK_FIELDS = ("order", "plan")
_MOST_UNKNOWN_FIELDS = 100


async def digest_body(request: Request, max_mb: float, digest: Callable[[bytes], T]) -> T:
    """Applies `digest`, which must be picklable, to the request's body."""
    body = await read_body(request, max_mb)
    return digest(body) if len(body) <= _INLINE_BYTES else await in_process(partial(digest, body))


async def in_process(work: Callable[[], T], limiter: anyio.CapacityLimiter | None = None) -> T:
    """Does `work`, which must be picklable, where it cannot stall other requests."""
    try:
        return await anyio.to_process.run_sync(_giving_way, work, cancellable=True, limiter=limiter)
    except anyio.BrokenWorkerProcess:
        raise ProblemError(
            503, "reader_died", "The process handling the request died. Try again.", (), RETRY_SOON
        ) from None


def _giving_way(work: Callable[[], T]) -> T:
    give_way()
    return work()


async def read_body(request: Request, max_mb: float) -> bytes:
    limit, size, chunks = max_mb * 2**20, 0, []
    too_large = partial(ProblemError, 413, "body_too_large", f"The body is over the limit of {max_mb:g} MB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large()
    try:
        async for chunk in request.stream():
            size += len(chunk)
            if size > limit:
                raise too_large()
            chunks.append(chunk)
    except ClientDisconnect:
        raise refusal(400, "malformed_json", [Fault("", "the body broke off")]) from None
    return b"".join(chunks)


def read_submission(kind: str, limits: Limits, allowed_hosts: AllowedHosts, longest: float, body: bytes) -> Submission:
    """`longest` caps the time limit. An order that states a longer one is refused, and the default is lowered to it."""
    data = _parse(body, limits.lines, "order")
    try:
        order = KINDS[kind].read_order(data, limits)
    except OrderError as error:
        url = data.get("webhook_url") if isinstance(data, dict) else None
        unjudged = isinstance(url, str) and all(fault.pointer != "/webhook_url" for fault in error.faults)
        more = _webhook_faults(str(url).strip(), allowed_hosts) if unjudged else []
        raise refusal(422, "invalid_order", error.faults + more) from None
    faults, options = _webhook_faults(order.webhook_url, allowed_hosts), order.options
    if options.time_limit > longest and "time_limit" in options.model_fields_set:
        message = f"options.time_limit must be at most {longest:g}, which is the cap that the operator has set for you"
        faults.append(Fault("/options/time_limit", message))
    if faults:
        raise refusal(422, "invalid_order", faults)
    seconds = min(options.time_limit, longest)
    order = order.model_copy(update={"options": options.model_copy(update={"time_limit": seconds})})
    # Of the JSON as sent, less its spacing and the sequence of its fields: a new default must not change it.
    fingerprint = hashlib.sha256(json.dumps([kind, data], sort_keys=True).encode()).hexdigest()
    understood = order.model_dump_json().encode()
    return Submission(kind, understood, fingerprint, seconds, order.priority, order.reference, order.webhook_url)


def check_draft(kind: str, limits: Limits, body: bytes) -> str:
    """The verdict on an `{order, plan}` body, as JSON."""
    data = _parse(body, limits.plan_lines, "plan")
    if not isinstance(data, dict):
        raise refusal(422, "invalid_order", [Fault("", "the body must be a JSON object with `order` and `plan`")])
    unknown = [name for name in data if name not in _CHECK_FIELDS][:_MOST_UNKNOWN_FIELDS]
    faults = [_unknown_field(name) for name in unknown]
    readers: dict[str, Callable[..., object]] = {"order": KINDS[kind].read_order, "plan": KINDS[kind].read_draft}
    parts = []
    for name, read in readers.items():
        if data.get(name) is None:
            faults.append(Fault(f"/{name}", f"{name} is missing"))
            continue
        try:
            parts.append(read(data[name], limits, at=f"/{name}"))
        except OrderError as error:
            faults += error.faults
    if faults:
        raise refusal(422, "invalid_order", faults)
    verdict = KINDS[kind].check(*parts)
    return verdict.model_copy(update={"violations": verdict.violations[:MOST_FAULTS]}).model_dump_json()


def _parse(body: bytes, most_lines: int, subject: str) -> object:
    try:
        return read_json(body, most_lines, subject)
    except MalformedJson as error:
        raise refusal(400, "malformed_json", error.faults) from None
    except OrderError as error:
        raise refusal(422, "invalid_order", error.faults) from None


def _unknown_field(name: str) -> Fault:
    pointer = "/" + name.replace("~", "~0").replace("/", "~1")
    return Fault(pointer, f"{printable(name)} is not a known field{suggestion(name, _CHECK_FIELDS)}")


def _webhook_faults(url: str | None, allowed_hosts: AllowedHosts) -> list[Fault]:
    try:
        if url:
            allowed_hosts.check(url)
    except AddressError as error:
        return [Fault("/webhook_url", str(error))]
    return []
