"""A small disk of our own: ext4 in an image file, on a loop device. It needs root."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress


class NoLoopDevice(Exception):
    pass


class LoopDisk:
    """A context manager. `folder` is where it is mounted."""

    def __init__(self, folder, size_mib):
        self.folder = folder
        self._image = folder.with_name(f"{folder.name}.img")
        self._size_mib = size_mib

    def __enter__(self):
        if sys.platform != "linux" or os.geteuid() != 0 or not shutil.which("mkfs.ext4"):
            raise NoLoopDevice("a loop mount needs root on Linux")
        self.folder.mkdir()
        with self._image.open("wb") as image:
            image.truncate(self._size_mib * 2**20)
        lazy = "lazy_itable_init=0,lazy_journal_init=0"
        _run("mkfs.ext4", "-q", "-b", "4096", "-m", "0", "-E", lazy, self._image)
        try:
            self.mount()
        except subprocess.CalledProcessError as error:
            raise NoLoopDevice(error.stderr) from None
        return self

    def __exit__(self, *_):
        if os.path.ismount(self.folder):
            _run("umount", "--lazy", self.folder)
        self._image.unlink()

    def mount(self):
        # A long commit interval, so that only an fsync saves anything from a power cut.
        _run("mount", "-o", "loop,commit=600", self._image, self.folder)

    def unmount(self):
        _run("umount", self.folder)

    def cut_power(self):
        """Keep only what has reached the device. Whoever wrote must be dead already."""
        copy = self._image.with_suffix(".cut")
        written_ns = None
        while written_ns != (written_ns := self._image.stat().st_mtime_ns):  # as of one instant
            _run("cp", "--sparse=always", self._image, copy)
        self.unmount()
        copy.replace(self._image)
        self.mount()
        (self.folder / "filler").unlink(missing_ok=True)  # its removal may have been lost as well

    def fill(self):
        """Take every free block, and return the function that gives them back."""
        filler = self.folder / "filler"
        with filler.open("ab", buffering=0) as file:
            for size in (2**24, 2**20, 2**16, 2**12):
                with suppress(OSError):
                    while True:
                        os.posix_fallocate(file.fileno(), os.fstat(file.fileno()).st_size, size)
            os.fsync(file.fileno())
        return lambda: filler.unlink(missing_ok=True)


def _run(*command):
    subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True)
