"""`offcut solve`."""

import json
import os
import pty
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from app.order_files import OrderFiles
from app.solve import solve_file
from solvers.core.order import Limits
from tests.service.harness import OFFCUT, SMALL, endless, environment, run_offcut
from workers.errors import SetupError
from workers.kernels import compile_kind


def test_flags_replace_the_orders_options_and_the_plan_is_saved(tmp_path):
    compile_kind("beams")
    order, plan = tmp_path / "an order.json", tmp_path / "plan.JSON"
    order.write_text(json.dumps(SMALL | {"options": {"method": "exact"}}), encoding="utf-16")
    result = run_offcut("solve", "beams", order, "--method", "greedy", "-o", plan)
    assert (result.returncode, result.stderr) == (0, "")  # no word of compiling, since the kernels are cached
    assert result.stdout.startswith("beams: objective 30")
    saved = json.loads(plan.read_text())
    assert (saved["method"], saved["objective"]) == ("greedy", 30)


def test_bad_flags_and_a_bad_order_are_listed_together():
    order = json.dumps(SMALL | {"\x1b[31m": 1})
    result = run_offcut("solve", "beams", "-", "--time-limit", 0, "--gap", 2, "--seed", -1, stdin=order)
    assert (result.returncode, result.stdout) == (2, "")
    assert all(f"/options/{name}: " in result.stderr for name in ("time_limit", "gap", "seed"))
    assert "\x1b" not in result.stderr


def test_an_order_without_a_plan_exits_with_1(tmp_path):
    order = json.dumps(SMALL | {"stock": [{"length": 6000, "quantity": 2}]})
    result = run_offcut("solve", "beams", "-", "-o", tmp_path / "plan.json", stdin=order)
    assert (result.returncode, list(tmp_path.iterdir())) == (1, [])
    assert "infeasible: " in result.stderr


@pytest.mark.parametrize(
    ("kind", "file", "output", "message"),
    [
        ("girders", "order.json", "plan.json", "The kinds are: beams"),
        ("beams", "absent.json", "plan.json", "Cannot read absent.json"),
        ("beams", "order.json", "plan.doc", "must end in .json"),
        ("beams", "order.json", "absent/plan.json", "folder is missing"),
        ("beams", "order.json", "folder.json/../order.json", "it is the order"),
        ("beams", "order.json", "folder.json", "it is a folder"),
    ],
)
def test_a_mistake_is_reported_before_the_search(tmp_path, monkeypatch, kind, file, output, message):
    monkeypatch.chdir(tmp_path)
    Path("order.json").write_text(json.dumps(SMALL))
    Path("folder.json").mkdir()
    with pytest.raises(SetupError, match=message):
        solve_file(kind, OrderFiles(Path(file)), {}, [Path(output)], Limits())


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path):
    (tmp_path / "order.json").write_text(json.dumps(endless()))
    screen, terminal = pty.openpty()
    command = [OFFCUT, "solve", "beams", "order.json", "-o", "plan.json"]
    options = {"cwd": tmp_path, "env": environment(TERM="xterm", COLUMNS=200), "stdout": subprocess.DEVNULL}
    with subprocess.Popen(command, stderr=terminal, **options) as process, os.fdopen(screen, "rb", 0) as stream:
        os.close(terminal)
        shown = b""
        while b"Ctrl-C keeps this plan" not in shown:
            shown += stream.read(4096) or pytest.fail("the command ended")
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            stream.read()
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert (process.returncode, plan["optimal"]) == (0, False)
    assert plan["seconds"] < 100
