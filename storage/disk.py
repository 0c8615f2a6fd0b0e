"""Writing local files so that they survive a power cut."""

import mmap
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

SECTOR_BYTES = 512


def append_to(path: Path, content: bytes, *, sync: bool = True) -> None:
    """All of it or, as far as the disk allows, none."""
    with path.open("ab", buffering=0) as file:
        size, left = file.tell(), memoryview(content)
        try:
            if not size % SECTOR_BYTES and not len(content) % SECTOR_BYTES:
                left = left[_append_sectors(path, content) :]
            while left:
                left = left[file.write(left) :]
            if sync:
                os.fsync(file.fileno())
        except OSError:
            with suppress(OSError):
                file.truncate(size)
            raise


def _append_sectors(path: Path, content: bytes) -> int:
    """Past the system's cache, which writes the last 4 KiB anew each time. Gives the count."""
    if sys.platform != "linux":
        return 0
    try:
        with mmap.mmap(-1, len(content)) as aligned:
            aligned.write(content)
            descriptor = os.open(path, os.O_WRONLY | os.O_APPEND | os.O_DIRECT)
            try:
                return os.write(descriptor, aligned)
            finally:
                os.close(descriptor)
    except (ValueError, OSError):  # not every file system and disk can
        return 0


def replace_file(path: Path, parts: Iterable[bytes], *, keep_old: bool = False) -> Path | None:
    """The content changes whole or not at all. `keep_old` sets the old aside, and says where."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.new")
    try:
        with draft.open("wb") as file:
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
        aside = set_aside(path) if keep_old else None
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)
    return aside


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # Windows cannot open a folder, and has no need to
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def name_for_damaged(path: Path) -> Path:
    """A free name to keep a damaged file under."""
    aside = path.with_name(f"{path.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}")
    while os.path.lexists(aside):
        aside = aside.with_name(f"{aside.name}+")
    return aside


def set_aside(path: Path) -> Path:
    """Where the damaged file is afterwards. One that cannot be renamed stays."""
    try:
        return path.rename(name_for_damaged(path))
    except OSError:
        return path


def free_bytes(*paths: Path | None) -> int | None:
    """The room on the fullest of the disks that hold these files, or would."""
    rooms = []
    for path in filter(None, paths):
        with suppress(OSError):
            folder = next((parent for parent in path.parents if parent.exists()), Path())
            rooms.append(shutil.disk_usage(folder).free)
    return min(rooms, default=None)
