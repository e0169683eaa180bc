"""Reading the settings."""

import os
from pathlib import Path

import pytest
from kombu import Connection

from solvers.core.order import Limits
from workers.broker import connection_options
from workers.errors import SetupError
from workers.settings import load_settings, unknown_variables, variables


@pytest.fixture
def load(monkeypatch):
    for name in variables() + unknown_variables():
        monkeypatch.delenv(name, raising=False)

    def load(**values):
        for name, value in values.items():
            monkeypatch.setenv(f"OFFCUT_{name.upper()}", value)
        return load_settings()

    return load


def test_the_defaults(load):
    settings = load(redis_url="")
    assert (settings.port, settings.keep_days, settings.max_queued_jobs) == (8000, 30, 10_000)
    assert (settings.webhook_retry_hours, settings.redis_url) == (24, None)
    assert settings.limits == Limits(lines=20_000, pieces=10_000_000, placed_pieces=200_000)
    assert load(max_placed_pieces="7").limits.placed_pieces == 7


def test_without_keys_the_api_stays_on_loopback_unless_told_otherwise(load):
    assert load().bind_host == "127.0.0.1"
    assert load(host="0.0.0.0").bind_host == "0.0.0.0"
    assert load(host="", api_keys="erp:key").bind_host == "0.0.0.0"


def test_a_flag_outranks_its_variable(load):
    load(port="1", workers="3")
    settings = load_settings(port=2, workers=None)
    assert (settings.port, settings.workers) == (2, 3)


def test_the_data_folder_does_not_depend_on_where_offcut_starts(load, monkeypatch):
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert load().data_dir == Path(os.environ["HOME"], ".local/share/offcut")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("api_keys", keys) for keys in ("hunter2", "a:hunter2,b:hunter2", "a:", ",", "a b:hunter2")),
        *(("redis_url", url) for url in ("hunter2", "redis://", "redis://:hunter2/x@host", "http://hunter2")),
        *(("webhook_allowed_hosts", hosts) for hosts in ("http://erp", "erp:80", "*", "1.2.3.999", "a_☃")),
        *(("webhook_secret", secrets) for secrets in ("hunter2", f"whsec_{'A' * 32},erp:hunter2")),
        *(("max_running_jobs", caps) for caps in ("0", "1.5", "erp:", "1,2", "hunter2")),
        ("max_time_limit", "erp:inf"),
        ("cors_origins", "hunter2.test"),
        ("allowed_hosts", "http://erp"),
        ("webhook_ca_file", __file__),
        ("public_url", "offcut.test"),
        ("keep_days", "nan"),
        ("log_level", "loud"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_not_quoted(load, name, value):
    with pytest.raises(SetupError, match=f"^OFFCUT_{name.upper()}: ") as caught:
        load(**{name: value})
    assert "hunter2" not in str(caught.value)


def test_a_cap_for_a_client_without_a_key_is_refused(load):
    caps = load(api_keys="erp:1,shop:2", max_time_limit="60, erp:600").max_time_limit
    assert (caps.of("erp"), caps.of("shop")) == (600, 60)
    with pytest.raises(SetupError, match="OFFCUT_MAX_RUNNING_JOBS: names a client"):
        load(max_running_jobs="epr:1")


def test_celery_reads_a_url_as_redis_py_does(load):
    options = connection_options(load(redis_url="valkeys://us%40er:p%2Fw@[::1]:7000?db=2").shared_redis_url())
    parsed = Connection(options["broker_read_url"])
    assert (parsed.userid, parsed.password, parsed.hostname) == ("us@er", "p/w", "::1")
    assert (parsed.port, parsed.virtual_host) == (7000, "2")
    assert options["broker_use_ssl"] == {"ssl_cert_reqs": "required"}


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    assert [name for name in variables() if f"| `{name}` |" not in manual] == []
