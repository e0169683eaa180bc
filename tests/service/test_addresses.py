"""The webhook address guard, on strings alone: nothing here connects or looks a name up."""

import asyncio
import socket

import httpx
import pytest

from workers.addresses import AddressError, AllowedHosts

NOT_PUBLIC = [
    *("127.0.0.1", "127.1", "2130706433", "0x7f000001", "127.0.0.1.", "0.0.0.0", "localhost", "LOCALHOST."),
    *("a.localhost", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "192.0.0.99", "224.0.0.1"),
    *("255.255.255.255", "[::1]", "[::]", "[fd00::1]", "[fe80::1]", "[fec0::1]", "[ff0e::1]", "[::127.0.0.1]"),
    *("[::ffff:10.0.0.1]", "[64:ff9b::a00:1]", "[2002:a00:1::]", "[2001::1]"),
]


@pytest.mark.parametrize("host", NOT_PUBLIC)
def test_a_non_public_literal_is_refused_by_naming_the_setting(host):
    with pytest.raises(AddressError, match="OFFCUT_WEBHOOK_ALLOWED_HOSTS"):
        AllowedHosts().check(f"http://user:secret@{host}:8080/hook")


@pytest.fixture
def resolve(monkeypatch):
    def resolve(allowed, host, *answers):
        monkeypatch.setattr(socket, "getaddrinfo", lambda *_: [(0, 0, 0, "", (answer, 0)) for answer in answers])
        return list(map(str, asyncio.run(AllowedHosts.parse(allowed).resolve(httpx.URL(f"http://{host}/")))))

    return resolve


@pytest.mark.parametrize("address", ["93.184.216.34", "2606:2800:220:1::1", "64:ff9b::5db8:d822"])
def test_only_the_public_addresses_of_a_name_are_used(resolve, address):
    assert resolve("", "erp.test", "10.0.0.5", address, address) == [address]


@pytest.mark.parametrize("allowed", ["ERP.test.", "10.0.0.5", "other.test, 10.0.0.0/8"])
def test_a_name_an_address_or_a_network_can_be_allowed(resolve, allowed):
    assert resolve(allowed, "erp.test", "10.0.0.5") == ["10.0.0.5"]


@pytest.mark.parametrize("allowed", ["", "test", "x.erp.test", "10.0.0.6", "10.0.1.0/24 ::/0"])
def test_a_name_that_leads_inside_is_refused(resolve, allowed):
    with pytest.raises(AddressError, match="OFFCUT_WEBHOOK_ALLOWED_HOSTS"):
        resolve(allowed, "erp.test", "10.0.0.5")
