"""Read SQLite's write-ahead log, as sqlite.org/fileformat2.html describes it.

SQLite takes the first bad frame for the end of the log, so one flipped bit there would silently
undo every later commit. Each frame can be checked by itself, though.
"""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

PAGE_BYTES = 4096  # SQLite's default, which Orsat never changes
_HEADER_BYTES, _FRAME_HEADER_BYTES = 32, 24
_FRAME_BYTES = _FRAME_HEADER_BYTES + PAGE_BYTES
_FRAMES_AT_ONCE = 256
_BIG_ENDIAN_SUMS = 0x377F0683


class LoggedPages(NamedTuple):
    offsets: dict[int, int]  # where in the log each page's newest committed content is
    page_count: int  # of the database, as of the last commit; 0 if there is none
    damaged: bool


class _Frame(NamedTuple):
    page: int
    page_count: int  # 0 unless the frame ends a commit
    ours: bool  # not left from before the log last started again
    sound: bool


def log_of(file: Path) -> Path:
    return Path(f"{file}-wal")


def read_log(file: Path) -> LoggedPages:
    header_is_sound, frames = _frames(log_of(file))
    first_bad = next((at for at, frame in enumerate(frames) if not frame.sound), len(frames))
    # A power cut may tear the last commit, but no earlier one.
    later_commits = sum(frame.ours and frame.page_count > 0 for frame in frames[first_bad:])
    damaged = later_commits > 1 or (not header_is_sound and any(f.sound for f in frames))
    usable = frames if damaged else frames[:first_bad]
    ends = [at for at, frame in enumerate(usable) if frame.sound and frame.page_count]
    if not ends:
        return LoggedPages({}, 0, damaged=False)
    offsets = {
        frame.page: _HEADER_BYTES + at * _FRAME_BYTES + _FRAME_HEADER_BYTES
        for at, frame in enumerate(usable[: ends[-1] + 1])
        if frame.sound
    }
    return LoggedPages(offsets, usable[ends[-1]].page_count, damaged)


def _frames(path: Path) -> tuple[bool, list[_Frame]]:
    frames: list[_Frame] = []
    if not path.exists() or path.stat().st_size < _HEADER_BYTES + _FRAME_BYTES:
        return True, frames
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        order = ">u4" if int.from_bytes(header[:4]) == _BIG_ENDIAN_SUMS else "<u4"
        before = np.frombuffer(header, ">u4")[None, 6:].astype(np.uint32)
        own_sums = _checksums(np.frombuffer(header, order)[None, :6], np.zeros_like(before))
        header_is_sound = bool((own_sums == before).all())
        salt = header[16:24] if header_is_sound else b""
        while count := len(block := file.read(_FRAMES_AT_ONCE * _FRAME_BYTES)) // _FRAME_BYTES:
            block, salt = block[: count * _FRAME_BYTES], salt or block[8:16]
            words = np.frombuffer(block, order).reshape(count, -1)
            stored = np.frombuffer(block, ">u4").reshape(count, -1)[:, 4:6].astype(np.uint32)
            summed = np.hstack([words[:, :2], words[:, 6:]])
            sums = _checksums(summed, np.vstack([before, stored[:-1]]))
            sound = (sums == stored).all(axis=1)
            if not sound.all():  # a damaged checksum must not cost the next frame too
                sound[1:] |= (_checksums(summed[1:], sums[:-1]) == stored[1:]).all(axis=1)
            before = stored[-1:]
            for at in range(count):
                page, page_count, own_salt = struct.unpack_from(">II8s", block, at * _FRAME_BYTES)
                ours = own_salt == salt
                frames.append(_Frame(page, page_count, ours, ours and bool(sound[at])))
    return header_is_sound, frames


def _checksums(words: np.ndarray, before: np.ndarray) -> np.ndarray:
    """Of each row of words, going on from that row's pair of sums."""
    first, second = before[:, 0].copy(), before[:, 1].copy()
    for at in range(0, words.shape[1], 2):
        first += words[:, at] + second
        second += words[:, at + 1] + first
    return np.column_stack([first, second])
