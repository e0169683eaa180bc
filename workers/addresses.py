"""Which addresses a webhook may go to: public ones, and those that the operator lists."""

import asyncio
import re
import socket
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

import httpx

Address = IPv4Address | IPv6Address

_LOOPBACK: list[Address] = [IPv4Address("127.0.0.1"), IPv6Address("::1")]
_GLOBAL_UNICAST = IPv6Network("2000::/3")
_NAT64 = IPv6Network("64:ff9b::/96")
_PROTOCOL_ASSIGNMENTS = IPv4Network("192.0.0.0/24")  # Python before 3.11.10 calls most of it global


class AddressError(Exception):
    """A webhook cannot be sent to this URL. The message names the host and nothing else of it."""


def is_public(address: Address) -> bool:
    if isinstance(address, IPv4Address):
        return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS
    carried = IPv4Address(address.packed[-4:]) if address in _NAT64 else address.ipv4_mapped or address.sixtofour
    return is_public(carried) if carried else address.is_global and address in _GLOBAL_UNICAST


def host_of(url: httpx.URL) -> str:
    return url.raw_host.decode("ascii").lower().rstrip(".")


def parse_url(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
        url.host.encode("idna")  # the resolver does the same, and fails on an empty or overlong label
    except (httpx.InvalidURL, ValueError):
        raise AddressError("webhook_url is not a valid URL") from None
    if url.scheme not in ("http", "https") or not host_of(url) or (url.port is not None and not 0 < url.port < 2**16):
        raise AddressError("webhook_url must be an http or https URL with a host and a valid port")
    return url


def _literal_addresses(host: str) -> list[Address]:
    """What a host stands for without a look-up. Resolvers also take 127.1, 0x7f000001 and the like."""
    if host == "localhost" or host.endswith(".localhost"):
        return _LOOPBACK
    with suppress(ValueError):
        return [ip_address(host)]
    with suppress(OSError):
        return [IPv4Address(socket.inet_aton(host))]
    return []


def _host_name(entry: str) -> str:
    with suppress(AddressError):
        if re.fullmatch(r"[\w.-]+", entry):
            return host_of(parse_url(f"http://{entry}"))
    raise ValueError("list host names, addresses or networks, with no scheme or port")


@dataclass(frozen=True)
class AllowedHosts:
    """The names and networks that may be called although they are not public."""

    names: frozenset[str] = frozenset()
    networks: tuple[IPv4Network | IPv6Network, ...] = ()

    @classmethod
    def parse(cls, text: str) -> "AllowedHosts":
        names, networks = set(), []
        for entry in text.replace(",", " ").lower().split():
            try:
                networks.append(ip_network(entry.strip("[]"), strict=False))
            except ValueError:
                names.add(_host_name(entry))
        return cls(frozenset(names), tuple(networks))

    def permitted(self, host: str, addresses: list[Address]) -> list[Address]:
        """Those of a host's addresses that may be called. Raises when there is none."""
        permitted = [
            address
            for address in addresses
            if host in self.names or is_public(address) or any(address in network for network in self.networks)
        ]
        if not permitted:
            raise AddressError(f"{host} is not a public address; to call it, list it in OFFCUT_WEBHOOK_ALLOWED_HOSTS")
        return permitted

    def check(self, text: str) -> None:
        """Refuses a URL that can be seen to be undeliverable without a look-up."""
        host = host_of(parse_url(text))
        if addresses := _literal_addresses(host):
            self.permitted(host, addresses)

    async def resolve(self, url: httpx.URL) -> list[Address]:
        """The addresses to connect to. Using these, not the name, leaves no second look-up to be rebound."""
        host = host_of(url)
        addresses = _literal_addresses(host)
        if not addresses:
            found = await asyncio.get_running_loop().getaddrinfo(url.raw_host, None, type=socket.SOCK_STREAM)
            addresses = list(dict.fromkeys(ip_address(entry[4][0]) for entry in found))
        return self.permitted(host, addresses)
