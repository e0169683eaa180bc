"""Keeps long computations from delaying the API and Redis when every core is busy."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

# Enough to let requests go first, and still a fair part of a core beside other programs.
_NICENESS = 5


@cache
def give_way() -> None:
    """Lowers this process's priority, once. Threads that already run keep theirs."""
    niceness = os.nice(_NICENESS)
    if os.getsid(0) == os.getpid():  # Linux may share the processor between sessions first, each by its own niceness
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(niceness))
