"""How a worker and its solver process notice that the other has gone."""

import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil

from tests.service.harness import is_gone, until
from workers.messages import Solve, encode
from workers.solver_process import SolverProcess
from workers.tether import Tethered, python_module

# A killed process passes through this state for a moment. Here it lasts.
MAIN_THREAD_ENDS_FIRST = """
import ctypes, threading, time
threading.Thread(target=time.sleep, args=(600,)).start()
ctypes.CDLL(None).pthread_exit(None)
"""


def test_a_solver_is_dead_once_its_main_thread_is_though_it_cannot_be_reaped_yet():
    child = Tethered([sys.executable, "-c", MAIN_THREAD_ENDS_FIRST], signal.SIGKILL)
    try:
        until(lambda: is_gone(psutil.Process(child.process.pid)))
        assert child.process.poll() is None
        assert not SolverProcess(child, None, SimpleNamespace(is_closing=lambda: False)).alive
    finally:
        child.reap(0)


def test_a_solver_that_cannot_reach_its_worker_ends_without_a_word():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        ours.sendall(encode(Solve("beams", b"{}", None, 1, 0)))
        ours.shutdown(socket.SHUT_RD)  # so that the solver learns of it by sending, and never by listening
        ended = subprocess.run(python_module("workers.solver_main"), stdin=theirs, capture_output=True, check=False)
    assert (ended.returncode, ended.stderr) == (0, b"")
