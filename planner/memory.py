"""Giving freed memory back to the system, so that the stages of a large run do not add up."""

import ctypes
import sys


def return_free_memory() -> None:
    if arrow := sys.modules.get("pyarrow"):  # it keeps hundreds of megabytes after a large matrix
        arrow.default_memory_pool().release_unused()
    # glibc keeps what each thread has freed, for that thread. Other systems return it by themselves.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
