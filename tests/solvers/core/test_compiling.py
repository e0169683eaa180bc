"""The kernels' cache."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from solvers.core import compiling, linking

HEAD = "from solvers.core.compiling import kernel\n"


def package_in(folder):
    package = folder / "solvers"
    (package / "core").mkdir(parents=True)
    (package / "__init__.py").touch()
    for module in (compiling, linking):
        shutil.copy(Path(module.__file__), package / "core")
    return package


def test_a_kernel_is_compiled_anew_when_a_file_that_it_calls_into_changes(tmp_path):
    package = package_in(tmp_path)
    (package / "caller.py").write_text(f"{HEAD}from solvers.callee import value\n@kernel\ndef call(): return value()")
    for value in (1, 22):
        (package / "callee.py").write_text(f"{HEAD}@kernel\ndef value(): return {value}")
        command = [sys.executable, "-c", "from solvers.caller import call; print(call())"]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == f"{value}\n"


def test_an_install_that_can_write_neither_beside_itself_nor_in_a_home_still_caches(tmp_path):
    package = package_in(tmp_path)
    (package / "caller.py").write_text(f"{HEAD}@kernel\ndef call(): return 7")
    (package / "__pycache__").touch()  # a file in the folder's place stops even root
    inherited = {name: value for name, value in os.environ.items() if name not in ("XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    environment = inherited | {"HOME": os.devnull, "TMPDIR": str(tmp_path)}
    script = "from solvers.caller import call\nfrom solvers.core.compiling import cached_only\n"
    for line in ("print(call())", "with cached_only(): print(call())"):
        command = [sys.executable, "-c", script + line]
        assert subprocess.check_output(command, cwd=tmp_path, env=environment, text=True) == "7\n"


def test_an_inner_function_is_compiled_once_and_only_as_a_part_of_its_kernel():
    @compiling.inner
    def twice(number):
        return 2 * number

    caller = linking.dispatcher_of(lambda number: twice(1) + twice(2) + twice(number))
    assert caller(10) == 26
    [compiled] = twice.overloads.values()
    assert not list(compiled.library.get_defined_functions())
