"""Keep the daemon's resident memory near what it really uses."""

import ctypes
import platform

_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # from glibc's malloc.h


def make_malloc_thrifty() -> None:
    """glibc gives each thread a heap that keeps its largest size, and lets big blocks join them."""
    if platform.libc_ver()[0] == "glibc":
        libc = ctypes.CDLL(None)
        libc.mallopt(_M_ARENA_MAX, 1)
        libc.mallopt(_M_MMAP_THRESHOLD, 128 * 1024)  # the default, but no longer raised by itself
