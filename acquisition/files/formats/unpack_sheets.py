"""A program that writes each sheet of an xls or ods workbook to a file, a row at a time.

python-calamine holds a whole sheet in memory, empty cells included, and ends the process where
that fails. So it runs apart, within a limit on memory.
"""

import pickle
import sys
from contextlib import suppress
from pathlib import Path

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def unpack(workbook: Path, limit_bytes: int) -> None:
    """Writes `0`, `1` and so on beside the workbook, and `sheets`, which lists them."""
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # macOS has no such limit
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (limit_bytes, limit_bytes))
    book, sheets = CalamineWorkbook.from_path(workbook), {}
    for number, about in enumerate(book.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet:
            rows = book.get_sheet_by_index(number).to_python(skip_empty_area=False)
            with workbook.with_name(str(number)).open("wb") as file:
                for row in rows:
                    pickle.dump(row, file)
            sheets[about.name] = number, len(rows), about.visible == SheetVisibleEnum.Visible
    workbook.with_name("sheets").write_bytes(pickle.dumps(sheets))


if __name__ == "__main__":
    unpack(Path(sys.argv[1]), int(sys.argv[2]))
