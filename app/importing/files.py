"""Tells a file's format from its bytes, and picks a workbook's sheets."""

from dataclasses import dataclass
from functools import partial

from app.importing.columns import ColumnFinder
from app.importing.formats.bvbs import is_bvbs, read_bvbs
from app.importing.formats.delimited import header_score, read_delimited
from app.importing.formats.encoding import decode
from app.importing.formats.xlsx import read_workbook
from app.importing.lines import read_lines
from app.importing.schema import Hints
from app.importing.table import Listing, Source, Table
from app.importing.vocabulary import STOCK_SHEETS, Layout, key
from solvers.core.lengths import UnitName
from solvers.core.phrasing import printable

_ZIP, _OLD_OFFICE, _PDF = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-"


@dataclass(frozen=True)
class FileReader:
    hints: Hints
    unit: UnitName | None
    """The order's, if it states one."""
    most_lines: int

    def read(self, file: bytes, stock_file: bytes | None, parts: Layout, stock: Layout | None) -> list[Listing]:
        """The parts, and then the stock if a file or a sheet lists it."""
        source, finder = Source("file"), ColumnFinder(parts, self.hints.columns)
        if stock is None and (stock_file is not None or self.hints.stock_sheet):
            raise Source("stock").refusal("this kind has no list of stock; give `pallet` in the order")
        stock_finder = stock and ColumnFinder(stock, self.hints.stock_columns)
        if stock_finder and stock_file is not None:
            stocked = self._one(stock_file, Source("stock"), stock_finder, self.hints.stock_sheet)
            return [self._one(file, source, finder, self.hints.sheet), stocked]
        if not stock_finder or not file.startswith(_ZIP):
            if self.hints.stock_sheet:
                raise source.refusal("`stock_sheet` is set, but the file is no workbook")
            return [self._one(file, source, finder, self.hints.sheet)]
        sheets = read_workbook(file, source, self.most_lines)
        if self.hints.stock_sheet:
            stock_sheets = [_named(sheets, source, self.hints.stock_sheet)]
        else:
            stock_sheets = [each for each in sheets if each.rows and key(each.source.sheet or "") in STOCK_SHEETS][:1]
        others = [each for each in sheets if all(each is not taken for taken in stock_sheets)]
        listing = self._sheet(others, source, finder, self.hints.sheet)
        return [listing, *(read_lines(each, stock_finder, self.hints, self.unit) for each in stock_sheets)]

    def _one(self, raw: bytes, source: Source, finder: ColumnFinder, sheet: str | None) -> Listing:
        if raw.startswith(_ZIP):
            return self._sheet(read_workbook(raw, source, self.most_lines), source, finder, sheet)
        if raw.startswith((_OLD_OFFICE, _PDF)):
            raise source.refusal("this is a PDF, an XLS or a workbook with a password; save it as plain XLSX or CSV")
        text, warnings = decode(raw, source, self.hints.encoding, partial(header_score, score=finder.score))
        if not is_bvbs(text):
            table = read_delimited(text, source, finder.score, self.most_lines)
            listing = read_lines(table, finder, self.hints, self.unit)
        elif finder.layout.name == "marks":
            listing = read_bvbs(text, source, self.unit or "mm", self.most_lines)
        else:
            raise source.refusal("this is BVBS, which lists the marks of a rebars order only")
        listing.warnings += warnings
        return listing

    def _sheet(self, sheets: list[Table], source: Source, finder: ColumnFinder, name: str | None) -> Listing:
        filled = [sheet for sheet in sheets if sheet.rows]
        if name:
            chosen = [_named(sheets, source, name)]
        else:
            chosen = [sheet for sheet in filled if finder.suits(sheet)] or filled
            if finder.layout.name == "stock":
                chosen = [sheet for sheet in chosen if key(sheet.source.sheet or "") in STOCK_SHEETS] or chosen
        if not chosen:
            raise source.refusal(f"the workbook has no visible sheet that lists {finder.layout.name}")
        if len(chosen) > 1:
            hint = "`stock_sheet`" if finder.layout.name == "stock" else "`sheet`"
            raise source.refusal(f"the sheets {_names(chosen)} may each be the list; name one in {hint}")
        listing = read_lines(chosen[0], finder, self.hints, self.unit)
        if unread := [sheet for sheet in filled if sheet is not chosen[0]]:
            listing.warnings.append(f"these sheets were not read for {finder.layout.name}: {_names(unread)}")
        return listing


def _named(sheets: list[Table], source: Source, name: str) -> Table:
    for sheet in sheets:
        if (sheet.source.sheet or "").strip().casefold() == name.casefold():
            return sheet
    raise source.refusal(f"there is no sheet {printable(name)} to read; there are {_names(sheets) or 'none'}")


def _names(sheets: list[Table]) -> str:
    return printable(", ".join(sheet.source.sheet or "" for sheet in sheets), 300)
