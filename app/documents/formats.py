"""The formats in which a plan can be had, over HTTP and from `offcut solve`. A new one is an entry in FORMATS."""

import json
from dataclasses import dataclass
from importlib import import_module
from types import SimpleNamespace
from typing import Any, Literal

PaperSize = Literal["a4", "letter"]


def opened(stored: bytes) -> Any:
    """A stored order or plan with its fields as attributes. It is not validated, since its schema may be older."""
    return json.loads(stored, object_hook=lambda fields: SimpleNamespace(**fields))


@dataclass(frozen=True)
class PlanFormat:
    media_type: str
    writer: str | None
    """`module.function` in this package, imported when first used. None is the stored plan as it stands."""
    kinds: tuple[str, ...] | None = None
    """None is all."""
    inline: bool = True
    """Whether a browser should show it, rather than save it."""
    paged: bool = False
    """Whether its writer also takes the paper's size."""

    def render(self, kind: str, order: bytes, plan: bytes, *, paper: PaperSize = "a4") -> bytes:
        """The order and plan are stored JSON."""
        if self.writer is None:
            return plan
        module, function = self.writer.split(".")
        parts = [opened(order), opened(plan), *[paper] * self.paged]
        write = getattr(import_module(f"{__package__}.{module}"), function)
        document: bytes = write(import_module(f"{__package__}.{kind}"), *parts)
        return document


FORMATS = {
    "json": PlanFormat("application/json", None),
    "html": PlanFormat("text/html", "markup.write_html", paged=True),
    "svg": PlanFormat("image/svg+xml", "markup.write_svg"),
    "pdf": PlanFormat("application/pdf", "pdf.write_pdf", paged=True),
    "csv": PlanFormat("text/csv", "spreadsheets.write_csv", inline=False),
    "xlsx": PlanFormat(
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "spreadsheets.write_xlsx", inline=False
    ),
    "dxf": PlanFormat("image/vnd.dxf", "dxf.write_dxf", kinds=("plates",), inline=False),
}


def formats_of(kind: str) -> dict[str, PlanFormat]:
    return {name: each for name, each in FORMATS.items() if each.kinds is None or kind in each.kinds}
