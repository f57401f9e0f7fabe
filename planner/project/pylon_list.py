"""Reads a pylon list as the settings say."""

from collections.abc import Sequence
from pathlib import Path

from ..sites.model import PylonList
from ..sites.pylons import read_pylons
from .settings import Settings


def read_list(paths: Sequence[Path], settings: Settings, *, needs_dates: bool, checks_count: bool = True) -> PylonList:
    return read_pylons(
        paths,
        datum=settings.datum,
        epsg=settings.epsg,
        encoding=settings.encoding,
        columns=settings.columns,
        lines=settings.lines,
        skip_bad_rows=settings.skip_bad_rows,
        needs_dates=needs_dates,
        checks_count=checks_count,
        is_shared_out=settings.offices is not None,
    )
