"""Every setting, read from the OFFCUT_ variables of the environment."""

import os
import re
import ssl
from pathlib import Path
from typing import Annotated, Literal

import httpx
from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from redis.connection import parse_url

from solvers.core.order import Limits
from workers.addresses import AllowedHosts
from workers.errors import SetupError
from workers.per_client import PerClient, entries

PREFIX = "OFFCUT_"
DEFAULT_CLIENT = "default"
"""Owns the jobs of a service without keys."""


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "offcut"


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def _web_address(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment:
        raise ValueError("must be an address such as https://offcut.example.com")
    return url


def origin_of(address: str) -> str:
    """The address's scheme, host and port, as a browser writes them in `Origin`."""
    url = _web_address(address)
    return f"{url.scheme}://{url.netloc.decode()}"


class Settings(BaseSettings):
    """docs/operations.md says what each one means."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False)

    host: str | None = None
    port: int = Field(8000, ge=0, le=65535)
    public_url: str | None = None
    api_keys: Annotated[tuple[tuple[str, SecretStr], ...], NoDecode] = ()
    allowed_hosts: Annotated[frozenset[str], NoDecode] = frozenset()
    cors_origins: Annotated[frozenset[str], NoDecode] = frozenset()

    redis_url: SecretStr | None = None
    redis_replicas: int = Field(0, ge=0)
    data_dir: Path = Field(default_factory=_default_data_dir)
    keep_days: float = Field(30, gt=0, le=36_500)
    max_stored_mb: float = Field(2048, gt=0, le=10**9)

    workers: int = Field(default_factory=_default_workers, ge=1)
    solver_memory_mb: int = Field(4096, ge=1)
    lease_seconds: float = Field(10, ge=1, le=3600)

    max_body_mb: float = Field(20, gt=0, le=256)
    max_lines: int = Field(Limits().lines, ge=1)
    max_pieces: int = Field(Limits().pieces, ge=1)
    max_placed_pieces: int = Field(Limits().placed_pieces, ge=1)
    max_queued_jobs: int = Field(10_000, ge=1)
    max_running_jobs: Annotated[PerClient, NoDecode] = PerClient()
    max_time_limit: Annotated[PerClient, NoDecode] = PerClient()

    webhook_secret: Annotated[tuple[tuple[str, SecretStr], ...], NoDecode] = ()
    webhook_ca_file: Path | None = None
    webhook_allowed_hosts: Annotated[AllowedHosts, NoDecode] = AllowedHosts()
    webhook_timeout_seconds: float = Field(15, gt=0, le=600)
    webhook_retry_hours: float = Field(24, ge=0, le=8760)

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @property
    def limits(self) -> Limits:
        return Limits(lines=self.max_lines, pieces=self.max_pieces, placed_pieces=self.max_placed_pieces)

    @property
    def clients(self) -> set[str]:
        return {name for name, _ in self.api_keys} or {DEFAULT_CLIENT}

    @property
    def stored_budget(self) -> int:
        return round(self.max_stored_mb * 2**20)

    @property
    def bind_host(self) -> str:
        """Without keys the API stays on loopback, unless the operator names a host."""
        return self.host or ("0.0.0.0" if self.api_keys else "127.0.0.1")  # noqa: S104

    def shared_redis_url(self) -> str:
        if self.redis_url is None:
            raise SetupError("Set OFFCUT_REDIS_URL to the shared Redis, or use `offcut serve`, which brings its own.")
        return self.redis_url.get_secret_value()

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split_keys(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        found = [re.fullmatch(r"\s*([\w.-]+):([!-~]+)\s*", entry, re.ASCII) for entry in value.split(",")]
        pairs = [entry.groups() for entry in found if entry]
        if len(pairs) < len(found):
            raise ValueError("write name:key,name:key; a name has letters, digits, '.', '_' or '-', a key no spaces")
        if len({key for _, key in pairs}) < len(pairs):
            raise ValueError("a key is listed twice")
        return pairs

    @field_validator("public_url")
    @classmethod
    def _check_public_url(cls, value: str | None) -> str | None:
        return value and str(_web_address(value)).rstrip("/")

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _split_origins(cls, value: object) -> object:
        return {origin_of(entry) for entry in value.replace(",", " ").split()} if isinstance(value, str) else value

    @field_validator("allowed_hosts", mode="before")
    @classmethod
    def _split_host_names(cls, value: object) -> object:
        return AllowedHosts.parse(value).names if isinstance(value, str) else value

    @field_validator("max_running_jobs", "max_time_limit", mode="before")
    @classmethod
    def _split_caps(cls, value: object, info: ValidationInfo) -> object:
        return PerClient.parse(value, whole=info.field_name == "max_running_jobs") if isinstance(value, str) else value

    @field_validator("redis_url")
    @classmethod
    def _check_redis_url(cls, value: SecretStr | None) -> SecretStr | None:
        if value is None:
            return None
        url = re.sub(r"^valkey", "redis", value.get_secret_value())
        try:
            parts = parse_url(url)
        except ValueError:  # its message can quote a piece of the password
            parts = {}
        if "host" not in parts and "path" not in parts:
            raise ValueError("write redis://[:password@]host[:port][/db], rediss://... or unix:///path")
        return SecretStr(url)

    @field_validator("data_dir")
    @classmethod
    def _expand_data_dir(cls, value: Path) -> Path:
        try:
            return value.expanduser().absolute()
        except RuntimeError:
            raise ValueError("there is no home folder to put it in; give a full path") from None

    @field_validator("webhook_secret", mode="before")
    @classmethod
    def _split_secrets(cls, value: object) -> object:
        if not isinstance(value, str):
            return value or ()
        for _, secret in (pairs := entries(value)):
            encoded = secret.removeprefix("whsec_").rstrip("=")
            if not re.fullmatch(r"[A-Za-z0-9+/]{32,}", encoded) or len(encoded) % 4 == 1:
                raise ValueError("each secret must be whsec_ and then at least 24 random bytes in base64")
        return pairs

    @field_validator("webhook_ca_file")
    @classmethod
    def _check_ca_file(cls, value: Path | None) -> Path | None:
        try:
            if value:
                ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(value)
        except OSError:
            raise ValueError("must be a readable file of certificates in PEM") from None
        return value

    @field_validator("max_running_jobs", "max_time_limit", "webhook_secret")
    @classmethod
    def _check_clients(cls, value: PerClient | tuple[tuple[str, SecretStr], ...], info: ValidationInfo) -> object:
        """A mistyped name would silently lift a cap. Workers that run apart may have no keys, and so cannot tell."""
        names = set(value.values if isinstance(value, PerClient) else dict(value))
        if (keys := info.data.get("api_keys")) and names - {"", DEFAULT_CLIENT, *dict(keys)}:
            raise ValueError("names a client that OFFCUT_API_KEYS does not have")
        return value

    @field_validator("webhook_allowed_hosts", mode="before")
    @classmethod
    def _split_hosts(cls, value: object) -> object:
        return AllowedHosts.parse(value) if isinstance(value, str) else value

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _any_case(cls, value: str) -> str:
        return value.lower()


def load_settings(**flags: object) -> Settings:
    """The environment's settings, overridden by the command-line flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})  # type: ignore[arg-type]
    except ValidationError as error:
        faults = (
            f"{PREFIX}{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        )
        raise SetupError("\n".join(faults)) from None


def variables() -> list[str]:
    return [PREFIX + name.upper() for name in Settings.model_fields]


def unknown_variables() -> list[str]:
    """The OFFCUT_ variables that are no setting, and so probably mistyped."""
    return sorted(name for name in os.environ if name.upper().startswith(PREFIX) and name.upper() not in variables())
