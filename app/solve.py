"""`offcut solve`: one order from a file to a summary, with no server."""

import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path

from app.documents.formats import PlanFormat, formats_of
from app.order_files import OrderFiles
from solvers.core.errors import OrderError, SolveError
from solvers.core.kind import Kind
from solvers.core.order import Limits, Order
from solvers.core.phrasing import printable
from solvers.core.plan import Plan, Progress
from solvers.core.report import describe
from solvers.core.run import Run
from solvers.registry import KINDS
from workers.errors import SetupError
from workers.kernels import compile_kind, load_cached

NO_PLAN, BAD_INPUT = 1, 2

_COMPILING = "Compiling the kernels. This happens once, and can take half a minute."


def solve_file(
    name: str, files: OrderFiles, options: Mapping[str, object], outputs: Sequence[Path], limits: Limits
) -> int:
    """Returns the exit code."""
    if (kind := KINDS.get(name.lower())) is None:
        raise SetupError(f"There is no kind {printable(name)}. The kinds are: {', '.join(KINDS)}.")
    formats = {output: _output_format(kind, output, files) for output in outputs}
    try:
        order = kind.read_order(_with_options(files.read(kind, limits, _complain), options), limits)
        plan = _solve(kind, order)
    except OrderError as error:
        _complain(str(error))
        return BAD_INPUT
    except SolveError as error:
        _complain(f"{error.code}: {error}")
        return NO_PLAN
    try:
        for output, plan_format in formats.items():
            _write(output, plan_format.render(kind.name, *(part.model_dump_json().encode() for part in (order, plan))))
    finally:
        print(describe(plan).encode(sys.stdout.encoding, "backslashreplace").decode(sys.stdout.encoding))
    return 0


def _complain(text: str) -> None:
    for line in text.split("\n"):
        print(printable(line, 1000), file=sys.stderr)


def _write(file: Path, document: bytes) -> None:
    try:
        file.write_bytes(document)
    except OSError as error:
        raise SetupError(f"Cannot write {printable(str(file), 500)}: {error.strerror}.") from None


def _output_format(kind: Kind, output: Path, files: OrderFiles) -> PlanFormat:
    """Finds what would keep the plan from being saved before the search, which may take an hour."""
    shown, formats = printable(str(output), 500), formats_of(kind.name)
    if (plan_format := formats.get(output.suffix.lower().removeprefix("."))) is None:
        raise SetupError(f"Cannot write {shown}: its name must end in {', '.join(f'.{name}' for name in formats)}.")
    if os.path.realpath(output) in map(os.path.realpath, files.paths):
        raise SetupError(f"Cannot write {shown}: it is the order.")
    if os.path.isdir(output):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        raise SetupError(f"Cannot write {shown}: it is a folder.")
    if not os.access(output.parent, os.W_OK):
        raise SetupError(f"Cannot write {shown}: its folder is missing or read-only.")
    return plan_format


def _with_options(data: object, options: Mapping[str, object]) -> object:
    if not options or not isinstance(data, dict) or not isinstance(data.get("options"), dict | None):
        return data
    return data | {"options": {**(data.get("options") or {}), **options}}


def _solve(kind: Kind, order: Order) -> Plan:
    """Searches in a thread: Python handles Ctrl-C only in the main one, and not while that is in native code."""
    if not load_cached(kind):
        print(_COMPILING, file=sys.stderr)
        compile_kind(kind.name)
    with _progress_shown() as show, ThreadPoolExecutor(1) as thread:
        run = Run(order.options.time_limit, on_progress=show, patience=order.options.patience)

        def stop(*_: object) -> None:
            run.stop()
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # a second Ctrl-C does not wait for the plan

        signal.signal(signal.SIGINT, stop)
        search = thread.submit(kind.solve, order, run)
        while wait([search], 0.1).not_done:  # a signal that lands on another thread does not end a plain wait
            pass
        return search.result()


@contextmanager
def _progress_shown() -> Iterator[Callable[[Progress], None] | None]:
    """Yields what shows the search's progress, if there is a terminal to show it on."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.status import Status

    with Status("Solving", console=Console(stderr=True), refresh_per_second=5) as status:
        yield lambda progress: status.update(_progress_line(progress))


def _progress_line(progress: Progress) -> str:
    if progress.objective is None or progress.gap is None:
        return f"{progress.seconds:.1f} s  no plan yet  bound {progress.bound:.10g}"
    figures = f"objective {progress.objective:.10g}  bound {progress.bound:.10g}  gap {progress.gap:.3%}"
    return f"{progress.seconds:.1f} s  {figures}  (Ctrl-C keeps this plan)"
