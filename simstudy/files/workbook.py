"""The rows of a sheet of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from simstudy.errors import InputError
from simstudy.files.names import find_name
from simstudy.files.notes import Note
from simstudy.files.numerals import Stored, is_number
from simstudy.files.rows import Row, check_size, listed, tidy

MAX_WORKBOOK_CELLS = 1_000_000
MAX_UNPACKED_BYTES = 60_000_000


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def split_workbook(content: bytes, source: str, sheet: str | None) -> tuple[list[Row], list[Note]]:
    """The rows that are not empty, and notes. Formulas give the values that Excel last saved."""
    import openpyxl

    try:
        _check_unpacked_size(content, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            title = _choose(pages, source, sheet)
            rows = list(_rows(pages[title], source))
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its zip and XML parsers do
        raise InputError(
            f"{source} is not an .xlsx workbook, or is damaged; save it again as .xlsx or CSV"
        ) from error
    assumed = sheet is None and len(pages) > 1
    return rows, [Note(f"Read the sheet {title!r}.", "sheet= chooses another")] * assumed


def _check_unpacked_size(content: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB; "
                "save the sheet as CSV"
            )


def _choose(pages: dict[str, Any], source: str, sheet: str | None) -> str:
    titles = list(pages)
    if sheet is not None:
        by_position = {str(position): title for position, title in enumerate(titles, 1)}
        if sheet not in pages and sheet in by_position:
            return by_position[sheet]
        return find_name(titles, sheet, "sheet")
    visible = [title for title in titles if pages[title].sheet_state == "visible"] or titles
    with_data = [title for title in visible if _has_numbers(pages[title], source)]
    if len(with_data) > 1:
        raise InputError(
            f"{source} has numbers on the sheets {listed(map(repr, with_data))}; "
            "save one on its own",
            hint="or choose one with sheet=",
        )
    return (with_data or visible)[0]


def _has_numbers(page: Any, source: str) -> bool:
    return any(is_number(cell) for row in _rows(page, source) for cell in row.cells)


def _rows(page: Any, source: str) -> Iterator[Row]:
    page.reset_dimensions()  # some programs declare a wrong size
    count = 0
    for number, row in enumerate(page.iter_rows(), 1):
        check_size(count := count + len(row), source, MAX_WORKBOOK_CELLS)
        if any(cells := [_text(cell) for cell in row]):
            yield Row(number, cells)


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) not in (int, float):
        return "" if value is None else tidy(str(value).removesuffix(" 00:00:00"))
    fixed = re.fullmatch(r"(?:#,##)?0\.(0+)", cell.number_format or "")
    stored = Stored(f"{value:.{len(fixed[1])}f}" if fixed else f"{value:.15g}")
    stored.value = float(value)
    return stored
