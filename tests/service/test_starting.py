"""A start at which some kernels are not compiled yet."""

import os
import shutil
from pathlib import Path

import pytest

import solvers
from solvers.registry import KINDS
from tests.service.client import Client
from tests.service.harness import Offcut, until
from workers.kernels import compile_kind


@pytest.fixture
def install_without_plate_and_pallet_kernels(tmp_path):
    """A copy of the solvers with their caches, which Numba finds by the files' times and sizes."""
    for name in KINDS:
        compile_kind(name)
    shutil.copytree(Path(solvers.__file__).parent, tmp_path / "solvers")
    for kind in ("pallets", "plates"):
        for index in (tmp_path / "solvers" / kind).rglob("*.nbi"):
            index.unlink()
    return tmp_path


@pytest.mark.skipif("NUMBA_CACHE_DIR" in os.environ, reason="the caches do not lie beside the source")
def test_a_job_waits_only_for_its_own_kernels_and_says_so(install_without_plate_and_pallet_kernels, tmp_path):
    settings = {"port": 0, "workers": 1, "data_dir": tmp_path / "data", "PYTHONPATH": tmp_path}
    with Offcut(tmp_path / "log", "serve", **settings) as offcut, Client(offcut.url) as client:
        (pallets,) = until(lambda: offcut.family("workers.kernels pallets"))
        pallets.suspend()
        assert client.ended(client.submit())["status"] == "succeeded"
        job_id = client.post("/v1/plates", json=KINDS["plates"].example).json()["id"]
        until(lambda: offcut.family("workers.kernels plates") and not offcut.family("workers.kernels pallets"))
        assert (client.job(job_id)["waiting_for"], client.answers("/readyz")) == ("kernels", False)
        assert [event["kind"] for event in offcut.events("compiling kernels")] == ["pallets", "plates"]
