"""Giving freed memory back to the system, so that the stages of a large run do not add up."""

import ctypes
import os
import sys

OBJECTS_PER_COLLECTION = 50_000  # at Python's usual 700, a large plan's objects are scanned again and again
_M_ARENA_MAX = -8  # glibc's number for this option


def use_one_heap() -> None:
    """For a command's own process, before it uses pyarrow. Each heap keeps scraps: 100 MB after a county's crawl."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)


def return_free_memory() -> None:
    if arrow := sys.modules.get("pyarrow"):  # it keeps hundreds of megabytes after a large matrix
        arrow.default_memory_pool().release_unused()
    # glibc keeps what each thread has freed, for that thread. Other systems return it by themselves.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
