"""Tells a file's format from its bytes, and picks a workbook's sheets."""

from dataclasses import dataclass, replace
from functools import partial

from app.importing.finder import ColumnFinder
from app.importing.formats import archive, bvbs, dstv, kiss
from app.importing.formats.calamine import OLD_OFFICE, read_with_calamine
from app.importing.formats.delimited import header_score
from app.importing.formats.encoding import decode
from app.importing.formats.foreign import refuse_foreign_bytes, refuse_foreign_text
from app.importing.formats.records import Records
from app.importing.formats.text import read_text_table
from app.importing.formats.xlsx import read_xlsx
from app.importing.lines import Context, fixed_by_grain
from app.importing.table import Listing, Source, Table, Upload
from app.importing.tables import Tables, read_tables
from app.importing.vocabulary import STOCK_SHEETS, Layout, key
from solvers.core.phrasing import printable


@dataclass(frozen=True)
class FileReader:
    context: Context

    def read(
        self, file: bytes | list[Upload] | None, stock_file: bytes | None, parts: Layout, stock: Layout | None
    ) -> list[Listing]:
        """The parts, and then the stock if a file, a sheet or a table lists it."""
        hints, source = self.context.hints, Source("file")
        stock_finder = ColumnFinder(stock, hints.stock_columns) if stock else None
        wanted = stock_finder if stock_file is None else None
        finder = ColumnFinder(parts, hints.columns)
        found = Tables(Listing(source)) if file is None else self._open(file, source, finder, wanted)
        if stock_finder is None and (stock_file is not None or hints.stock_sheet):
            raise Source("stock").refusal("this kind has no list of stock; give `pallet` in the order")
        if stock_finder and stock_file is not None:
            return [found.listing, self._open(stock_file, Source("stock"), stock_finder, None).listing]
        if stock_finder and found.stock:
            return [found.listing, read_tables(found.stock, stock_finder, self.context).listing]
        if hints.stock_sheet:
            raise source.refusal("`stock_sheet` is set, but the file is no workbook")
        return [found.listing]

    def _open(
        self, file: bytes | list[Upload], source: Source, finder: ColumnFinder, stock: ColumnFinder | None
    ) -> Tables:
        """`stock` is given if the file may hold the stock too."""
        if isinstance(file, list):
            return Tables(self._part_files(archive.members_of(file, source), source, finder))
        refuse_foreign_bytes(file, source)
        packing = archive.packing(file, source) if file.startswith(archive.ZIP) else None
        if packing == "files":
            members = archive.members_of([Upload("", file)], source)
            if len(members) == 1 and not dstv.begins_dstv(members[0].content) and source.member is None:
                return self._open(members[0].content, replace(source, member=members[0].name), finder, stock)
            return Tables(self._part_files(members, source, finder))
        if packing == "xlsx":
            return self._workbook(read_xlsx(file, source, self.context.most_lines), source, finder, stock)
        if packing or file.startswith(OLD_OFFICE):
            return self._workbook(read_with_calamine(file, source, self.context.most_lines), source, finder, stock)
        return self._text(file, source, finder, stock)

    def _text(self, raw: bytes, source: Source, finder: ColumnFinder, stock: ColumnFinder | None) -> Tables:
        context = self.context
        if b"\0" not in raw[:2000]:
            context.previews.show_text(raw[:20_000].decode("utf-8-sig", "replace"), finder)
        if dstv.begins_dstv(raw):
            return Tables(self._part_files([Upload("", raw)], source, finder))
        text, warnings = decode(raw, source, context.hints.encoding, partial(header_score, score=finder.score))
        context.previews.show_text(text, finder)
        refuse_foreign_text(text, source)
        if bvbs.is_bvbs(text):
            found = Tables(self._with_defaults(bvbs.read_bvbs(text, self._records(source, finder))))
        elif kiss.is_kiss(text):
            found = Tables(self._with_defaults(kiss.read_kiss(text, self._records(source, finder))))
        else:
            table = read_text_table(text, finder, self._records(source, finder))
            found = read_tables(table, finder, context, stock is not None)
        found.listing.warnings += warnings
        return found

    def _part_files(self, files: list[Upload], source: Source, finder: ColumnFinder) -> Listing:
        first = next((raw for _, raw in files if dstv.begins_dstv(raw)), None)
        if first is None:
            names = printable(", ".join(name for name, _ in files), 200) or "nothing"
            raise source.refusal(f"only DSTV NC1 files are read several at a time, and here are {names}")
        self.context.previews.show_text(dstv.text_of(first, self.context.hints.encoding), finder)
        return self._with_defaults(dstv.read_dstv(files, self._records(source, finder), self.context.hints.encoding))

    def _records(self, source: Source, finder: ColumnFinder) -> Records:
        context = self.context
        return Records(
            source, finder.layout, context.unit or "mm", context.most_lines, context.skip_rows(finder.layout)
        )

    def _with_defaults(self, listing: Listing) -> Listing:
        listing.lines = [fixed_by_grain(self.context.defaults | line) for line in listing.lines]
        for line in listing.lines:
            line["quantity"] *= line.pop("multiplier", 1)
        return listing

    def _workbook(
        self, sheets: list[Table], source: Source, finder: ColumnFinder, stock: ColumnFinder | None
    ) -> Tables:
        hints, previews = self.context.hints, self.context.previews
        if likely := [sheet for sheet in sheets if finder.suits(sheet)] or [sheet for sheet in sheets if sheet.rows]:
            previews.show_table(likely[0], finder, sheets)
        stock_sheet = None
        if stock and hints.stock_sheet:
            stock_sheet = _named(sheets, source, hints.stock_sheet)
        elif stock:
            stock_sheet = next((each for each in sheets if each.rows and _is_stock(each)), None)
        others = [each for each in sheets if each is not stock_sheet]
        chosen = _choose(others, source, finder, hints.stock_sheet if finder.layout.name == "stock" else hints.sheet)
        found = read_tables(chosen, finder, self.context, stock is not None and stock_sheet is None)
        if unread := [sheet for sheet in others if sheet.rows and sheet is not chosen]:
            found.listing.warnings.append(f"these sheets were not read for {finder.layout.name}: {_names(unread)}")
        return replace(found, stock=stock_sheet) if stock_sheet else found


def _choose(sheets: list[Table], source: Source, finder: ColumnFinder, name: str | None) -> Table:
    if name:
        return _named(sheets, source, name)
    filled = [sheet for sheet in sheets if sheet.rows]
    chosen = [sheet for sheet in filled if finder.suits(sheet)] or filled
    if finder.layout.name == "stock":
        chosen = list(filter(_is_stock, chosen)) or chosen
    if not chosen:
        raise source.refusal(f"the workbook has no visible sheet that lists {finder.layout.name}")
    if len(chosen) > 1:
        hint = "`stock_sheet`" if finder.layout.name == "stock" else "`sheet`"
        raise source.refusal(f"the sheets {_names(chosen)} may each be the list; name one in {hint}")
    return chosen[0]


def _is_stock(sheet: Table) -> bool:
    return key(sheet.source.sheet or "") in STOCK_SHEETS


def _named(sheets: list[Table], source: Source, name: str) -> Table:
    for sheet in sheets:
        if (sheet.source.sheet or "").strip().casefold() == name.casefold():
            return sheet
    raise source.refusal(f"there is no sheet {printable(name)} to read; there are {_names(sheets) or 'none'}")


def _names(sheets: list[Table]) -> str:
    return printable(", ".join(sheet.source.sheet or "" for sheet in sheets), 300)
