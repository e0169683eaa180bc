"""A run that takes the clock out of a test."""

import threading

from solvers.core.run import Run


class Counted(Run):
    """A run that ends after so many looks at the clock, whatever the machine's speed."""

    def __init__(self, looks):
        super().__init__(3600)
        self.looks = looks

    @property
    def expired(self):
        self.looks -= threading.current_thread() is threading.main_thread()  # SCIP's watcher looks by the clock
        return self.looks < 0
