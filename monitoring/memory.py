"""Keep the daemon's resident memory near what it really uses."""

import ctypes
import platform
from functools import cache

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # from glibc's malloc.h


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def make_malloc_thrifty() -> None:
    """glibc gives each thread a heap that keeps its largest size, and lets big blocks join them."""
    if libc := _glibc():
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, 128 * 1024)  # the default, but no longer raised by itself


def hand_back_free_memory() -> None:
    """By itself, glibc returns only what is free at the very top of its heap."""
    if libc := _glibc():
        libc.malloc_trim(0)
