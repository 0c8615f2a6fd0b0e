"""The sheets of an xls or ods workbook as rows of cells."""

import pickle
import shutil
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from ....analysis.errors import OrsatError
from ....analysis.messages import msg
from ..problems import quoted
from .grid import HEAD_ROWS, MAX_COLUMNS, Grid, Row, Rows
from .sheets import cell_text, chosen_sheets, sheet_blocks, sheet_grid
from .source import MIB, InputFile

MAX_MEMORY_BYTES = 512 * MIB
_LONGEST_S = 600
_PROGRAM = Path(__file__).with_name("unpack_sheets.py")


def other_workbook_grids(source: InputFile, kind: str, sheet: str | None) -> list[Grid]:
    """Each sheet, or the one asked for."""
    folder = TemporaryDirectory(prefix="orsat-")  # it lasts as long as the grids
    _unpack(source, Path(folder.name) / f"book.{kind}")
    sheets: dict[str, tuple[int, int, bool]] = pickle.loads(
        Path(folder.name, "sheets").read_bytes()
    )
    grids = []
    visible = {title: about[2] for title, about in sheets.items()}
    for title in chosen_sheets(visible, sheet):
        number, height, _ = sheets[title]
        head = list(islice(_rows(folder, number, height), HEAD_ROWS))
        grids.append(
            sheet_grid(title, visible, head, partial(_read, source, folder, number, height))
        )
    return grids


def _unpack(source: InputFile, copy: Path) -> None:
    command = [sys.executable, "-P", str(_PROGRAM), str(copy), str(MAX_MEMORY_BYTES)]
    try:
        shutil.copyfile(source.path, copy)  # calamine goes by the ending of the name
        done = subprocess.run(command, capture_output=True, timeout=_LONGEST_S, check=False)
    except OSError as error:
        raise OrsatError(msg("cannot be read: {cause}", cause=error.strerror)) from None
    except subprocess.TimeoutExpired:
        raise OrsatError(
            msg("the workbook takes too long to read; save it as xlsx or CSV")
        ) from None
    said = done.stderr.decode(errors="replace").strip()
    if done.returncode and "memory" in said.lower():
        template = msg(
            "the workbook needs more than the limit of {limit} MiB; save it as xlsx or CSV"
        )
        raise OrsatError(template.fill(limit=MAX_MEMORY_BYTES // MIB))
    if done.returncode:
        raise OrsatError(
            msg(
                "a damaged or password-protected workbook ({detail}); save it as xlsx or CSV",
                detail=quoted(said.rpartition("\n")[2].partition(": ")[2]),
            )
        )


def _read(
    source: InputFile, folder: TemporaryDirectory[str], number: int, height: int
) -> Iterator[Rows]:
    return sheet_blocks(source, height, _rows(folder, number, height))


def _rows(folder: TemporaryDirectory[str], number: int, height: int) -> Iterator[Row]:
    with Path(folder.name, str(number)).open("rb") as file:
        for _ in range(height):
            yield [cell_text(value) for value in pickle.load(file)[: MAX_COLUMNS + 1]]
