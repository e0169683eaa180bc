"""Child processes that cannot outlive their parent, even when it is killed."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

# The shell gets the reading end of a pipe as its standard output, leaves a watcher on it, and becomes the command.
# The pipe closes when the parent ends in any way. This needs no help from the child, which may be another program
# or deep in native code. The child's own output goes to standard error.
_WATCH = """
exec 3<&1 1>&2
(read -r line <&3; kill -s "$0" $$) </dev/null >/dev/null 2>&1 &
exec "$@" 3<&-
"""


def python_module(name: str) -> list[str]:
    """The command that runs one of our modules. -P keeps a `workers` in the current folder from shadowing ours."""
    return [sys.executable, "-P", "-m", name]


class Tethered:
    """In a session of its own, so that Ctrl-C reaches the parent alone and it can end its children in order."""

    def __init__(self, command: Sequence[str], farewell: signal.Signals = signal.SIGTERM, **options: Any) -> None:
        watched, held = os.pipe()
        self._tether = os.fdopen(held, "wb")
        self._farewell = farewell
        try:
            self.process = subprocess.Popen(
                ["/bin/sh", "-c", _WATCH, farewell.name.removeprefix("SIG"), *command],
                **{"stdin": subprocess.DEVNULL, **options},
                stdout=watched,
                start_new_session=True,
            )
        finally:
            os.close(watched)

    def ask_to_end(self) -> None:
        self.process.send_signal(self._farewell)

    def reap(self, patience: float) -> int:
        """Waits for the end, kills the process when patience runs out, and returns its exit code."""
        try:
            self.process.wait(patience)
        except subprocess.TimeoutExpired:
            self.process.kill()
        code = self.process.wait()
        self._tether.close()
        return code
