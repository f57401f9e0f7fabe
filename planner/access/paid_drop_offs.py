"""Drop-offs whose drives a service has been paid for stay where they are, whatever a newer extract suggests."""

from collections.abc import Sequence

import numpy as np
from filelock import FileLock
from pydantic import BaseModel

from ..files import read_model, write_text
from ..geo.distance import distances_m
from ..geo.points import Point, rounded
from ..messages import Message, some_of
from ..progress import Progress
from ..travel.store import TimeStore
from ..travel.survey import SurveyedPylon

DROP_OFFS_FILE = "drop-offs.json"  # beside the drives that rest on it
DROP_OFFS_FORMAT = 1
WORTH_TELLING_M = 50


class ChosenDropOffs(BaseModel):
    format: int = DROP_OFFS_FORMAT
    chosen: list[tuple[Point, Point]] = []  # a pylon's position, and its drop-off


class PaidDropOffs:
    def __init__(self, store: TimeStore) -> None:
        self._store, self._path = store, store.folder / DROP_OFFS_FILE

    def kept(self, sites: Sequence[SurveyedPylon], office: Point, progress: Progress) -> list[SurveyedPylon]:
        """The sites, with a paid drop-off in place of the one just chosen. A drop-off in the list always wins."""
        paid, kept, held_back = self._paid(sites, office), [], []
        for site in sites:
            drop = None if site.pylon.drop or site.fault == "permit" else paid.get(rounded(site.pylon.position))
            if drop is None or (drop == site.asked and not site.fault):
                kept.append(site)
                continue
            kept.append(SurveyedPylon(pylon=site.pylon, asked=drop, drop=drop, drop_source="chosen"))
            if site.fault or distances_m(*drop, *site.asked) > WORTH_TELLING_M:
                held_back.append(str(site.pylon.id))
        if held_back:
            progress.warn(Message("roads.drop_offs_kept", names=some_of(held_back)))
        return kept

    def remember(self, sites: Sequence[SurveyedPylon]) -> None:
        """Call it before anything is bought, since a spent quota may end the crawl at any moment."""
        chosen = {rounded(s.pylon.position): s.asked for s in sites if s.drop_source == "chosen" and not s.fault}
        beyond_roads = {rounded(site.pylon.position) for site in sites if site.fault not in (None, "permit")}
        self._path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(self._path.with_name(".drop-offs.lock")):  # offices share the file
            others = {pylon: drop for pylon, drop in self._read().items() if pylon not in beyond_roads}
            write_text(self._path, ChosenDropOffs(chosen=list((others | chosen).items())).model_dump_json())

    def _read(self) -> dict[Point, Point]:
        if not self._path.exists():
            return {}
        return dict(read_model(self._path, ChosenDropOffs, supported=DROP_OFFS_FORMAT).chosen)

    def _paid(self, sites: Sequence[SurveyedPylon], office: Point) -> dict[Point, Point]:
        positions = {rounded(site.pylon.position) for site in sites}
        chosen = {pylon: drop for pylon, drop in self._read().items() if pylon in positions}
        points = list({office, *chosen.values(), *(site.asked for site in sites)})
        bought = ~np.isnan(self._store.table(points).seconds)
        paid = {points[node] for node in np.flatnonzero((bought | bought.T).any(axis=0))}
        return {pylon: drop for pylon, drop in chosen.items() if drop in paid}
