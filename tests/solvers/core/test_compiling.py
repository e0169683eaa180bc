"""The kernels' cache."""

import shutil
import subprocess
import sys
from pathlib import Path

from solvers.core import compiling

HEAD = "from solvers.core.compiling import kernel\n"


def test_a_kernel_is_compiled_anew_when_a_file_that_it_calls_into_changes(tmp_path):
    package = tmp_path / "solvers"
    (package / "core").mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(Path(compiling.__file__), package / "core")
    (package / "caller.py").write_text(f"{HEAD}from solvers.callee import value\n@kernel\ndef call(): return value()")
    for value in (1, 22):
        (package / "callee.py").write_text(f"{HEAD}@kernel\ndef value(): return {value}")
        command = [sys.executable, "-c", "from solvers.caller import call; print(call())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == f"{value}\n"
