"""An Excel workbook's first sheet, as CSV with a line for each row."""

import csv
import io
import zipfile

from compactilp.formats.notes import Notes
from compactilp.support.errors import file_error, ignoring_warnings, shown
from compactilp.support.extras import require_extra
from compactilp.support.stopping import check_stop


def unpacked_size(data: bytes) -> int | None:
    """None if these bytes are no workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_workbook = "xl/workbook.xml" in archive.namelist()
            return sum(part.file_size for part in archive.infolist()) if is_workbook else None
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return None


def first_sheet(name: str, data: bytes, notes: Notes) -> tuple[str, bytes]:
    """What a message should call it, and its text."""
    require_extra("excel", f"{name}, as an Excel workbook,")
    import openpyxl

    text = io.StringIO()
    try:
        with ignoring_warnings(module="openpyxl"):  # of styles and other parts that it leaves out
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            shown_sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in shown_sheets:
                sheet.reset_dimensions()  # some writers state them wrongly, and rows would be lost
            sheets = [sheet for sheet in shown_sheets if any(map(_has_cells, sheet.values))]
            for row in sheets[0].values if sheets else ():
                check_stop()
                csv.writer(text, lineterminator="\n").writerow(map(_cell_text, row))
    except MemoryError:
        raise
    except Exception as error:  # the library raises many kinds, from each layer that it reads
        raise file_error(name, None, f"this workbook is damaged ({str(error)[:100]})") from None
    if len(sheets) > 1:
        reading = f"only the sheet {shown(sheets[0].title)} is read, and not {shown(sheets[1].title)}"
        notes.assume(reading, "to read another, move it to the front")
        name = f"{name}, sheet {shown(sheets[0].title)}"
    return name, text.getvalue().encode(errors="replace")


def _has_cells(row: tuple[object, ...]) -> bool:
    return any(cell is not None for cell in row)


def _cell_text(cell: object) -> str:
    """A number has the 15 digits that Excel shows."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None else " ".join(str(cell).splitlines())
