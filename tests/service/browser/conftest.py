"""Headless Chromium on the shared service."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.service.browser.planner import FORGETTING, Planner

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-remote-fonts",
]
WIDE = {"width": 1100, "height": 600}

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def window(served):
    """One for a file's tests, since a new one costs about a second."""
    if not (CHROMIUM or os.environ.get("CI")):
        pytest.skip("the browser tests need chromium on the PATH")
    assert CHROMIUM, "CI must run the browser tests, and chromium is not on the PATH"
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS) as browser:
        window = browser.new_page(base_url=served.url, viewport=WIDE)
        window.set_default_timeout(60_000)
        window.add_init_script(FORGETTING)
        yield window


@pytest.fixture
def tab(window, served, erp):
    """Fails a test in which a script throws, or anything is asked of another host."""
    faults, own = [], (served.url, "blob:", "data:")
    listeners = {
        "request": lambda request: request.url.startswith(own) or faults.append(request.url),
        "pageerror": faults.append,
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    yield window
    window.unroute_all()
    window.set_viewport_size(WIDE)
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def planner(tab):
    """At an empty page, in a browser that knows the API key and nothing else."""
    planner = Planner(tab)
    planner.start_afresh()
    return planner
