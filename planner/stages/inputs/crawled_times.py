"""The stored times that a stage works from."""

from pathlib import PurePosixPath

from ...project.records import read_record
from ...travel.providers.base import Mode
from ...travel.providers.choice import open_provider
from ...travel.store import TimeStore
from ..stage import Stage


def crawled_store(stage: Stage, mode: Mode) -> TimeStore:
    """Later stages read the times that the crawl used, although an upgraded engine would store its own elsewhere."""
    store = TimeStore(stage.project.times, open_provider(stage.settings), mode)
    if stage.name != "crawl" and (crawl := read_record(stage.out, "crawl")):
        used = (PurePosixPath(block).parent.name for block in crawl.needs)
        kind = store.folder.name.rpartition("-")[0]
        store.folder = next((stage.project.times / name for name in used if name.startswith(kind)), store.folder)
    return store
