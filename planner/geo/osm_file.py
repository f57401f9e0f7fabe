"""Naming a file to osmium, whatever letters its path has, and copying one in a way that can be stopped."""

import locale
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import osmium

type Beat = Callable[[], None]  # a sign of life in a step whose length is unknown
OBJECTS_PER_BEAT = 2000


def osm_file(path: Path, file_format: str = "") -> osmium.io.File:
    """For reading or writing at once. Without a format, such as `pbf` or `osm.gz`, the name decides.

    On Windows, C's `open` reads a name in the code page. osmium converts a Path to that, but passes a str as UTF-8.
    """
    if sys.platform == "win32" and str(path).encode("mbcs", "replace").decode("mbcs") != str(path):
        locale.setlocale(locale.LC_CTYPE, ".UTF8")  # for the letters that the code page lacks
    return osmium.io.File(path, file_format)


def copy_objects(
    source: osmium.io.File,
    target: osmium.io.File,
    *handlers: Any,
    kinds: Any = osmium.osm.ALL,
    beat: Beat = lambda: None,
) -> None:
    """`beat` is called now and then. Any exception ends the copying, Ctrl-C included."""
    with osmium.SimpleWriter(target) as writer, osmium.io.Reader(source, kinds) as reader:
        # Python would be slow to look at every object, and deaf while it saw none. Those with a name are a fair sample.
        osmium.apply(reader, *handlers, writer, osmium.filter.KeyFilter("name"), _Beating(beat))


class _Beating:
    def __init__(self, beat: Beat) -> None:
        self._beat, self._seen = beat, 0

    def node(self, _: object) -> None:
        if self._seen % OBJECTS_PER_BEAT == 0:
            self._beat()
        self._seen += 1

    way = relation = node
