"""From a file's grids to its table, its columns and its time, with all that is left in doubt."""

from collections.abc import Iterator
from dataclasses import replace

from ...analysis.errors import OrsatError
from ...analysis.messages import joined, msg
from .cells.decimal_marks import decimal_marks
from .columns.choice import choose_columns
from .columns.headings import LIST_ROLES
from .columns.listing import left_out_notes, list_columns
from .formats.grid import Grid, Rows
from .options import DecimalMark, FileOptions
from .problems import Problems, quoted
from .tables.layout import find_tables, usable, without_known_header
from .tables.list_layout import find_lists
from .tables.pivot import PivotedList
from .tables.table import FoundTable
from .tables.uneven_rows import evened, refuse_if_always_longer
from .times.content import why_unread
from .times.finding import find_time, name_of
from .times.stamps import NO_TIME

_NO_TIME_FOUND = msg("no time was found; name it with --map time=COLUMN")


class Understanding:
    """What is made of a file under some options. Its rows can be read unless it has `doubts`."""

    def __init__(self, grids: list[Grid], options: FileOptions) -> None:
        self._options = options
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.pivot: PivotedList | None = None
        self.table = self._find_table(usable(grids))
        self.choice = choice = choose_columns(self.table, self._column_options())
        self.doubts += choice.doubts
        self._columns = list(choice.quantities.values())
        self._find_time()
        self.marks: dict[str, DecimalMark] = {}
        if not self.doubts:
            self.marks, doubt = decimal_marks(
                self.table, self._columns, options.decimal, self._survey
            )
            self.doubts += [doubt] if doubt else []
        time_remark = joined(self.time.remarks if self.time else (), ", ")
        self.uses = list_columns(self.table, choice, self._time_columns(), time_remark)
        self.notes += [*choice.notes, *left_out_notes(self.uses)]

    def _find_table(self, grids: list[Grid]) -> FoundTable:
        is_list = any(map(self._options.mapping.get, LIST_ROLES))
        tables, is_sure = ([], False) if is_list else find_tables(grids, self._options)
        if not is_sure and (lists := find_lists(grids, self._options)):
            self.pivot, tables = PivotedList(lists[0]), [layout.table for layout in lists]
            self.notes += self.pivot.notes()
        elif is_list:
            raise OrsatError(msg("holds no list with a time, a tag and a value on each line"))
        table = tables[0] if tables else without_known_header(grids)
        if len(tables) > 1:
            names = ", ".join(quoted(other.grid.sheet) for other in tables)
            template = msg("the sheets {names} all hold readings; choose one with --sheet")
            self.doubts.append(template.fill(names=names))
        elif table.grid.sheet and len(grids) > 1:
            template = msg("sheet {name} is read; --sheet changes that")
            self.notes.insert(0, template.fill(name=quoted(table.grid.sheet)))
        return self.pivot.table if self.pivot else table

    def _column_options(self) -> FileOptions:
        """In a list, the time, tag and value are among its own columns, and no tag is an owner."""
        if not self.pivot:
            return self._options
        own = dict.fromkeys(("time", "date", "boiler", "analyzer", *LIST_ROLES), "")
        return replace(self._options, mapping={**self._options.mapping, **own})

    def _find_time(self) -> None:
        table, headed, survey = self.table, self.choice.times, self._survey
        if pivot := self.pivot:
            table, headed = pivot.layout.table, pivot.layout.times
            survey = lambda: pivot.lines(Problems())  # noqa: E731
        self.time = self._list_time = time = find_time(table, headed, self._options, survey)
        self.states_offset = False
        if time:
            stamps = time.stamps(table.head)
            self.states_offset = bool(stamps.zones or (stamps.offset_ms != NO_TIME).any())
            self.time_doubt = time.doubt
            said = msg("{name} is {column}", name="time", column=name_of(table, time))
            self.notes.append(joined([said, *time.remarks], ", "))
            if pivot:
                self.time = replace(time, indexes=(0,), zone_index=None, step_ms=abs(time.step_ms))
            return
        self.time_doubt = why_unread(table, headed[0]) if headed else _NO_TIME_FOUND
        if pivot:
            self.doubts.append(self.time_doubt)
        elif not self.doubts:
            refuse_if_always_longer(table)
            self.notes += [self.time_doubt] if headed else []

    def _time_columns(self) -> dict[int, str]:
        if not self.time:
            return {}
        columns = dict(zip(self.time.indexes[::-1], ("time", "date"), strict=False))
        return columns | ({} if self.time.zone_index is None else {self.time.zone_index: "zone"})

    def rows(self, problems: Problems) -> Iterator[Rows]:
        """The rows of data, as wide as the header. Lines that are none are counted."""
        if self.pivot and self._list_time:
            wanted = set(self.choice.taken.values())
            yield from self.pivot.blocks(wanted, self._list_time, self._options, problems)
        elif self._columns:
            for rows in self.table.blocks(self._columns[0].index, problems):
                yield evened(rows, self.table, self._columns, problems)

    def _survey(self) -> Iterator[Rows]:
        """A look through the file whose problems are not reported."""
        return self.rows(Problems(self.table.grid.row_word))
