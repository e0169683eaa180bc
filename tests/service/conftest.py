"""Two services that the tests share: a whole `offcut serve`, and an API with tight limits and no worker."""

import asyncio

import pytest
import trustme

from workers.database import Database
from workers.lease import Lease

pytest.register_assert_rewrite("tests.service.harness", "tests.service.client", "tests.service.witness")

from tests.service.client import Client  # noqa: E402
from tests.service.harness import SHOP_SECRETS, Offcut, Receiver, SharedRedis, run_offcut, until  # noqa: E402


@pytest.fixture(scope="session")
def authority():
    return trustme.CA()


@pytest.fixture(scope="session")
def public_authority():
    """Stands in for the public roots."""
    return trustme.CA()


@pytest.fixture(scope="session")
def proxy():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture(scope="session")
def served(tmp_path_factory, authority, public_authority, proxy):
    folder = tmp_path_factory.mktemp("served")
    authority.cert_pem.write_to_path(folder / "ca.pem")
    public_authority.cert_pem.write_to_path(folder / "public.pem")
    settings = {
        "data_dir": folder / 'it\'s a "data" folder' / ("long " * 40),
        "api_keys": "erp:erp-key-0123, erp:erp-next-key, shop:shop-key-4567",
        "webhook_allowed_hosts": "127.0.0.1",
        "webhook_timeout_seconds": 3,
        "lease_seconds": 2,
        "log_level": "DEBUG",
        "webhook_ca_file": folder / "ca.pem",
        "SSL_CERT_FILE": folder / "public.pem",
        "webhook_secret": ",".join(f"shop:{secret}" for secret in SHOP_SECRETS),
        **dict.fromkeys(["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY"], f"http://127.0.0.1:{proxy.server_port}"),
    }
    with Offcut(folder / "log", "serve", "--host", "127.0.0.1", "--port", 0, "--workers", 1, **settings) as offcut:
        yield offcut


@pytest.fixture
def erp(served):
    """A client of the whole service, whose one worker is free."""
    with Client(served.url, "erp-key-0123") as client:
        client.await_ready()
        yield client
        client.await_ready()
        client.erase_all()


@pytest.fixture(scope="session")
def secret(served):
    with Client(served.url) as client:
        client.await_ready()
    return run_offcut("webhook-secret", data_dir=served.settings["data_dir"]).stdout.strip()


@pytest.fixture(scope="session")
def redis(tmp_path_factory):
    with SharedRedis(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture(scope="session")
def lone_api(tmp_path_factory, redis):
    limits = {"max_body_mb": 0.25, "max_lines": 100, "max_pieces": 1000, "max_queued_jobs": 8}
    settings = {"redis_url": redis.url, "public_url": "https://offcut.test/shop/", "lease_seconds": 1, **limits}
    settings |= {"allowed_hosts": "planning.test", "cors_origins": "https://App.test:443/"}
    log = tmp_path_factory.mktemp("api") / "log"
    with Offcut(log, "api", port=0, webhook_allowed_hosts="127.0.0.1", **settings) as offcut:
        yield offcut


@pytest.fixture
def idle(lone_api, redis):
    """A client of the API without workers, on an empty Redis."""
    with Client(lone_api.url) as client:
        redis.client.flushdb()
        until(lambda: client.answers("/v1/jobs"))
        yield client


@pytest.fixture
def run():
    with asyncio.Runner() as runner:
        yield runner.run


@pytest.fixture
def database(redis, run):
    database = Database(redis.url)
    yield database
    run(database.close())


@pytest.fixture
def claim(database, run):
    """Takes the next job as a worker would, and returns its lease."""
    return lambda seconds=60, kinds=("beams",), caps=None: run(Lease.claim(database, seconds, kinds, caps or {}))
