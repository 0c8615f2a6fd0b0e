"""Flip one bit in one of the daemon's files, and say what that bit was part of."""

import json
import struct
import zlib
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field

from orsat.storage.repair.pages import UNREADABLE, _varint, values_of

from .instrument import number_in

_PAGE, _FRAME = 4096, 4096 + 24
_CO_COLUMN = 11  # of `readings`


@dataclass
class Damage:
    numbers: set = field(default_factory=set)  # of readings
    event_ids: set = field(default_factory=set)
    flips_of_events: int = 0
    last: str = ""
    files: Counter = field(default_factory=Counter)

    def flip(self, rng, folder):
        groups = {
            "spool": list(folder.glob("state/*/spool/*.spool")),
            "alarm journal": list(folder.glob("state/*/alarms.journal")),
            "notes": list(folder.glob("state/*/*.note")),
            "database": list(folder.glob("orsat.db")),
            "write-ahead log": list(folder.glob("orsat.db-wal")),
        }
        files = {kind: [p for p in paths if p.stat().st_size] for kind, paths in groups.items()}
        kind = rng.choice([kind for kind in files if files[kind]])
        path = rng.choice(sorted(files[kind]))
        content = path.read_bytes()
        at = rng.randrange(len(content))
        if kind == "database" and rng.random() < 0.5:  # where SQLite keeps a page's structure
            at = at // _PAGE * _PAGE + rng.randrange(16)
        events = len(self.event_ids)
        if kind == "database":
            self._note_rows(content[at // _PAGE * _PAGE :][:_PAGE], at % _PAGE)
        elif kind == "write-ahead log":
            self._note_frames(content, (at - 32) // _FRAME)
        else:
            self._note_record(content, at)
        self.flips_of_events += len(self.event_ids) > events
        self.files[kind] += 1
        self.last = f"byte {at} of {len(content)} in {path.name}"
        with path.open("r+b") as file:
            file.seek(at)
            file.write(bytes([content[at] ^ 1 << rng.randrange(8)]))

    def _note_record(self, content, at):
        start = content.rfind(b"ORS1", 0, at + 4)
        with suppress(zlib.error):  # torn, or hit before
            record = json.loads(zlib.decompressobj().decompress(content[start + 16 :]) or "0")
            if isinstance(record, dict):
                self.numbers.update(map(number_in, record.get("co_ppm", ())))
                self.event_ids.update([record["event"]["id"]] if "event" in record else [])

    def _note_frames(self, content, hit):
        """The frame's page. In the last commit, a flip cannot be told from a power cut."""
        frames = [content[at : at + _FRAME] for at in range(32, len(content), _FRAME)]
        frames = [frame for frame in frames if frame[8:16] == content[16:24]]
        ends = [-1, -1, *(at for at, frame in enumerate(frames) if any(frame[4:8]))]
        if 0 <= hit < len(frames):
            first = max((end for end in ends if end < hit), default=-1) + 1
            for frame in frames[first:] if hit >= ends[-2] else [frames[hit]]:
                self._note_rows(frame[24:], 0)

    def _note_rows(self, page, at):
        """The row that holds this byte of a leaf page; or all, if it is in the page's header."""
        with suppress(*UNREADABLE):
            cells = struct.unpack_from(f">{int.from_bytes(page[3:5])}H", page, 8)
            if at >= 8 + 2 * len(cells):
                cells = sorted(cell for cell in cells if cell <= at)[-1:]
            elif at >= 8:
                cells = [cells[(at - 8) // 2]]
            for cell in cells if page[0] == 13 else ():
                with suppress(*UNREADABLE, TypeError):
                    size, start = _varint(page, cell)
                    row = values_of(page[_varint(page, start)[1] :][:size])
                    if isinstance(row[1], str):
                        self.event_ids.update([row[1]] if len(row[1]) == 36 else [])
                    elif isinstance(row[3], int) and isinstance(row[4], str):
                        self.numbers.add(number_in(row[_CO_COLUMN]))
