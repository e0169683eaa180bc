"""`offcut solve`: one order from a file to a summary, with no server."""

import os
import signal
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from pydantic import ValidationError

from app.documents.formats import PaperSize, formats_of
from app.documents.labels.sheets import LabelOptions, LabelRangeError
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


class Printing(NamedTuple):
    """The paper of the plan, and the file and options of the labels."""

    paper: PaperSize = "a4"
    labels: Path | None = None
    label_options: Mapping[str, object] = {}


def solve_file(
    name: str,
    files: OrderFiles,
    options: Mapping[str, object],
    outputs: Sequence[Path],
    limits: Limits,
    printing: Printing | None = None,
) -> int:
    """Returns the exit code."""
    if (kind := KINDS.get(name.lower())) is None:
        raise SetupError(f"There is no kind {printable(name)}. The kinds are: {', '.join(KINDS)}.")
    writers = _writers(kind, outputs, printing or Printing(), files)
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
        for output, render in writers.items():
            _write(output, render(order.model_dump_json().encode(), plan.model_dump_json().encode()))
    except LabelRangeError as error:
        raise SetupError(f"--label-numbers: {error}.") from None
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


def _writers(
    kind: Kind, outputs: Sequence[Path], printing: Printing, files: OrderFiles
) -> dict[Path, Callable[[bytes, bytes], bytes]]:
    """What makes each file from an order and a plan. Faults are found now, before a search that may take an hour."""
    formats = formats_of(kind.name)
    writers: dict[Path, Callable[[bytes, bytes], bytes]] = {
        output: partial(formats[_output_format(output, [*formats], files)].render, kind.name, paper=printing.paper)
        for output in outputs
    }
    if printing.labels:
        _output_format(printing.labels, ["pdf"], files)
        if os.path.realpath(printing.labels) in map(os.path.realpath, outputs):
            raise SetupError(f"Cannot write {printable(str(printing.labels), 500)}: it is the plan's file too.")
        writers[printing.labels] = _label_options(printing).render
    elif printing.label_options:
        raise SetupError(f"--label-{min(printing.label_options)} needs --labels FILE.")
    return writers


def _label_options(printing: Printing) -> LabelOptions:
    usual = {"sheet": "letter-30"} if printing.paper == "letter" else {}
    try:
        return LabelOptions.model_validate({**usual, **printing.label_options})
    except ValidationError as error:
        fault = error.errors()[0]
        raise SetupError(f"--label-{fault['loc'][0]}: {fault['msg'].removeprefix('Value error, ')}.") from None


def _output_format(output: Path, formats: list[str], files: OrderFiles) -> str:
    """Raises `SetupError` for a file that cannot be written, or not in one of these formats."""
    shown, plan_format = printable(str(output), 500), output.suffix.lower().removeprefix(".")
    if plan_format not in formats:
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
