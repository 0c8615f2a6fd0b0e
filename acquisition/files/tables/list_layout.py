"""Find a list that has a line for each value: its time, its tag and the value itself."""

import re
from collections import Counter
from dataclasses import dataclass

from ..cells.numbers import is_number
from ..cells.text_cells import plain
from ..cells.unit_grammar import whole_unit
from ..columns.headings import read_heading
from ..columns.vocabulary import UNIT_WORDS
from ..formats.grid import Grid, Row
from ..options import FileOptions
from ..times.stamps import is_stamp
from .table import FoundTable, fold, measurement_places, trimmed
from .unit_rows import says_nothing

# Headings, with nothing but their letters.
_TAG = re.compile(
    r"(tag|var|variable|point|item|sensor|signal|channel|entity|metric|parameter|param|field|series"
    r"|datapoint|quantity|pollutant|object|key|topic)?(name|id|path|key)?|description|measurement"
    r"|etiqueta|nombre|nome|senal|variavel|parametro|punto|ponto|magnitud|messstelle|datenpunkt"
    r"|messgrosse|bezeichnung|grandeur"
)
_VALUE = re.compile(
    r"(var|tag|real|float|num|present|measured|raw)?val(ue)?|state|reading|result|valor|lectura"
    r"|leitura|(mess)?wert|valeur|valore|avg|average|mean"
)
_OWNER = re.compile(
    r"(boiler|device|equipment|equip|asset|source|site|plant|station|location|host|analyzer|stack"
    r"|caldera|caldeira|equipo|kessel|anlage|unit)(name|id)?"
)
_QUALITY = re.compile(r"(opc|data)?quality(code)?|validity|status|calidad|qualidade|qualitat")
_LAST_CHANGED = ("lastchanged", "lastupdated")
_BAD = re.compile(r"bad|uncertain|invalid|questionable|error|fail|mal[ao]|ruim|schlecht|ungultig")
_OPC_GOOD = 128  # and above; 192 is the usual code


@dataclass(frozen=True)
class ListLayout:
    table: FoundTable  # of the list's own columns
    times: list[int]
    tag: int
    value: int
    owners: list[int]  # columns that tell apart tags of one name, such as the boiler
    unit: int | None
    quality: int | None
    bad_qualities: re.Pattern[str]
    holds_values: bool  # it lists changes only, so a value stands until the next


def find_lists(grids: list[Grid], options: FileOptions) -> list[ListLayout]:
    """The likeliest reading of the file as a list, or one for each sheet that is a list."""
    found = [layout for grid in grids if (layout := _as_list(grid, options))]
    found.sort(key=lambda layout: not _headed(layout.table.header, _VALUE))
    return found if found and found[0].table.grid.sheet else found[:1]


def _letters(heading: str) -> str:
    return re.sub(r"[(\[].*|[^a-z]", "", plain(heading[:100]))


def _headed(header: Row, pattern: re.Pattern[str]) -> list[int]:
    return [
        i for i, cell in enumerate(header) if (key := _letters(cell)) and pattern.fullmatch(key)
    ]


def _as_list(grid: Grid, options: FileOptions) -> ListLayout | None:
    if not (table := _table(grid)) or not table.head:
        return None
    header, columns = table.header, [table.column(i) for i in range(len(table.header))]
    said = {
        r: table.find(t) for r in ("time", "date", "tag", "value") if (t := options.mapping.get(r))
    }
    times = [index for role, index in said.items() if role in ("time", "date")] or [
        index
        for index, text in enumerate(header)
        if read_heading(text).target in ("time", "date") or _letters(text) in _LAST_CHANGED
    ]
    stamps = [index for index, cells in enumerate(columns) if is_stamp(cells[0])]
    others = [index for index in range(len(header)) if index not in (*times, *stamps)]
    numeric = [index for index in others if any(map(is_number, columns[index]))]
    if not any(header) and not stamps:  # with no headings, a count of seconds comes first
        times, numeric = numeric[:1], numeric[1:]
    values = [index for index in _headed(header, _VALUE) if index in others]
    values.sort(key=lambda index: index not in numeric)
    value = said.get("value", (values or (numeric if len(numeric) == 1 else []) or [-1])[0])
    mapped = frozenset(map(fold, options.mapping.values()))
    named = {
        i: len(measurement_places(list(set(columns[i])), mapped)) for i in others if i != value
    }
    tags = [index for index in _headed(header, _TAG) if index in named and values]
    tags = sorted(
        {*tags, *filter(named.get, named)}, key=lambda i: (-named[i], -len(set(columns[i])), i)
    )
    tag = said.get("tag", (tags or [-1])[0])
    if min(tag, value) < 0 or not (times or stamps):
        return None
    rest = [index for index in others if index not in (tag, value)]
    unit = next((i for i in rest if _holds_units(header[i], columns[i])), None)
    quality = next((index for index in _headed(header, _QUALITY) if index in rest), None)
    owners = [i for i in rest if i != unit and (i in _headed(header, _OWNER) or i in tags)]
    holds = any(_letters(header[index]) in _LAST_CHANGED for index in times)
    bad = _BAD if quality is None else _bad_qualities(header[quality], columns[quality])
    return ListLayout(table, times, tag, value, owners, unit, quality, bad, holds)


def _table(grid: Grid) -> FoundTable | None:
    """The rows of the commonest width. The first of them is the header, unless it holds values."""
    rows = grid.head.cells
    widths = Counter(len(row) for row in rows if len(trimmed(row)) >= 3)
    if not widths:
        return None
    width = widths.most_common(1)[0][0]
    for place, row in enumerate(rows):
        if len(row) == width and any(map(is_stamp, row)) and sum(map(bool, trimmed(row))) >= 3:
            break
        if len(row) >= 3 and _headed(row, _TAG) and _headed(row, _VALUE):
            return FoundTable(grid, [cell.strip("\ufeff \t") for cell in row], rows[: place + 1])
    starts = (p for p, row in enumerate(rows) if len(row) == width and any(map(is_number, row)))
    if (start := next(starts, None)) is None:
        return None
    start = min(start, place)
    names = next(filter(trimmed, reversed(rows[:start])), [])
    return FoundTable(
        grid, list(map(str.strip, names)) if len(names) == width else [""] * width, rows[:start]
    )


def _holds_units(heading: str, cells: list[str]) -> bool:
    texts = {cell for cell in cells if not says_nothing(cell)}
    units = sum(bool(whole_unit(text)) for text in texts)
    if UNIT_WORDS.intersection(read_heading(heading).words):
        return units > 0 or any("/" in text for text in texts) or not texts
    return units * 2 > len(texts) and any(len(text) > 1 or text == "%" for text in texts)


def _bad_qualities(heading: str, cells: list[str]) -> re.Pattern[str]:
    """Zero is bad in OPC's codes and good in some historians', so the other codes must tell."""
    if _letters(heading) == "validity":  # WinCC
        return re.compile(r"(?!1$).+")
    if any(cell.strip() in (str(_OPC_GOOD), "192") for cell in cells):
        return re.compile("|".join([_BAD.pattern, *(f"{code}$" for code in range(_OPC_GOOD))]))
    return _BAD
