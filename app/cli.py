"""The `offcut` command. Each subcommand imports what it needs, so that `--help` and `solve` start quickly."""

import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from workers.errors import SetupError

if TYPE_CHECKING:
    from solvers.core.order import Limits
    from workers.settings import Settings

cli = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Host = Annotated[str | None, typer.Option(help="Address to listen on. Without API keys the default is 127.0.0.1.")]
Port = Annotated[int | None, typer.Option(min=0, max=65535, help="Port to listen on; 8000 by default.")]
Workers = Annotated[int | None, typer.Option(min=1, help="Jobs solved at once; by default one a core, at most 4.")]


def _settings(**flags: object) -> "Settings":
    from workers.settings import load_settings

    return load_settings(**flags)


def _limits() -> "Limits":
    """Reading the settings loads the service's libraries, which is not worth its time when nothing is set."""
    from solvers.core.order import Limits

    return _settings().limits if any(name.upper().startswith("OFFCUT_") for name in os.environ) else Limits()


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"offcut {version('offcut')}")
        raise typer.Exit


@cli.callback()
def offcut(
    _: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Plans cutting and packing. Settings come from OFFCUT_ environment variables."""


@cli.command()
def serve(host: Host = None, port: Port = None, workers: Workers = None) -> None:
    """Run the API, the workers and, unless OFFCUT_REDIS_URL is set, an embedded Redis."""
    from app.server import run_everything

    run_everything(_settings(host=host, port=port, workers=workers))


@cli.command()
def api(host: Host = None, port: Port = None) -> None:
    """Run the API alone, on the Redis at OFFCUT_REDIS_URL."""
    from app.server import run_api

    run_api(_settings(host=host, port=port))


@cli.command()
def worker(workers: Workers = None) -> None:
    """Run workers alone, on the Redis at OFFCUT_REDIS_URL."""
    from app.server import run_workers

    run_workers(_settings(workers=workers))


@cli.command()
def solve(
    kind: Annotated[str, typer.Argument(help="The kind of order, such as beams.")],
    file: Annotated[
        Path, typer.Argument(readable=False, help="The order as JSON, or a parts list; - reads standard input.")
    ],
    more: Annotated[
        list[Path] | None, typer.Argument(readable=False, show_default=False, help="Further DSTV NC1 files.")
    ] = None,
    method: Annotated[str | None, typer.Option(help="Replaces options.method.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Replaces options.time_limit, in seconds.")] = None,
    gap: Annotated[float | None, typer.Option(help="Replaces options.gap; 0.01 is one percent.")] = None,
    patience: Annotated[float | None, typer.Option(help="Replaces options.patience, in seconds.")] = None,
    seed: Annotated[int | None, typer.Option(help="Replaces options.seed.")] = None,
    output: Annotated[
        list[Path] | None,
        typer.Option(
            "--output", "-o", help="Write the plan here, in the format of the name's ending. May be repeated."
        ),
    ] = None,
    paper: Annotated[Literal["a4", "letter"], typer.Option(help="For a plan in PDF or HTML.")] = "a4",
    labels: Annotated[Path | None, typer.Option(help="Write the labels here, as a PDF.")] = None,
    label_sheet: Annotated[str | None, typer.Option(help="Such as a4-21, letter-30 or roll-100x50.")] = None,
    label_barcode: Annotated[str | None, typer.Option(help="code128 or qr.")] = None,
    label_numbers: Annotated[str | None, typer.Option(help="Only these labels, such as 1-500.")] = None,
    label_skip: Annotated[int | None, typer.Option(help="The places on the first sheet that are used.")] = None,
    order: Annotated[Path | None, typer.Option(help="For a parts list: the rest of the order, as JSON.")] = None,
    stock: Annotated[Path | None, typer.Option(help="For a parts list: the stock, as a list like it.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="FIELD=HEADER names a column. May be repeated.")] = None,
    stock_column: Annotated[list[str] | None, typer.Option(help="As --column, for the stock.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet that lists the parts.")] = None,
    stock_sheet: Annotated[str | None, typer.Option(help="The sheet that lists the stock.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of a parts list that is not Unicode.")] = None,
    decimal_mark: Annotated[str | None, typer.Option(help="Of a parts list: point or comma.")] = None,
    file_unit: Annotated[str | None, typer.Option(help="Of a parts list's lengths that name no unit.")] = None,
    skip_rows: Annotated[str | None, typer.Option(help="Rows of a parts list to leave out, such as 7,12-15.")] = None,
    stock_skip_rows: Annotated[str | None, typer.Option(help="As --skip-rows, for the stock.")] = None,
    defaults: Annotated[
        list[str] | None,
        typer.Option("--defaults", "--default", help="FIELD=VALUE, for a field that no column has. May be repeated."),
    ] = None,
) -> None:
    """Solve one order without a server. Ctrl-C ends the search and keeps the best plan."""
    gc.set_threshold(100_000)  # the imports make many objects and no garbage, so collecting would only slow them
    from app.order_files import OrderFiles, given_defaults, named_columns
    from app.solve import Printing, solve_file

    options = {"method": method, "time_limit": time_limit, "gap": gap, "patience": patience, "seed": seed}
    given = {name: value for name, value in options.items() if value is not None}
    hints = {
        "columns": named_columns(column), "stock_columns": named_columns(stock_column), "sheet": sheet,
        "stock_sheet": stock_sheet, "encoding": encoding, "decimal_mark": decimal_mark, "file_unit": file_unit,
        "skip_rows": skip_rows, "stock_skip_rows": stock_skip_rows, "defaults": given_defaults(defaults),
    }  # fmt: skip
    files = OrderFiles(file, order, stock, {name: value for name, value in hints.items() if value}, tuple(more or ()))
    asked = {"sheet": label_sheet, "barcode": label_barcode, "numbers": label_numbers, "skip": label_skip}
    printing = Printing(paper, labels, {name: value for name, value in asked.items() if value is not None})
    code = solve_file(kind, files, given, output or [], _limits(), printing)
    gc.freeze()  # spares the exit a collection of all that Numba has loaded
    raise typer.Exit(code)


@cli.command()
def webhook_secret(
    client: Annotated[str, typer.Option(help="The client, by its name in OFFCUT_API_KEYS.")] = "default",
    new: Annotated[bool, typer.Option("--new", help="Print a fresh one to put in OFFCUT_WEBHOOK_SECRET.")] = False,
) -> None:
    """Print the secret with which receivers verify webhooks."""
    from app.secret import find_webhook_secret
    from workers.webhooks import new_secret

    print(new_secret() if new else find_webhook_secret(_settings(), client))


def main() -> None:
    try:
        cli(prog_name="offcut")
    except SetupError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
