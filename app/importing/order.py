"""Joins the lines of the files to the rest of the order, and holds the whole against the kind's rules."""

from collections import Counter
from typing import Any

from app.importing.defaults import read_defaults
from app.importing.files import FileReader
from app.importing.header_words import HEADERS
from app.importing.lines import Context
from app.importing.materials import settle_materials
from app.importing.preview import Previews
from app.importing.schema import Hints, ImportedOrder
from app.importing.shop_rules import settle_rules
from app.importing.table import Listing, Upload
from app.importing.vocabulary import LAYOUTS, Layout
from solvers.core.errors import Fault, OrderError
from solvers.core.fields import LONGEST
from solvers.core.kind import Kind
from solvers.core.order import Limits, Order
from solvers.core.phrasing import printable
from solvers.core.reading import read_model

_ANY_PALLET = {"length": LONGEST, "width": LONGEST, "max_height": LONGEST}


def import_order(
    kind: Kind,
    file: bytes | list[Upload] | None,
    stock: bytes | None,
    rest: object,
    hints: Hints,
    limits: Limits,
    previews: Previews | None = None,
) -> ImportedOrder:
    """Raises `UnreadableError` for a file, and `OrderError` for an order that would be refused.

    `previews` then holds what was seen of the files. An order that has no stock yet is answered with a warning, so that
    the stock can be chosen to suit the parts. Without a `file` only the stock is read, and no order is checked.
    """
    parts, stock_layout = LAYOUTS[kind.name]
    order, previews = _rest_of_order(rest, parts.name), previews or Previews()
    unit = read_model(Order, {"unit": order.get("unit")}, "/order").unit
    stated = unit if "unit" in order else None
    context = Context(hints, stated, limits.lines, read_defaults(parts, hints, stated), previews)
    listings = FileReader(context).read(file, stock, parts, stock_layout)
    named = dict(zip((parts.name, "stock"), listings, strict=False))
    warnings = _add_lines(order, named, parts)
    order["unit"] = unit
    try:
        if file is not None:
            warnings += _check(kind, order, "stock" if stock_layout else "pallet", limits)
    except OrderError as error:
        raise OrderError(_placed(fault, named) for fault in error.faults) from None
    return ImportedOrder(
        order=order,
        columns=[column for listing in listings for column in listing.columns],
        skipped=[row for listing in listings for row in listing.skipped],
        warnings=list(dict.fromkeys(warnings)),
        preview=previews.parts,
        stock_preview=previews.stock,
    )


def _add_lines(order: dict[str, Any], named: dict[str, Listing], parts: Layout) -> list[str]:
    """Puts each listing's lines into the order's list of that name. Returns the warnings of all."""
    given, listings = [line for line in order.get("stock", []) if isinstance(line, dict)], list(named.values())
    settle_rules(listings[0], order)
    joined = settle_materials(parts, listings, given)
    warnings = [*(warning for listing in listings for warning in listing.warnings), *joined]
    for name, listing in named.items():
        warnings += _name_lines(listing, given if name == "stock" else [])
        order[name] = [*listing.lines, *order.get(name, [])]
    return warnings


def _check(kind: Kind, order: dict[str, Any], supply: str, limits: Limits) -> list[str]:
    """Returns warnings. `supply` is the field that the order may still lack."""
    if supply in order:
        kind.read_order(order, limits)
        return []
    kind.read_order(order | {supply: _ANY_PALLET if supply == "pallet" else [], "allow_unmet": True}, limits)
    return [f"the order has no `{supply}` yet; add it before you post the order"]


def _rest_of_order(rest: object, parts: str) -> dict[str, Any]:
    if not isinstance(rest, dict):
        raise OrderError([Fault("/order", "order must be a JSON object")])
    order = {name: value for name, value in rest.items() if value is not None}
    if order.pop(parts, None):
        raise OrderError([Fault(f"/order/{parts}", f"{parts} come from the file; leave them out of the order")])
    if not isinstance(order.get("stock", []), list):
        raise OrderError([Fault("/order/stock", "stock must be a list")])
    return order


def _name_lines(listing: Listing, others: list[dict[str, Any]]) -> list[str]:
    """A plan names lines by id, so a repeated one gets a number."""
    taken = {str(line.get("id")) for line in others}
    written = taken | {line["id"] for line in listing.lines if line.get("id")}
    repeats: Counter[str] = Counter()
    renamed = []
    for index, line in enumerate(listing.lines):
        own = line.pop("id", "")
        name = stem = own or str(index + 1)
        while name in taken or (name != own and name in written):
            repeats[stem] += 1
            name = f"{stem} ({repeats[stem] + 1})"
        renamed += [name] if own and name != own else []
        taken.add(name)
        listing.lines[index] = {"id": name, **{field: line[field] for field in (*HEADERS, "tags") if field in line}}
    return [f"repeated names were numbered: {printable(', '.join(renamed), 200)}"] if renamed else []


def _placed(fault: Fault, listings: dict[str, Listing]) -> Fault:
    """A fault of a line that came from a file names its row."""
    name, index = [*fault.pointer.split("/"), "", ""][1:3]
    listing = listings.get(name)
    if listing and index.isdigit() and int(index) < len(listing.places):
        source, row = listing.places[int(index)]
        return source.fault(fault.message, row)
    if listing and index.isdigit():
        own = fault.pointer.replace(f"/{index}", f"/{int(index) - len(listing.places)}", 1)
        return Fault(f"/order{own}", fault.message)
    return Fault(f"/order{fault.pointer}", fault.message)
