"""Save the traffic on the wire as JSON lines, one event to a line."""

import json
import logging
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from time import monotonic

from ...analysis.errors import OrsatError
from ...analysis.messages import msg
from .link import Link

FORMAT = {"orsat_recording": 1}
MAX_RECORDING_BYTES = 50 * 2**20

log = logging.getLogger(__name__)


class Recorder:
    """Taps the links until it is closed or the file is full. With no path it does nothing."""

    def __init__(self, path: Path | None, links: Iterable[Link]) -> None:
        self._lock = threading.Lock()
        self._start = monotonic()
        self._room = MAX_RECORDING_BYTES
        self._file = None
        if path is None:
            return
        header = json.dumps(FORMAT) + "\n"
        try:
            if path.is_file() and path.stat().st_size and not _starts_with(path, header):
                raise OrsatError(
                    msg("{path} exists and is not a recording; choose another name", path=path)
                )
            self._file = path.open("w", encoding="ascii", newline="\n", buffering=1)
        except OSError as error:
            raise OrsatError(
                msg("{path}: cannot be written: {cause}", path=path, cause=error.strerror)
            ) from None
        self._write(header)
        for number, link in enumerate(links, 1):
            link.tap = partial(self._note, number)  # a number gives away no address

    def close(self) -> None:
        with self._lock:
            self._end()

    def _note(self, link: int, event: str, data: bytes) -> None:
        content = data.decode() if event == "poll" else data.hex(" ")
        entry = {"s": round(monotonic() - self._start, 4), "link": link, event: content}
        self._write(json.dumps(entry) + "\n")

    def _write(self, line: str) -> None:
        with self._lock:
            if self._file is None:
                return
            self._room -= len(line)
            try:
                if self._room < 0:
                    raise OSError(
                        msg("it has reached {limit} MiB", limit=MAX_RECORDING_BYTES // 2**20)
                    )
                self._file.write(line)
            except OSError as error:
                log.warning("the recording ends here: %s", error.strerror or error)
                self._end()

    def _end(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):
                file.close()


def _starts_with(path: Path, header: str) -> bool:
    with path.open("rb") as file:
        return file.read(len(header) - 1) == header.rstrip().encode()
