"""The worker's view of whether its solver process lives."""

import signal
import sys
from types import SimpleNamespace

import psutil

from tests.service.harness import is_gone, until
from workers.solver_process import SolverProcess
from workers.tether import Tethered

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
